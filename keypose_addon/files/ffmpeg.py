"""FFmpeg and OpenCV, loaded so that they print nothing, and FFmpeg's frames turned as their files ask."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any

import numpy as np

from ..arrays import Array


@contextmanager
def _native_errors_hidden() -> Iterator[None]:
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


# Each wheel holds an FFmpeg, and macOS remarks on the two camera classes that they share. Neither class is used.
with _native_errors_hidden() if sys.platform == "darwin" else nullcontext():
    import av
    import cv2

getattr(cv2.utils, "logging", cv2).setLogLevel(0)  # silent; later OpenCVs moved the function

__all__ = ["Turn", "av", "cv2", "opened", "turn_of", "turned"]

Turn = tuple[bool, bool, bool]
"""Whether rows and columns change places, and then whether the picture is flipped across and down."""


def opened(source: str | IO[bytes], containers: str) -> av.container.InputContainer:
    """For reading as one of these formats, and never over a network. Tags in another encoding do not matter."""
    lenient: dict[str, Any] = {"metadata_errors": "ignore"} if av.__version__.startswith("18.") else {}
    return av.open(
        source, "r", container_options={"format_whitelist": containers, "protocol_whitelist": "file"}, **lenient
    )


def turn_of(frame: av.VideoFrame) -> Turn:
    """What a phone's rotation flag or a photo's EXIF tag asks for, to the nearest quarter turn."""
    matrix = frame.side_data.get("DISPLAYMATRIX")
    if matrix is None:
        return False, False, False
    x_to_x, x_to_y, _, y_to_x, y_to_y = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
    if abs(x_to_y) > abs(x_to_x):
        return True, y_to_x < 0, x_to_y < 0
    return False, x_to_x < 0, y_to_y < 0


def turned(picture: Array, turn: Turn) -> Array:
    swapped, across, down = turn
    picture = cv2.transpose(picture) if swapped else picture
    if across or down:
        return cv2.flip(picture, -1 if across and down else int(across))
    return np.ascontiguousarray(picture)
