"""The lens that a phone or camera wrote into its file."""

import math
import struct
from contextlib import suppress
from pathlib import Path

from ...files.boxes import boxes, top_box
from ...files.pictures import exif_value

_KEY = b"com.apple.quicktime.camera.focal_length.35mm_equivalent"
_MOST_INDEX_BYTES = 64_000_000  # hours of video
_LONG_SIDE_MM = 34.6  # of a 4:3 sensor with the diagonal of 35 mm film; video uses its whole width
_LIKELY_MM = (10, 400)
_TEXT, _FLOATS = 1, {23: ">f", 24: ">d"}  # QuickTime's types of value; the others here are whole numbers


def _number(data: bytes) -> float:
    kind, value = int.from_bytes(data[1:4]), data[8:]
    if kind == _TEXT:
        return float(value.decode().lower().removesuffix("mm"))
    return struct.unpack(_FLOATS[kind], value)[0] if kind in _FLOATS else int.from_bytes(value)


def _in_movie(index: bytes) -> float:
    """An iPhone puts it in the video track, where FFmpeg does not look."""
    for name, box in boxes(index):
        if name in (b"trak", b"udta") and (found := _in_movie(box)):
            return found
        if name == b"meta":
            parts = dict(boxes(box if box[4:8] == b"hdlr" else box[4:]))  # MP4's has a version, QuickTime's none
            keys = [key for _, key in boxes(parts.get(b"keys", b"")[8:])]
            if _KEY in keys:
                item = dict(boxes(parts[b"ilst"]))[(keys.index(_KEY) + 1).to_bytes(4)]
                return _number(dict(boxes(item))[b"data"])
    return 0.0


def stated_fov(file: Path) -> float:
    """Degrees across the long side; 0 where the file does not say, or says nonsense."""
    millimetres = 0.0
    with suppress(OSError, ValueError, LookupError, OverflowError, RecursionError, struct.error):
        if file.suffix.lower() in (".jpg", ".jpeg"):
            millimetres = float(exif_value(file.read_bytes(), "FocalLengthIn35mmFilm"))
        else:
            with file.open("rb") as opened:
                millimetres = _in_movie(top_box(opened, b"moov", _MOST_INDEX_BYTES))
    is_likely = _LIKELY_MM[0] <= millimetres <= _LIKELY_MM[1]
    return math.degrees(2 * math.atan(_LONG_SIDE_MM / 2 / millimetres)) if is_likely else 0.0
