"""An SVG puppet: an illustration whose curves follow a skeleton."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy

from ....arrays import Array
from ....progress import Progress
from ....settings import Settings
from ....take import Take
from ...animation.baked import Baked
from ...puppets.frames import puppet_frames
from ...puppets.svg.bake import LiveSvg, bake_svg
from ...puppets.svg.export import finishes_of, skinned_directly
from ...puppets.svg.importer import import_svg
from ..character import LivePose
from ..flat import FlatCharacter

_APPROXIMATE = "This format has no curves, so the puppet bends a little differently in it, and hides no path part-time."


class SvgPuppet(FlatCharacter):
    suffixes = (".svg",)

    @staticmethod
    def _build(path: Path) -> bpy.types.Object:
        return import_svg(path)

    def _key(self, take: Take, settings: Settings) -> Baked:
        return bake_svg(take, self.armature, settings)

    def live(self, settings: Settings) -> LivePose:
        return LiveSvg(self.armature, settings)

    def pictures_of_box(self, frames: range, box: Array, size: int, progress: Progress) -> Iterator[Array]:
        return puppet_frames(self.armature, frames, box, size, finishes_of(self.armature), progress)

    @contextmanager
    def as_skinned_mesh(self, frames: range) -> Iterator[tuple[str, ...]]:
        with skinned_directly(self.armature, frames):
            yield (_APPROXIMATE,)


CHARACTER = SvgPuppet
