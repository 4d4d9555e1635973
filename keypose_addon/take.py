"""A performance that is ready to bake."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from .capture.data import Capture, Person
from .solve.motion import Motion

if TYPE_CHECKING:
    from .solve.solution import Solution


@dataclass(frozen=True)
class Take:
    source: Path
    motion: Motion
    capture: Capture | None = None  # None for a BVH. Frame for frame with the motion, but in video time, unmirrored
    person: Person | None = None  # the one of capture.people whom the motion follows
    start: float = 0.0  # the second of the video that is the motion's time 0
    solution: "Solution | None" = None  # what the motion was made from, for judging and correcting it
    delay: float = 0.0  # seconds from the scene's first frame to the motion's time 0, for a patch

    @property
    def notes(self) -> tuple[str, ...]:
        return self.motion.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return (self.capture.warnings if self.capture else ()) + self.motion.warnings
