"""Footage with the tracked and the solved skeleton drawn over it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np

from ..arrays import Array
from ..capture.data import Capture, Person
from ..capture.footage.video import Video
from ..errors import KeyposeError
from ..files.pictures import laid_over
from .skeletons import Strokes, solved_strokes, tracked_strokes

_BACKDROP = (40, 42, 46)


def _draw_strokes(picture: Array, strokes: Strokes) -> None:
    size = np.array(picture.shape[1::-1])
    pixels = np.clip(strokes.ends * size, -size, 2 * size).round().astype(np.int32)
    cv2.polylines(picture, list(pixels), False, strokes.colour, strokes.width, cv2.LINE_AA)


def draw_person(picture: Array, person: Person, frame: int) -> None:
    """Draw one frame of a person, as tracked, on an RGB picture."""
    for strokes in tracked_strokes(person, frame, len(picture)):
        _draw_strokes(picture, strokes)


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
    solved: Sequence[Array] = (),
) -> Iterator[Array]:
    """An RGB picture `height` pixels high for each time in the video. `solved` are people's joints in it."""
    width = 2 * max(round(height * capture.size[0] / capture.size[1] / 2), 1)  # video coders want even sides
    for time, footage in zip(times, _pictures_at(source, source_fps, times), strict=True):
        picture: Array
        if footage is None:
            picture = np.full((height, width, 3), _BACKDROP, np.uint8)
        else:
            picture = cv2.resize(footage, (width, height), interpolation=cv2.INTER_AREA)
        frame = int(np.abs(capture.times - time).argmin())
        for joints in solved:
            _draw_strokes(picture, solved_strokes(joints[frame]))
        for person in people:
            draw_person(picture, person, frame)
        yield picture


def centred_on_white(picture: Array, size: tuple[int, int]) -> Array:
    """An RGBA picture in the middle of a white RGB page."""
    across, down = (np.subtract(size, picture.shape[1::-1]) // 2).tolist()
    middle = np.array([[1.0, 0, across], [0, 1, down]])
    return laid_over(cv2.warpAffine(picture, middle, size, flags=cv2.INTER_NEAREST), 255)
