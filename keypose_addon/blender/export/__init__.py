"""Writing baked characters to files."""
