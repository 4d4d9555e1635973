"""Square windows on a picture, and a landmarker that keeps its subject in one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from ....arrays import Array
from ... import landmarks as lm
from ...data import Body
from ..runtime import Landmarker, points

_CROP_PX = 448  # a subject fills about half its window, and the models read at most 256 pixels of it
_RESIZE_SHARE = 0.3  # of the way to the wanted size in a frame: the landmarker expects its subject at the last size
_EAGER_TRIES = 6  # frames after a loss in which every frame is searched
_SEARCH_EVERY = 4  # frames between later searches, which cost as much as tracking does
_UNLIKELY_EVERY = 8  # the same, where a search seldom finds what nothing else would
_SURE = 0.5  # pose confidence from which a landmark can be steered by
_UPPER_BODY = slice(0, 25)


@dataclass(frozen=True)
class Window:
    centre: Array  # x and y in pixels
    side: float  # pixels

    @classmethod
    def whole(cls, picture: Array) -> "Window":
        height, width = picture.shape[:2]
        return cls(np.array([width, height]) / 2, max(width, height))

    def cut(self, picture: Array, side_px: int = _CROP_PX) -> Array:
        """The window's contents, black beyond the picture's edge."""
        step = self.side / side_px
        left, top = self.centre - self.side / 2 + step / 2 - 0.5
        to_picture = np.array([[step, 0, left], [0, step, top]])
        return cv2.warpAffine(picture, to_picture, (side_px, side_px), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)

    def pixels(self, landmarks: Any) -> Array:
        """Landmarks found in the window, in the picture's pixels."""
        return points(landmarks) * self.side + (*(self.centre - self.side / 2), 0)


def picture_scale(picture: Array) -> Array:
    """Pixels in one unit of a Capture's image points, along each axis."""
    height, width = picture.shape[:2]
    return np.array([width, height, width], np.float32)


def extent(pixels: Array) -> tuple[Array, float]:
    """The centre and the longer side of the box around some points."""
    low, high = pixels[:, :2].min(0), pixels[:, :2].max(0)
    return (low + high) / 2, float((high - low).max())


@dataclass(frozen=True)
class Guide:
    """What the pose says of where to look."""

    pixels: Array  # 33 x 2
    sure: Array  # 33, true where a landmark is confident and in the picture
    pixels_per_metre: float  # 0 without a body
    face: Array | None = None  # the face's points in pixels, once it has been read

    @classmethod
    def of(cls, body: Body, picture: Array) -> "Guide":
        image, world = np.nan_to_num(body.image[0, :, :2], nan=-1.0), body.world[0, _UPPER_BODY, :2]
        sure = (body.confidence[0] > _SURE) & (np.abs(image - 0.5) < 0.5).all(1)
        pixels = image * picture_scale(picture)[:2]
        if not (sure.any() and np.isfinite(world).all()):
            return cls(pixels, np.zeros_like(sure), 0.0)
        return cls(pixels, sure, float(np.sqrt(pixels[_UPPER_BODY].var(0).sum() / max(world.var(0).sum(), 1e-6))))

    @property
    def shows_whole_body(self) -> bool:
        """The pose model also finds bodies in a lone hand, but is seldom sure of all their limbs."""
        return all(self.sure[list(pair)].any() for pair in (lm.SHOULDER, lm.ELBOW, lm.HIP, lm.KNEE, lm.ANKLE))


class Patience:
    """Spaces out searches that keep finding nothing."""

    def __init__(self) -> None:
        self._misses = 0

    def is_due(self, unlikely: bool = False) -> bool:
        self._misses += 1
        return self._misses <= _EAGER_TRIES or self._misses % (_UNLIKELY_EVERY if unlikely else _SEARCH_EVERY) == 0

    def found(self) -> None:
        self._misses = 0


class Follower:
    """A landmarker, made when first needed, whose window moves with what it found last."""

    def __init__(self, make: Callable[[], Landmarker]) -> None:
        self._make = make
        self._landmarker: Landmarker | None = None
        self.window: Window | None = None  # where to look next; None while the subject is lost

    def look(self, picture: Array, window: Window) -> Any:
        self._landmarker = self._landmarker or self._make()
        return self._landmarker.detect(window.cut(picture))

    def follow(self, looked: Window, centre: Array, side: float) -> None:
        self.window = Window(centre, looked.side + (side - looked.side) * _RESIZE_SHARE)

    def close(self) -> None:
        if self._landmarker:
            self._landmarker.close()
            self._landmarker = None
