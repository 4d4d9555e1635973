"""What goes into a .glb or an .fbx."""

from dataclasses import dataclass

from .option import option


@dataclass(frozen=True, kw_only=True)
class ExportSettings:
    engine: str = option(
        "none",
        "Engine",
        "Write a .glb or .fbx in this game engine's units and axes: at the origin, facing its way, under a root bone",
        choices={
            "none": "The character as it stands in the scene",
            "unity": "Metres, Y up, facing +Z",
            "unreal": "Centimetres, Z up, facing as the mannequin does",
            "godot": "Metres, Y up, facing +Z, with looping takes marked",
        },
    )
    takes: str = option(
        "all",
        "Takes",
        "Which clips go into a .glb or .fbx",
        choices={
            "all": "The character's ticked takes, and its other clips",
            "one": "The selected take",
        },
    )
    animation_only: bool = option(False, "Animation Only", "Leave the meshes out of a .glb or .fbx")
