"""What every reader gives: the file's numbers under the file's own labels, not yet interpreted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array

LIMIT_MB = 500  # an hour of 133 points at 30 frames a second is about 300
MOST_FRAMES = 500_000
MOST_VALUES = 200_000_000
EXPORT_AGAIN = "Export it again, in one of the forms that docs/keypoints.md lists"

BODY, WORLD, FACE, OTHER = "body", "world", "face", "other"
HANDS = ("left hand", "right hand")


class Unreadable(Exception):
    """A cause and a remedy, to which the caller adds the file's name."""


class Label(NamedTuple):
    group: str  # BODY, WORLD (a second, 3D reading of the body), one of HANDS, FACE or OTHER
    point: int | str  # its number, or its name as in `names`


@dataclass
class Readings:
    """A row is one person in one frame. A row of NaN marks a frame with nobody in it."""

    labels: list[Label]
    values: Array  # N x L x 4: x, y, z and confidence, NaN where not given
    frames: Array | None = None  # N
    clock: Array | None = None  # N timestamps, in any unit
    identities: list[str] | None = None  # N
    third_unknown: bool = False  # the file has bare triples, whose third number may be depth or confidence
    rate: float = 0.0
    size: tuple[int, int] | None = None
    units: str = ""
    notes: list[str] = field(default_factory=list)

    def take_stated(self, stated: Mapping[str, Any]) -> None:
        """Take the rate and the picture's size from the file's own values, by their roles in `names`."""
        self.rate = self.rate or stated.get("rate", 0.0)
        if stated.get("width", 0) >= 1 and stated.get("height", 0) >= 1:
            self.size = (int(stated["width"]), int(stated["height"]))


def blank_values(rows: int, points: int) -> Array:
    if rows * points * 4 > MOST_VALUES:
        raise Unreadable(f"it is over the limit of {MOST_VALUES // 4:,} points", "Split it into shorter takes")
    return np.full((rows, points, 4), np.nan)


def as_four(points: Array) -> Array:
    """... x C numbers as x, y, z and confidence."""
    padding = np.full((*points.shape[:-1], max(4 - points.shape[-1], 0)), np.nan)
    return np.concatenate([points[..., :4], padding], -1)
