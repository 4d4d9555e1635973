"""What every kind of character can do: be opened, be posed, and give what a file format asks of it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import ClassVar, Protocol

import bpy

from ...arrays import Array
from ...progress import Progress
from ...settings import Settings
from ...take import Take
from ..animation.baked import Baked


class LivePose(Protocol):
    """Poses a character without keys."""

    def show(self, take: Take) -> None:
        """Take up the pose of a one-frame take. Times rise from call to call."""

    def close(self) -> None:
        """Undo what is neither a bone's pose nor a shape key's value. The caller restores those."""


class Character(ABC):
    """A view of an armature object, which holds all the state. So it is cheap to make, and never stale."""

    suffixes: ClassVar[tuple[str, ...]]  # of the files that it is opened from
    is_flat: ClassVar[bool] = False

    def __init__(self, armature: bpy.types.Object) -> None:
        self.armature = armature

    @classmethod
    @abstractmethod
    def open(cls, path: Path) -> None:
        """Replace the file that Blender has open by this character file."""

    @abstractmethod
    def bake(self, take: Take, settings: Settings) -> Baked:
        """Key the take into a new action. On an error nothing has changed."""

    @abstractmethod
    def live(self, settings: Settings) -> LivePose: ...

    @abstractmethod
    def pictures(
        self,
        frames: range,
        size: int,
        progress: Progress,
        beside: Sequence["Character"] = (),
        close: bool = False,
        side: bool = False,
    ) -> Iterator[Array]:
        """A picture for each scene frame, `size` pixels along its longer side.

        One that is not flat also shows the characters `beside` it, leaves out the legs if `close`, and is
        widened by a view from the side if `side`.
        """

    def as_skinned_mesh(self, frames: range) -> AbstractContextManager[tuple[str, ...]]:
        """Within this, only bones and shape keys move it, as in a game engine. Gives warnings of what that loses."""
        return nullcontext(())

    def set_up_render(self, size: int) -> None:  # noqa: B027  (most bring their own scene)
        """Add what Blender's own render needs in order to show it as it is meant to look."""
