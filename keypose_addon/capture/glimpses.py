"""A frame now and then, with the bodies found in it, for somebody who watches the tracking."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Array
from ..workers.messages import Message
from .data import Body, Person

GLIMPSE_EVERY_S = 0.25  # often enough to follow, at under a hundredth of the tracker's time
_LONG_SIDE = 480  # pixels
_JPEG_QUALITY = 80


def small_jpeg(picture: Array, long_side: int) -> Array:
    """For `unpacked` alone: the colours stay in their order."""
    from ..files.ffmpeg import cv2

    if (scale := long_side / max(picture.shape)) < 1:
        size = [max(round(side * scale), 1) for side in picture.shape[1::-1]]
        picture = cv2.resize(picture, size, interpolation=cv2.INTER_AREA if scale < 0.5 else cv2.INTER_LINEAR)
    return cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1]


def unpacked(jpeg: Array, halved: bool = False) -> Array:
    """RGB, top row first."""
    from ..files.ffmpeg import cv2

    picture = cv2.imdecode(jpeg, cv2.IMREAD_REDUCED_COLOR_2 if halved else cv2.IMREAD_COLOR)
    assert picture is not None
    return picture


def glimpse_message(time: float, picture: Array, bodies: Iterable[Body]) -> Message:
    found = [np.column_stack([body.image[0], body.confidence[0]]) for body in bodies]
    return Message({"glimpse": time}, {"jpeg": small_jpeg(picture, _LONG_SIDE), "bodies": np.array(found)})


@dataclass(frozen=True, eq=False)
class Glimpse:
    time: float
    jpeg: Array
    people: tuple[Person, ...]  # of one frame

    @classmethod
    def from_message(cls, message: Message) -> Self:
        bodies = [each[None] for each in message.arrays["bodies"]]
        people = tuple(Person(Body(each[..., :3], each[..., :3] * np.nan, each[..., 3])) for each in bodies)
        return cls(message.header["glimpse"], message.arrays["jpeg"], people)
