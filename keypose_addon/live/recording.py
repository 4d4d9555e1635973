"""The frames of a live take, saved as a capture file: landmarks, and no pictures."""

import time
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from ..capture.data import Capture, join_captures, select_frames
from ..capture.storage.capture_file import save_capture
from ..files import recordings_folder
from .frame import Frame


class Recording:
    def __init__(self) -> None:
        self._captures: list[Capture] = []
        self._detail_times: list[float] = []

    def add(self, frame: Frame) -> None:
        self._captures.append(frame.capture)
        self._detail_times.append(frame.detail_time)

    def _joined(self) -> Capture:
        """Live, hands and face trail the body. Now each frame can have those that were seen nearest to it."""
        capture = join_captures(self._captures)
        seen_at, first_with = np.unique(self._detail_times, return_index=True)
        nearest = first_with[np.interp(capture.times, seen_at, np.arange(len(seen_at))).round().astype(int)]
        person = replace(select_frames(capture.people[0], nearest), body=capture.people[0].body)
        return replace(capture, times=capture.times - capture.times[0], people=(person,))

    def save(self) -> Path | None:
        if len(self._captures) < 2:
            return None
        stem = recordings_folder() / time.strftime("Live %Y-%m-%d %H-%M-%S")
        names = (Path(f"{stem}{f' {number}' if number > 1 else ''}.npz") for number in count(1))
        path = next(name for name in names if not name.exists())
        save_capture(self._joined(), path)
        return path
