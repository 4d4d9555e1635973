"""A picture of who is who in a capture, from which to choose a person by number."""

import math
from pathlib import Path

import cv2
import numpy as np

from ..arrays import Array
from ..capture import figure
from ..capture.data import Capture, Person, seen_frames
from ..capture.footage.video import Video
from ..errors import KeyposeError
from .overlay import draw_person

_CARD_PX = 480  # the longer side of each person's picture
_PORTRAIT_PX, _PORTRAIT_ROOM = 192, 1.4  # its side, and that over the extent of the body's points
_SHARP_PX = 960  # the longer side of the picture that a portrait is cut from
_CAPTION_PX, _GAP_PX = 44, 8
_PAPER, _INK, _FRAME = (30, 32, 36), (245, 245, 245), (255, 210, 60)
_FONT = cv2.FONT_HERSHEY_DUPLEX
_DIMMED = 0.45  # the brightness of all but the person
_MARGIN_REACHES = 0.22  # around the body's points, for hair and clothes


def when_seen(capture: Capture, person: Person) -> str:
    times = capture.times[seen_frames(person)]
    return f"{times[0]:.1f} to {times[-1]:.1f} s" if len(times) else "not seen"


def people_picture(source: Path, capture: Capture, source_fps: float = 0.0) -> Array:
    """One numbered card a person, each showing them picked out in the frame where they are clearest."""
    frames = [_clearest_frame(person) for person in capture.people]
    scale = _CARD_PX / max(capture.size)
    width, height = (max(round(side * scale), 1) for side in capture.size)
    backdrops = _pictures(source, source_fps, capture.times[frames].tolist(), (width, height))
    columns = math.ceil(math.sqrt(len(frames)))
    across, down = width + _GAP_PX, height + _CAPTION_PX + _GAP_PX
    rows = math.ceil(len(frames) / columns)
    sheet = np.full((rows * down + _GAP_PX, columns * across + _GAP_PX, 3), _PAPER, np.uint8)
    for index, (person, frame) in enumerate(zip(capture.people, frames, strict=True)):
        left, top = _GAP_PX + index % columns * across, _GAP_PX + index // columns * down
        backdrop = backdrops.get(float(capture.times[frame]), np.full((height, width, 3), 70, np.uint8))
        card_top, baseline = top + _CAPTION_PX, top + _CAPTION_PX - 10
        sheet[card_top : card_top + height, left : left + width] = _picked_out(backdrop, person, frame)
        cv2.putText(sheet, str(index + 1), (left + 4, baseline), _FONT, 1.05, _FRAME, 2, cv2.LINE_AA)
        cv2.putText(sheet, when_seen(capture, person), (left + 56, baseline), _FONT, 0.6, _INK, 1, cv2.LINE_AA)
    return sheet


def portraits(source: Path, capture: Capture, source_fps: float = 0.0) -> list[Array]:
    """A square picture of each person, from the frame where they are clearest."""
    frames, scale = [_clearest_frame(person) for person in capture.people], min(_SHARP_PX / max(capture.size), 1)
    size = max(round(capture.size[0] * scale), 1), max(round(capture.size[1] * scale), 1)
    backdrops, squares = _pictures(source, source_fps, capture.times[frames].tolist(), size), []
    for person, frame in zip(capture.people, frames, strict=True):
        backdrop = backdrops.get(float(capture.times[frame]), np.full((*size[::-1], 3), 70, np.uint8))
        points = figure.in_pixels(person.body.image[frame], backdrop).clip(0, size)
        low, high = (np.nanmin(points, 0), np.nanmax(points, 0)) if np.isfinite(points).any() else (np.zeros(2), size)
        zoom = _PORTRAIT_PX / max((high - low).max() * _PORTRAIT_ROOM, 1)
        placing = np.column_stack([zoom * np.eye(2), _PORTRAIT_PX / 2 - zoom * (low + high) / 2])
        squares.append(cv2.warpAffine(_picked_out(backdrop, person, frame), placing, (_PORTRAIT_PX, _PORTRAIT_PX)))
    return squares


def _clearest_frame(person: Person) -> int:
    inside = (np.abs(person.body.image[..., :2] - 0.5) < 0.5).all(-1)
    return int((person.body.confidence * inside).sum(1).argmax())


def _pictures(source: Path, fps: float, times: list[float], size: tuple[int, int]) -> dict[float, Array]:
    """The frames at these times; none where the source holds no footage."""
    try:
        video = Video(source, fps)
    except KeyposeError:
        return {}
    return {
        time: cv2.resize(picture, size, interpolation=cv2.INTER_AREA)
        for time in sorted(set(times))
        for _, picture in video.frames(time, max(time, 1e-6))
    }


def _picked_out(backdrop: Array, person: Person, frame: int) -> Array:
    picture = (backdrop * _DIMMED).astype(np.uint8)
    points = figure.in_pixels(person.body.image[frame], picture)
    if np.isnan(points).all():
        return backdrop
    margin = _MARGIN_REACHES * figure.reach(points)
    box = np.clip([np.nanmin(points, 0) - margin, np.nanmax(points, 0) + margin], 0, picture.shape[1::-1])
    left, top, right, bottom = box.astype(int).ravel().tolist()
    picture[top:bottom, left:right] = backdrop[top:bottom, left:right]
    draw_person(picture, Person(person.body), frame)
    return cv2.rectangle(picture, (left, top), (right, bottom), _FRAME, 2)
