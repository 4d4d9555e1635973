"""What a user says of a take where the tracker erred. Times are seconds of video, and sides are the performer's own."""

from dataclasses import dataclass, field
from typing import NamedTuple

JOINTS = tuple(
    f"{joint}.{side}"
    for joint in ("shoulder", "elbow", "wrist", "hip", "knee", "ankle", "heel", "toe")
    for side in "LR"
)
"""In the order of the solver's points."""
LIMBS = ("arm.L", "arm.R", "leg.L", "leg.R")
PARTS: dict[str, tuple[str, ...]] = {
    "body": LIMBS,
    "arms": LIMBS[:2],
    "legs": LIMBS[2:],
    **{limb: (limb,) for limb in LIMBS},
}
"""What a range may name, and the limbs of each."""
FIXES: dict[str, tuple[str, ...]] = {
    "swap": ("body", "arms", "legs"),
    "front": LIMBS,
    "behind": LIMBS,
    "bridge": ("arms", "legs", *LIMBS),
    "smooth": tuple(PARTS),
    "sharpen": tuple(PARTS),
    "plant": ("legs", *LIMBS[2:]),
    "free": ("legs", *LIMBS[2:]),
}
"""What can be done to a range, and to which parts."""
BEYOND_PICTURE = 0.25  # shares of the picture by which a joint may be placed outside it


class Point(NamedTuple):
    time: float
    joint: str
    at: tuple[float, float]  # shares of the upright picture, from its top left

    @property
    def start(self) -> float:
        return self.time

    @property
    def end(self) -> float:
        return self.time


class Range(NamedTuple):
    start: float
    end: float
    fix: str
    part: str


@dataclass(frozen=True)
class Corrections:
    """Where two contradict each other, the later one counts."""

    points: tuple[Point, ...] = ()
    ranges: tuple[Range, ...] = ()
    source: str = field(default="Corrections", compare=False)  # for messages

    @property
    def entries(self) -> tuple[Point | Range, ...]:
        return (*self.points, *self.ranges)

    def __len__(self) -> int:
        return len(self.entries)

    def within(self, start: float, end: float) -> "Corrections":
        """Those that touch a stretch."""
        return Corrections(
            tuple(each for each in self.points if start <= each.time <= end),
            tuple(each for each in self.ranges if each.end >= start and each.start <= end),
            self.source,
        )


NO_CORRECTIONS = Corrections()


def in_words(name: str) -> str:
    """Such as "right wrist" for wrist.R."""
    stem, _, side = name.partition(".")
    return f"{'left' if side == 'L' else 'right'} {stem}" if side else stem
