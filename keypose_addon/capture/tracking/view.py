"""A part of the picture, perhaps turned or mirrored, and the way back from what is found in it."""

from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np

from ...arrays import Array
from .. import figure
from ..data import Body
from ..landmarks import OTHER_SIDE

_ROOM_REACHES = 1.5  # around the hips: MediaPipe reads 1.25, and the figure moves
_MOST_STEP_REACHES = 0.1  # of a view's edges in a frame, since MediaPipe looks where the figure was in the last view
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
    mirrored: bool = False

    @classmethod
    def around(cls, points: Array, picture: Array) -> Self:
        """With room for the figure whose body points are given in pixels."""
        middle, room = figure.hips(points), _ROOM_REACHES * figure.reach(points)
        box = np.r_[middle - room, middle + room] / np.tile(picture.shape[1::-1], 2)
        return cls(tuple(np.clip(box, (0, 0, 0.1, 0.1), (0.9, 0.9, 1, 1)).tolist()))

    def widened(self, points: Array, picture: Array) -> Self:
        """A step toward having room for the figure. A view that has room stays as it is."""
        outward = np.array([-1, -1, 1, 1])
        lack = (np.array(self.around(points, picture).box) - self.box) * outward
        # Opposite edges move together, which leaves the figure's middle where it was.
        step = np.clip(lack, 0, _MOST_STEP_REACHES * figure.reach(points) / np.tile(picture.shape[1::-1], 2))
        step = np.maximum(step, np.roll(step, 2))
        return replace(self, box=tuple(np.clip(self.box + step * outward, 0, 1).tolist()))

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
        part = cv2.rotate(part, _TURNS[self.turns]) if self.turns else part
        return cv2.flip(part, 1) if self.mirrored else part

    def restore(self, body: Body, picture: Array, shrink: int) -> Body:
        """A body found in `cut`, as the whole picture shows it."""
        corner, extent, _ = self._bounds(picture, shrink)
        width, height = extent[::-1] if self.turns % 2 else extent
        both = np.stack([(body.image - (0.5, 0.5, 0)) * (width, height, width), body.world])
        confidence = body.confidence
        if self.mirrored:
            both, confidence = both[:, :, OTHER_SIDE] * (-1, 1, 1), confidence[:, OTHER_SIDE]
        for _ in range(self.turns):
            both = both[..., (1, 0, 2)] * (-1, 1, 1)
        image = (both[0] + (*(corner + extent / 2), 0)) / np.array(picture.shape)[[1, 0, 1]]
        return Body(image.astype(np.float32), both[1].astype(np.float32), confidence)
