"""Kinds of output. Apart from their writers, so that naming them loads neither FFmpeg nor Blender."""

PICTURE_OUTPUTS = (".mp4", ".gif", ".png")
WITH_MANY_CLIPS = (".blend", ".glb", ".fbx")
