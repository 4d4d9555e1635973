"""Actions and their keys, on any data-block."""
