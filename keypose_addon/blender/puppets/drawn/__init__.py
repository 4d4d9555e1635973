"""Drawn characters in Blender."""
