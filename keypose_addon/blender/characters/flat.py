"""What flat characters have in common: Keypose builds their rigs itself, and paints their pictures on the CPU."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self

import bpy

from ...arrays import Array
from ...progress import Progress
from ...settings import Settings
from ...take import Take
from ..animation.baked import Baked
from ..puppets.build import WARNINGS, all_or_nothing
from ..puppets.frames import view_box
from ..puppets.view_setup import add_camera
from ..scene.open_file import clear_file
from .character import Character


class FlatCharacter(Character):
    is_flat = True

    @staticmethod
    @abstractmethod
    def _build(path: Path) -> bpy.types.Object:
        """Make the armature and meshes of the character in a file."""

    @abstractmethod
    def _key(self, take: Take, settings: Settings) -> Baked: ...

    @abstractmethod
    def pictures_of_box(self, frames: range, box: Array, size: int, progress: Progress) -> Iterator[Array]:
        """RGBA pictures of what lies between two corners, in metres."""

    @classmethod
    def add(cls, path: Path) -> Self:
        """Add the character in a file to the open scene."""
        with all_or_nothing():
            return cls(cls._build(path))

    @classmethod
    def open(cls, path: Path) -> None:
        clear_file()
        cls.add(path)

    @property
    def import_warnings(self) -> tuple[str, ...]:
        return tuple(self.armature.get(WARNINGS, "").splitlines())

    def bake(self, take: Take, settings: Settings) -> Baked:
        baked = self._key(take, settings)
        return replace(baked, warnings=tuple(dict.fromkeys(self.import_warnings + baked.warnings)))

    def pictures(
        self,
        frames: range,
        size: int,
        progress: Progress,
        beside: Sequence[Character] = (),
        close: bool = False,
        side: bool = False,
    ) -> Iterator[Array]:
        return self.pictures_of_box(frames, view_box(self.armature, frames), size, progress)

    def set_up_render(self, size: int) -> None:
        if bpy.context.scene.camera is None:
            add_camera(self.armature, size)
