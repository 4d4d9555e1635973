"""A video's picture at any of its times, decoded by a worker a second at a time, around the one that is on show."""

import math
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from ..arrays import Array
from ..errors import KeyposeError
from ..workers.process import Worker

_AHEAD_S, _BEHIND_S = 10, 3  # that are decoded before they are asked for
_MOST_BYTES = 200_000_000  # about a minute of pictures; those furthest from the one on show go first
_IDLE_S = 10.0  # for which the worker waits for more scrubbing. On Windows it holds the file open


@dataclass(frozen=True)
class Facts:
    seconds: float  # 0 where the file does not say
    fps: float  # on average
    size: tuple[int, int]


class FootagePreview:
    """Nothing happens except in `poll`. Blender's own movie player cannot read all that Keypose does."""

    def __init__(self, source: Path, source_fps: float = 0.0) -> None:
        self.source, self.source_fps = source, source_fps
        self.facts: Facts | None = None
        self.failure = ""
        self.wanted = 0.0  # the time on show
        self._seconds: dict[int, dict[float, Array]] = {}
        self._coming: int | None = None
        self._last = math.inf  # the last second that has pictures
        self._worker: Worker | None = None
        self._busy_at = 0.0

    def _second(self, when: float) -> int:
        stated = math.ceil(self.facts.seconds) - 1 if self.facts and self.facts.seconds else math.inf
        return int(max(min(when, self._last, stated), 0))

    def picture_at(self, when: float) -> tuple[float, Array] | None:
        """The nearest picture's time and its JPEG; None while that has not come."""
        second = self._second(when)
        own = self._seconds.get(second)
        if own is None or (second == self._coming and not any(each >= when for each in own)):
            return None
        near = [each for step in (-1, 0, 1) for each in self._seconds.get(second + step, {}).items()]
        return min(near, key=lambda each: abs(each[0] - when), default=None)

    def poll(self, reads_ahead: bool = True) -> bool:
        """Take in what has come and ask for more. Says whether there is reason to poll again."""
        try:
            self._receive()
            if self._coming is None and not self.failure:
                self._ask(reads_ahead)
        except KeyposeError as error:
            self.failure = str(error)
        has_all = len(self._seconds) > self._second(sys.maxsize)
        if self.failure or (self._coming is None and (has_all or time.monotonic() - self._busy_at > _IDLE_S)):
            self.close()
        return self._worker is not None

    def _receive(self) -> None:
        if self._worker is None or self._coming is None:
            return
        self._busy_at = time.monotonic()
        while message := self._worker.poll():
            if "time" in (header := message.header):
                seconds, fps, size = header["facts"]
                self.facts = Facts(seconds, fps, tuple(size))
                self._seconds[self._coming][header["time"]] = message.arrays["jpeg"]
            elif header["is_last"]:
                self._last = min(self._last, self._coming - (not self._seconds[self._coming]))
        if self._worker.finished:
            self._coming = None

    def _ask(self, reads_ahead: bool) -> None:
        now = self._second(self.wanted)
        steps = (*range(_AHEAD_S), *range(-_BEHIND_S, 0)) if reads_ahead else (0,)
        around = [self._second(now + step) for step in steps]
        if (second := next((each for each in around if each not in self._seconds), None)) is None:
            return
        for far in sorted(self._seconds.keys() - around, key=lambda each: -abs(each - now)):
            if sum(jpeg.size for each in self._seconds.values() for jpeg in each.values()) > _MOST_BYTES:
                del self._seconds[far]
        if self._worker is None:
            self._worker = Worker("background.footage_server", None, self.source, "decoder", reports_often=False)
        self._worker.send({"video": str(self.source), "fps": self.source_fps, "second": second})
        self._coming, self._seconds[second], self._busy_at = second, {}, time.monotonic()

    def close(self) -> None:
        """End the worker. What has come stays, and a later `poll` starts another."""
        if self._worker:
            self._worker.close()
        if self._coming is not None:
            del self._seconds[self._coming]
        self._worker = self._coming = None
