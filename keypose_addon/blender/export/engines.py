"""What each game engine expects of a file. A .glb is always in metres with Y up."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Engine:
    suffix: str  # of the format that it imports best
    fbx_unit: float  # metres
    fbx_is_y_up: bool
    skeleton_name: str = ""  # for the node above the root bone; empty keeps the armature's
    loop_mark: str = ""  # at the end of a clip's name
    reads_lod_names: bool = True  # or it would show all of a mesh's levels of detail at once


ENGINES = {
    "none": Engine("", 0.01, True),  # as Maya and Mixamo write
    "unity": Engine(".fbx", 1.0, True),
    # Its importer takes the node above the bones for one more bone, unless Blender wrote it under this name.
    "unreal": Engine(".fbx", 0.01, False, skeleton_name="Armature", reads_lod_names=False),
    "godot": Engine(".glb", 1.0, True, loop_mark="-loop", reads_lod_names=False),
}
