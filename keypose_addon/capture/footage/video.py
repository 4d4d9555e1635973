"""Any picture input (a video, a photo, an image sequence) as upright RGB frames with true timestamps."""

import math
from collections.abc import Iterator
from pathlib import Path

from ...arrays import Array
from .decoder import Decoder
from .sources import source_files, still_files

_ASSUMED_FPS = 30.0  # for an input that states no rate
_MOST_FPS = 62.0  # more frames add time and no motion; a phone's "60" may be a little over
_INSTANT_S = 1e-6  # times are rounded to this


class Video:
    """Time 0 is the first frame. `fps` is for inputs that state no rate; `threads` 0 lets the decoder choose."""

    def __init__(self, path: Path, fps: float = 0.0, threads: int = 0, most_fps: float = _MOST_FPS) -> None:
        self.path = path
        self._notes: list[str] = []
        files = source_files(path)
        self.first_file = files[0]
        if still_files(path):
            from .stills import Stills

            self._source: Stills | Decoder = Stills(files, fps or _ASSUMED_FPS)
            if len(files) > 1 and not fps:
                self._notes.append(
                    f"{len(files)} pictures from {files[0].name} on were read as a sequence at {_ASSUMED_FPS:g} frames "
                    "a second. Set Source Frame Rate (--source-fps) for another rate."
                )
        else:
            self._source = Decoder(path, fps or _ASSUMED_FPS, threads)
        self._stride = math.ceil(self._source.fps / most_fps)
        self.fps = self._source.fps / self._stride  # of the frames given, at most; their times are what counts
        self.stated_duration, self.stated_fps = self._source.stated_duration, self._source.fps

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should know of the frames read so far."""
        return (*self._notes, *self._source.warnings)

    def frames(self, start: float = 0.0, end: float = 0.0) -> Iterator[tuple[float, Array]]:
        """Each frame's time in seconds and its picture, from `start` to `end` (0 for all). Later spans may follow."""
        return self._source.frames(start, end + _INSTANT_S / 2 if end else math.inf, self._is_wanted)

    def reaches(self, time: float) -> bool:
        """Whether the footage goes on to `time`."""
        return self._source.reaches(time)

    def close(self) -> None:
        self._source.close()

    def _is_wanted(self, previous: float, time: float) -> bool:
        """Keep the first frame of each tick, so that the choice is the same wherever reading began."""
        ticks = [math.floor(moment * self.fps + 0.5 / self._stride) for moment in (previous, time)]
        return self._stride == 1 or ticks[0] != ticks[1]
