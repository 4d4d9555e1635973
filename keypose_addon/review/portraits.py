"""A picture of who is who in a capture, from which to choose a person by number."""

import math
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..arrays import Array
from ..capture import figure
from ..capture.data import Capture, Person, seen_frames
from ..capture.footage.video import Video
from ..errors import KeyposeError
from .overlay import draw_person

_CARD_PX = 480  # the longer side of each person's picture
_CAPTION_PX, _GAP_PX = 44, 8
_PAPER, _INK, _FRAME = (30, 32, 36), (245, 245, 245), (255, 210, 60)
_DIMMED = 0.45  # the brightness of all but the person
_MARGIN_REACHES = 0.22  # around the body's points, for hair and clothes


def when_seen(capture: Capture, person: Person) -> str:
    times = capture.times[seen_frames(person)]
    return f"{times[0]:.1f} to {times[-1]:.1f} s" if len(times) else "not seen"


def people_picture(source: Path, capture: Capture, source_fps: float = 0.0) -> Image.Image:
    """One numbered card a person, each showing them picked out in the frame where they are clearest."""
    frames = [_clearest_frame(person) for person in capture.people]
    scale = _CARD_PX / max(capture.size)
    width, height = (max(round(side * scale), 1) for side in capture.size)
    backdrops = _pictures(source, source_fps, capture.times[frames].tolist(), (width, height))
    columns = math.ceil(math.sqrt(len(frames)))
    across, down = width + _GAP_PX, height + _CAPTION_PX + _GAP_PX
    sheet = Image.new("RGB", (columns * across + _GAP_PX, math.ceil(len(frames) / columns) * down + _GAP_PX), _PAPER)
    draw, large, small = ImageDraw.Draw(sheet), ImageFont.load_default(32), ImageFont.load_default(18)
    for index, (person, frame) in enumerate(zip(capture.people, frames, strict=True)):
        left, top = _GAP_PX + index % columns * across, _GAP_PX + index // columns * down
        backdrop = backdrops.get(float(capture.times[frame]), np.full((height, width, 3), 70, np.uint8))
        sheet.paste(_picked_out(backdrop, person, frame), (left, top + _CAPTION_PX))
        draw.text((left + 4, top + _CAPTION_PX - 10), str(index + 1), _FRAME, large, "ls")
        draw.text((left + 52, top + _CAPTION_PX - 10), when_seen(capture, person), _INK, small, "ls")
    return sheet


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
        time: np.asarray(Image.fromarray(picture).resize(size))
        for time in sorted(set(times))
        for _, picture in video.frames(time, max(time, 1e-6))
    }


def _picked_out(backdrop: Array, person: Person, frame: int) -> Image.Image:
    picture = (backdrop * _DIMMED).astype(np.uint8)
    points = figure.in_pixels(person.body.image[frame], picture)
    if np.isnan(points).all():
        return Image.fromarray(backdrop)
    margin = _MARGIN_REACHES * figure.reach(points)
    box = np.clip([np.nanmin(points, 0) - margin, np.nanmax(points, 0) + margin], 0, picture.shape[1::-1])
    left, top, right, bottom = box.astype(int).ravel().tolist()
    picture[top:bottom, left:right] = backdrop[top:bottom, left:right]
    draw_person(picture, Person(person.body), frame)
    card = Image.fromarray(picture)
    ImageDraw.Draw(card).rectangle((left, top, right, bottom), outline=_FRAME, width=3)
    return card
