"""Flat characters in Blender: what SVG puppets and drawings are built from."""
