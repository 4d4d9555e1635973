"""A drawing: a picture on a mesh that a few bones bend."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import bpy

from ....arrays import Array
from ....progress import Progress
from ....settings import Settings
from ....take import Take
from ...animation.baked import Baked
from ...puppets.drawn.drawing import bake_drawing, import_drawing, pose_drawing
from ...puppets.frames import puppet_frames
from ..character import LivePose
from ..flat import FlatCharacter


@dataclass(frozen=True)
class _LiveDrawing:
    armature: bpy.types.Object
    settings: Settings

    def show(self, take: Take) -> None:
        pose_drawing(take, self.armature, self.settings)

    def close(self) -> None:
        """It has changed only poses."""


class DrawnCharacter(FlatCharacter):
    suffixes = (".yaml", ".yml", ".png")

    @staticmethod
    def _build(path: Path) -> bpy.types.Object:
        return import_drawing(path)

    def _key(self, take: Take, settings: Settings) -> Baked:
        return bake_drawing(take, self.armature, settings)

    def live(self, settings: Settings) -> LivePose:
        return _LiveDrawing(self.armature, settings)

    def pictures_of_box(self, frames: range, box: Array, size: int, progress: Progress) -> Iterator[Array]:
        return puppet_frames(self.armature, frames, box, size, {}, progress)


CHARACTER = DrawnCharacter
