"""SVG puppets in Blender."""
