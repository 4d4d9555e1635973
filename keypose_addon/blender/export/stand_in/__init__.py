"""A plain copy of a character for Blender's exporters: one tree of bones, finished meshes, and nothing else.

It is built in a scene of its own, in the file's units and axes, so that no node needs a scale or a turn.
"""
