"""Flat characters in Blender: one way in for SVG puppets and for drawings.

Each kind's code is loaded when it is first used, since every bake asks here whether its rig is a puppet.
"""

from dataclasses import replace
from pathlib import Path

import bpy

from ...errors import KeyposeError, suggest
from ...progress import Progress, silent
from ...settings import Settings
from ...take import Take
from ..animation.baked import Baked
from .build import KIND, WARNINGS, all_or_nothing

SUFFIXES = (".svg", ".yaml", ".yml", ".png")
MOVIE_SIZE = 720  # pixels along the longer side


def import_puppet(path: Path) -> bpy.types.Object:
    """Add the character in an SVG, a char_cfg.yaml or a PNG to the scene, and return its armature."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise KeyposeError(path, f"'{suffix}' is not a kind of flat character", suggest(suffix, SUFFIXES))
    with all_or_nothing():
        if suffix == ".svg":
            from .svg.importer import import_svg

            return import_svg(path)
        from .drawn.drawing import import_drawing

        return import_drawing(path)


def import_warnings(armature: bpy.types.Object) -> tuple[str, ...]:
    return tuple(armature.get(WARNINGS, "").splitlines())


def is_puppet(armature: bpy.types.Object | None) -> bool:
    return armature is not None and armature.type == "ARMATURE" and KIND in armature


def is_svg_puppet(armature: bpy.types.Object | None) -> bool:
    return armature is not None and armature.get(KIND) == "svg"


def bake_puppet(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
    if is_svg_puppet(armature):
        from .svg.bake import bake_svg as bake
    else:
        from .drawn.drawing import bake_drawing as bake
    baked = bake(take, armature, settings)
    return replace(baked, warnings=tuple(dict.fromkeys(import_warnings(armature) + baked.warnings)))


def export_puppet(
    path: Path, armature: bpy.types.Object, progress: Progress = silent, size: int = MOVIE_SIZE
) -> tuple[str, ...]:
    """Write the scene's frames as an animated SVG, a movie, or a file of the rig. Returns warnings."""
    from .writing import write_puppet

    return write_puppet(path, armature, progress, size)


class LivePuppet:
    """Poses a flat character without keys. Show it each new frame as a Take, with times rising."""

    def __init__(self, armature: bpy.types.Object, settings: Settings) -> None:
        from .svg.bake import LiveSvg

        self._armature, self._settings = armature, settings
        self._svg = LiveSvg(armature, settings) if is_svg_puppet(armature) else None

    def show(self, take: Take) -> None:
        if self._svg:
            self._svg.show(take)
        else:
            from .drawn.drawing import pose_drawing

            pose_drawing(take, self._armature, self._settings)

    def close(self) -> None:
        if self._svg:
            self._svg.close()
