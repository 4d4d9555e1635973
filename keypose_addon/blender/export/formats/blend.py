"""A .blend: a copy of the whole open file."""

from collections.abc import Sequence
from pathlib import Path

import bpy

from ...characters.character import Character
from ...takes.places import note_places
from ..format import Export, Format, written_by_blender


class Blend(Format):
    def check(self, path: Path, characters: Sequence[Character]) -> None:
        """It holds any characters."""

    def write(self, export: Export) -> tuple[str, ...]:
        export.character.set_up_render(export.size)
        note_places(export.path)
        with written_by_blender(export.path) as draft:
            bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True, compress=True)
        return ()


FORMAT = Blend
