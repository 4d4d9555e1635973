"""Decoding footage into upright frames with true timestamps."""

import os
from collections.abc import Iterator
from pathlib import Path

from ..arrays import Array
from ..errors import KeyposeError
from ..files import require_file

# FFmpeg would print its own complaints beside our one line.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
os.environ.setdefault("OPENCV_LOG_LEVEL", "OFF")

import cv2

_FALLBACK_FPS = 30.0  # for a file that states no rate


class Video:
    """One pass over a video file. Time 0 is its first frame."""

    def __init__(self, path: Path) -> None:
        require_file(path)
        self.path = path
        self._reader = cv2.VideoCapture(str(path.absolute()), cv2.CAP_FFMPEG)
        self._reader.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)
        if not self._reader.grab():
            raise KeyposeError(path, "it is not a video that can be decoded", "Use an .mp4, .mov, .webm or .avi file")
        stated = self._reader.get(cv2.CAP_PROP_FPS)
        self.fps = stated if stated > 0 else _FALLBACK_FPS
        # Only for progress: the header's count is wrong in trimmed files.
        self.stated_duration = max(self._reader.get(cv2.CAP_PROP_FRAME_COUNT), 1) / self.fps

    def frames(self, start: float = 0.0, end: float = 0.0) -> Iterator[tuple[float, Array]]:
        """Each frame's time in seconds and its RGB picture, from `start` up to `end` (0 for all)."""
        first = self._reader.get(cv2.CAP_PROP_POS_MSEC)
        time = 0.0
        try:
            while not 0 < end < time:
                if time >= start:
                    decoded, picture = self._reader.retrieve()
                    if decoded:
                        yield time, cv2.cvtColor(picture, cv2.COLOR_BGR2RGB)
                if not self._reader.grab():
                    break
                stamp = (self._reader.get(cv2.CAP_PROP_POS_MSEC) - first) / 1000
                time = stamp if stamp > time else time + 1 / self.fps
        finally:
            self._reader.release()
