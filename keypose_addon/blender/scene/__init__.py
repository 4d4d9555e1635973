"""The scene's time and mode, and helpers for any of Blender's data and operators."""
