"""A part of the picture, perhaps turned, to search for people in, and the way back from what is found in it."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from ....arrays import Array
from ... import figure

_ROOM_REACHES = 1.5  # around the hips: MediaPipe reads 1.25, and the figure moves
_TURNS = {1: cv2.ROTATE_90_COUNTERCLOCKWISE, 2: cv2.ROTATE_180, 3: cv2.ROTATE_90_CLOCKWISE}


def halved(picture: Array, times: int) -> Array:
    """Averaged down by a power of two, which is quick and leaves no aliasing. Odd rows and columns are dropped."""
    for _ in range(times):
        height, width = picture.shape[0] // 2, picture.shape[1] // 2
        picture = cv2.resize(picture[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA)
    return picture


def halvings(length: float, least: float) -> int:
    """How often a length can be halved and stay at least `least`."""
    return int(np.log2(max(length / least, 1)))


@dataclass(frozen=True)
class View:
    box: tuple[float, ...] = (0, 0, 1, 1)  # left, top, right and bottom, as shares of the picture
    turns: int = 0  # quarter turns anticlockwise

    @classmethod
    def around(cls, points: Array, picture: Array) -> Self:
        """With room for the figure whose body points are given in pixels, and turned to stand it up."""
        middle, room = figure.hips(points), _ROOM_REACHES * figure.reach(points)
        box = np.r_[middle - room, middle + room] / np.tile(picture.shape[1::-1], 2)
        right, down = figure.centre(points) - middle
        turns = round(float(np.arctan2(right, -down)) / (np.pi / 2)) % 4
        return cls(tuple(np.clip(box, (0, 0, 0.1, 0.1), (0.9, 0.9, 1, 1)).tolist()), turns)

    def longer_side(self, picture: Array) -> int:
        return int(self._bounds(picture, 0)[1].max())

    def _bounds(self, picture: Array, shrink: int) -> tuple[Array, Array, int]:
        """The corner and size in whole pixels, and the halvings that this size allows."""
        size: Array = np.array(picture.shape[1::-1])
        corner = np.minimum((size * self.box[:2]).astype(int), size - 1)
        extent = np.maximum((size * self.box[2:]).astype(int) - corner, 1)
        shrink = min(shrink, halvings(extent.min(), 8))
        return corner, extent >> shrink << shrink, shrink

    def cut(self, picture: Array, shrink: int) -> Array:
        """The view's contents, halved `shrink` times."""
        (left, top), (width, height), shrink = self._bounds(picture, shrink)
        part = halved(picture[top : top + height, left : left + width], shrink)
        return cv2.rotate(part, _TURNS[self.turns]) if self.turns else part

    def pixels(self, places: Array, picture: Array, shrink: int) -> Array:
        """N x 2 places in `cut`, as shares of it, in the whole picture's pixels."""
        corner, extent, _ = self._bounds(picture, shrink)
        places = places - 0.5
        for _ in range(self.turns):
            places = places[:, ::-1] * (-1, 1)
        return corner + (places + 0.5) * extent
