"""Flat characters in Blender: one way in for SVG puppets and for drawings."""

from pathlib import Path

import bpy

from ...errors import KeyposeError, suggest
from ...progress import Progress, silent
from ...settings import Settings
from ...take import Take
from ..baked import Baked
from .build import KIND, all_or_nothing

SUFFIXES = (".svg", ".yaml", ".yml", ".png")


def import_puppet(path: Path) -> bpy.types.Object:
    """Add the character in an SVG, a char_cfg.yaml or a PNG to the scene, and return its armature."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise KeyposeError(path, f"'{suffix}' is not a kind of flat character", suggest(suffix, SUFFIXES))
    with all_or_nothing():
        if suffix == ".svg":
            from .svg_import import import_svg

            return import_svg(path)
        from .drawn import import_drawing

        return import_drawing(path)


def is_puppet(armature: bpy.types.Object | None) -> bool:
    return armature is not None and armature.type == "ARMATURE" and KIND in armature


def is_svg_puppet(armature: bpy.types.Object | None) -> bool:
    return armature is not None and armature.get(KIND) == "svg"


def bake_puppet(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
    if is_svg_puppet(armature):
        from .svg_bake import bake_svg

        return bake_svg(take, armature, settings)
    from .drawn import bake_drawing

    return bake_drawing(take, armature, settings)
