"""Writing rendered frames as an .mp4, a transparent .gif or numbered PNG files, one frame in memory at a time."""

import math
import os
import re
import struct
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import cv2
import numpy as np
from PIL import GifImagePlugin, Image

from ..arrays import Array
from ..errors import KeyposeError, suggest
from . import written_whole
from .suffixes import PICTURE_OUTPUTS

_H264 = "avc1"  # plays everywhere, but OpenCV's Linux wheels leave its encoder out
_H264_CODES = (_H264, "h264", "x264")
_MPEG4 = "mp4v"  # in every OpenCV
_SHORTEST_DELAY = 2  # hundredths of a second: browsers show a shorter GIF frame for ten
_LONGEST_DELAY = 0xFFFF
_CLEAR = 255  # the GIF palette entry that is transparent
_HALF_OPAQUE = 128


Encoder = Callable[[Path, Iterator[Array], float], None]
"""Writes blue-green-red pictures of an even size to an .mp4, at a frame rate."""


def write_movie(
    path: Path, frames: Iterable[Array], fps: float, codec: str | None = None, *, h264: Encoder | None = None
) -> tuple[str, ...]:
    """Write H x W x 3 or 4 uint8 frames (top row first, straight alpha), whole or not at all. Returns warnings.

    An .mp4 shows transparency as white. `walk.png` becomes `walk_0001.png` and so on; a run of # in the name places
    the number. `codec` is an .mp4's four-letter code. `h264` stands in where OpenCV lacks that codec.
    """
    suffix = path.suffix.lower()
    if suffix not in PICTURE_OUTPUTS:
        raise KeyposeError(path, f"'{suffix}' is not a kind of movie", suggest(suffix, PICTURE_OUTPUTS))
    if not (math.isfinite(fps) and fps > 0):
        raise KeyposeError(path, f"the frame rate is {fps:g}", "Use a rate above 0")
    if suffix == ".png":
        _write_pngs(path, _checked(path, frames))
        return ()
    with written_whole(path) as draft:
        if suffix == ".mp4":
            return _write_mp4(path, draft, _checked(path, frames), fps, codec, h264)
        _write_gif(draft, _checked(path, frames), fps)
    return ()


def frame_path(path: Path, number: int) -> Path:
    """Where frame `number` of a PNG sequence goes; the first is 1."""
    stem = path.stem if "#" in path.stem else f"{path.stem}_####"
    return path.with_name(re.sub("#+", lambda run: f"{number:0{len(run[0])}}", stem) + path.suffix)


def _checked(path: Path, frames: Iterable[Array]) -> Iterator[Array]:
    shape = None
    for frame in frames:
        shape = shape or frame.shape
        if frame.shape != shape or frame.shape[2:] not in ((3,), (4,)) or frame.dtype != np.uint8:
            raise ValueError(f"frames must be RGB or RGBA uint8 arrays of one size, not {frame.dtype} {frame.shape}")
        yield np.ascontiguousarray(frame)
    if shape is None:
        raise KeyposeError(path, "there are no frames to write", "Choose a longer range")


def _write_pngs(path: Path, frames: Iterator[Array]) -> None:
    with (
        written_whole(frame_path(path, 1)) as first,
        tempfile.TemporaryDirectory(prefix=".keypose-", dir=path.parent) as folder,
    ):
        drafts = {}
        for number, frame in enumerate(frames, 1):
            target = frame_path(path, number)
            if target.is_dir():
                raise KeyposeError(target, "this is a folder", "Choose another name for the frames")
            drafts[target] = first if number == 1 else Path(folder, target.name)
            Image.fromarray(frame).save(drafts[target], "PNG", compress_level=3)
        for target, draft in list(drafts.items())[1:]:
            draft.replace(target)


def _write_gif(draft: Path, frames: Iterator[Array], fps: float) -> None:
    """Delays are rounded along the clip, not one by one, so 30 frames a second does not become 33."""
    held, held_since, count = next(frames).copy(), 0, 1
    with draft.open("wb") as file:
        file.write(b"GIF89a" + struct.pack("<HHBBB", held.shape[1], held.shape[0], 0xF7, _CLEAR, 0) + b"\xff" * 768)
        file.write(b"!\xff\x0bNETSCAPE2.0\x03\x01\x00\x00\x00")  # loop for ever
        for frame in frames:
            now = round(100 * count / fps)
            count += 1
            if now - held_since >= _SHORTEST_DELAY:
                file.write(_gif_frame(held, now - held_since))
                held, held_since = frame.copy(), now
        file.write(_gif_frame(held, max(round(100 * count / fps) - held_since, _SHORTEST_DELAY)) + b";")


def _gif_frame(frame: Array, delay: int) -> bytes:
    """Only the box around what is opaque is stored, with a palette of its own."""
    opaque = frame[..., 3] >= _HALF_OPAQUE if frame.shape[2] == 4 else np.ones(frame.shape[:2], bool)
    left, top, width, height = cv2.boundingRect(opaque.view(np.uint8)) if opaque.any() else (0, 0, 1, 1)
    box = np.s_[top : top + height, left : left + width]
    reduced = Image.fromarray(cv2.cvtColor(frame[box], cv2.COLOR_RGBA2RGB)).quantize(_CLEAR, Image.Quantize.FASTOCTREE)
    palette = bytes(reduced.getpalette() or ())[: 3 * _CLEAR].ljust(768, b"\xff")
    image = Image.fromarray(np.where(opaque[box], np.asarray(reduced), np.uint8(_CLEAR)))
    image.putpalette(palette)
    options = {"duration": 10 * min(delay, _LONGEST_DELAY), "transparency": _CLEAR, "disposal": 2}
    return b"".join(GifImagePlugin.getdata(image, (left, top), include_color_table=True, **options))


def _write_mp4(
    path: Path, draft: Path, frames: Iterator[Array], fps: float, codec: str | None, h264: Encoder | None
) -> tuple[str, ...]:
    if codec is not None and not (len(codec) == 4 and codec.isascii()):
        raise KeyposeError(path, f"'{codec}' is not a codec's four-letter code", f"Use {_H264} or {_MPEG4}")
    pictures = map(_for_video, frames)
    first = next(pictures)
    count, used = 0, codec or _H264

    def counted() -> Iterator[Array]:
        nonlocal count
        for picture in chain([first], pictures):
            count += 1
            yield picture

    def open_writer(code: str) -> cv2.VideoWriter:
        with _native_errors_hidden():
            return cv2.VideoWriter(str(draft), cv2.VideoWriter.fourcc(*code), fps, first.shape[1::-1])

    writer = open_writer(used)
    if not writer.isOpened() and h264 and used.lower() in _H264_CODES:
        h264(draft, counted(), fps)
    else:
        if not writer.isOpened():
            writer, used = open_writer(_MPEG4), _MPEG4
        if not writer.isOpened():
            raise KeyposeError(path, "no video encoder accepts this size and rate", "Write a .gif or .png frames")
        try:
            for picture in counted():
                writer.write(picture)
        finally:
            writer.release()
    # The writer reports no failure, not even a full disk, so read back what it left.
    with _native_errors_hidden():
        reader = cv2.VideoCapture(str(draft))
        stored = reader.get(cv2.CAP_PROP_FRAME_COUNT)
        reader.release()
    if stored < max(count, 1):
        raise KeyposeError(path, "the video came out incomplete", "Check that the disk has room")
    return (f"There is no {codec} encoder here, so {path.name} uses {used}.",) if codec and used != codec else ()


def _for_video(frame: Array) -> Array:
    """Blue, green, red over white, padded to the even size that video encoders need."""
    picture = cv2.cvtColor(frame, cv2.COLOR_RGB2BGR)
    if frame.shape[2] == 4:
        alpha = cv2.cvtColor(cv2.extractChannel(frame, 3), cv2.COLOR_GRAY2BGR)
        picture = ~cv2.multiply(~picture, alpha, scale=1 / 255)
    return cv2.copyMakeBorder(picture, 0, frame.shape[0] % 2, 0, frame.shape[1] % 2, cv2.BORDER_REPLICATE)


@contextmanager
def _native_errors_hidden() -> Iterator[None]:
    """OpenCV and FFmpeg print about each encoder they lack, past sys.stderr."""
    try:
        saved = os.dup(2)
    except OSError:  # a windowed Blender may have no console
        yield
        return
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
