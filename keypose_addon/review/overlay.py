"""Footage with the tracked skeleton drawn over it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np

from ..arrays import Array
from ..capture import landmarks as lm
from ..capture.data import Capture, Person
from ..capture.footage.video import Video
from ..errors import KeyposeError
from ..files.pictures import laid_over

_LEFT, _RIGHT, _MIDDLE = (255, 150, 40), (60, 190, 255), (245, 245, 245)
_BACKDROP = (40, 42, 46)
_SHOWN_CONFIDENCE = 0.3
_FACE_STEP = 4  # every point would hide the face
_LARGE_FACE_PX = 120  # from this height, its dots are three pixels wide and not one


def _colour(edge: tuple[int, int]) -> tuple[int, int, int]:
    sides = {np.sign(lm.OTHER_SIDE[point] - point) for point in edge}
    return _LEFT if sides == {1} else _RIGHT if sides == {-1} else _MIDDLE


_BODY_EDGES = {
    colour: np.array([edge for edge in lm.BODY_EDGES if _colour(edge) == colour]) for colour in (_LEFT, _RIGHT, _MIDDLE)
}


def draw_person(picture: Array, person: Person, frame: int) -> None:
    """Draw one frame of a person on an RGB picture: the left side orange, the right blue."""
    size = np.array(picture.shape[1::-1])

    def lines(ends: Array, colour: tuple[int, int, int], width: int) -> None:
        ends = ends[np.isfinite(ends[..., :2]).all((1, 2)), :, :2]
        pixels = np.clip(ends * size, -size, 2 * size).round().astype(np.int32)
        cv2.polylines(picture, list(pixels), False, colour, width, cv2.LINE_AA)

    shown = person.body.confidence[frame] > _SHOWN_CONFIDENCE
    for colour, edges in _BODY_EDGES.items():
        lines(person.body.image[frame][edges[shown[edges].all(1)]], colour, 2)
    if person.hands:
        for hand, colour in zip(person.hands.image[frame], (_LEFT, _RIGHT), strict=True):
            lines(hand[np.array(lm.HAND_EDGES)], colour, 1)
    if person.face:
        dots = person.face.image[frame, ::_FACE_STEP, :2] * size
        radius = int(np.ptp(dots[:, 1]) > _LARGE_FACE_PX)
        for x, y in dots[((dots >= 0) & (dots < size)).all(1)].astype(int).tolist():
            cv2.circle(picture, (x, y), radius, _MIDDLE, cv2.FILLED)


def _pictures_at(source: Path, source_fps: float, times: Sequence[float]) -> Iterator[Array | None]:
    """The picture on show at each of the rising times; None for a source that has no pictures."""
    try:
        frames = Video(source, source_fps).frames()
    except KeyposeError:
        frames = iter(())
    shown, coming = None, next(frames, None)
    for time in times:
        while coming and (shown is None or coming[0] - time < time - shown[0]):
            shown, coming = coming, next(frames, None)
        yield shown and shown[1]


def footage_frames(
    source: Path,
    capture: Capture,
    people: Sequence[Person],
    times: Sequence[float],
    height: int,
    source_fps: float = 0.0,
) -> Iterator[Array]:
    """An RGB picture `height` pixels high for each time in the video."""
    width = 2 * max(round(height * capture.size[0] / capture.size[1] / 2), 1)  # video coders want even sides
    for time, footage in zip(times, _pictures_at(source, source_fps, times), strict=True):
        picture: Array
        if footage is None:
            picture = np.full((height, width, 3), _BACKDROP, np.uint8)
        else:
            picture = cv2.resize(footage, (width, height), interpolation=cv2.INTER_AREA)
        for person in people:
            draw_person(picture, person, int(np.abs(capture.times - time).argmin()))
        yield picture


def centred_on_white(picture: Array, size: tuple[int, int]) -> Array:
    """An RGBA picture in the middle of a white RGB page."""
    across, down = (np.subtract(size, picture.shape[1::-1]) // 2).tolist()
    middle = np.array([[1.0, 0, across], [0, 1, down]])
    return laid_over(cv2.warpAffine(picture, middle, size, flags=cv2.INTER_NEAREST), 255)
