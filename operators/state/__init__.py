"""What the add-on remembers: in the .blend file, and while work is running."""
