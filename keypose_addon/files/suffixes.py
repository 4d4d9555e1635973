"""The kinds of file that a bake writes."""

RIG_OUTPUTS = (".blend", ".glb", ".fbx", ".bvh")
PICTURE_OUTPUTS = (".mp4", ".gif", ".png")
OUTPUTS = (*RIG_OUTPUTS, *PICTURE_OUTPUTS, ".svg")
