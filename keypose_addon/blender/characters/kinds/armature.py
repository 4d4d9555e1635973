"""A rigged three-dimensional character, from Blender or from another program."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import bpy

from ....arrays import Array
from ....progress import Progress
from ....settings import Settings
from ....take import Take
from ...animation.baked import Baked
from ...armatures.bake import bake_armature
from ...armatures.face import FacePoser
from ...armatures.importer import IMPORTERS, open_rig_file
from ...armatures.poser import Poser
from ..character import Character, LivePose


class _LiveArmature:
    def __init__(self, armature: bpy.types.Object, settings: Settings) -> None:
        self._parts = settings.chosen_parts() or None
        # These need the whole clip.
        self._poser = Poser(armature, replace(settings, foot_lock=False, touch=False, collisions=False, supports=False))
        self._face = FacePoser(armature, settings, self._poser.mapped)

    def show(self, take: Take) -> None:
        self._poser.show(self._poser.solve(take.motion, self._parts))
        if self._parts is None or "face" in self._parts:
            self._face.show(take.motion)

    def close(self) -> None:
        """It has changed only poses and shape keys."""


class RiggedCharacter(Character):
    suffixes = (".blend", *IMPORTERS)

    @classmethod
    def open(cls, path: Path) -> None:
        open_rig_file(path)

    def bake(self, take: Take, settings: Settings) -> Baked:
        return bake_armature(take, self.armature, settings)

    def live(self, settings: Settings) -> LivePose:
        return _LiveArmature(self.armature, settings)

    def pictures(
        self,
        frames: range,
        size: int,
        progress: Progress,
        beside: Sequence[Character] = (),
        close: bool = False,
        side: bool = False,
    ) -> Iterator[Array]:
        from ...armatures.render import rendered_frames  # loads OpenCV, which a bake does not need

        return rendered_frames([each.armature for each in (self, *beside)], frames, size, progress, close, side)


CHARACTER = RiggedCharacter
