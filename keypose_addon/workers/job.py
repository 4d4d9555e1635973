"""Long work on a thread, so that Blender's window never waits for it."""

import threading
import time
from collections.abc import Callable
from typing import Any

from ..progress import Cancelled, Progress

_SETTLE_S = 1.0  # a stage's pace is not worth quoting before it has moved for this long


class Job:
    """Runs `work(progress)`, which must not touch bpy. Its state can be read from any thread."""

    def __init__(self, work: Callable[[Progress], Any], stage: str = "Starting") -> None:
        self.stage, self.share = stage, 0.0
        self.seconds_left: float | None = None
        self.cancelled = False
        self._pace_from: tuple[float, float] | None = None
        self._result: Any = None
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), name="Keypose job", daemon=True)
        self._thread.start()

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            self._result = work(self._progress)
        except Exception as error:
            self._error = error

    def _progress(self, stage: str, share: float) -> None:
        if self.cancelled:
            raise Cancelled
        if stage != self.stage or share < self.share:
            self._pace_from = self.seconds_left = None
        self.stage, self.share = stage, share
        now = time.monotonic()
        # Timed from the first step, since starting the tracker says nothing of its pace.
        if self._pace_from is None and share > 0:
            self._pace_from = (now, share)
        elif self._pace_from and now - self._pace_from[0] > _SETTLE_S and share > self._pace_from[1]:
            self.seconds_left = (now - self._pace_from[0]) * (1 - share) / (share - self._pace_from[1])

    @property
    def done(self) -> bool:
        return not self._thread.is_alive()

    @property
    def status(self) -> str:
        """Such as "Tracking 40%, 1:05 left"."""
        text = f"{self.stage} {self.share:.0%}" if self.share else self.stage
        if (left := self.seconds_left) is None:
            return text
        minutes, seconds = divmod(int(left) + 1, 60)
        return f"{text}, {minutes}:{seconds:02} left" if minutes else f"{text}, {seconds} s left"

    def result(self) -> Any:
        """Wait for the work, and return or raise what it did."""
        self._thread.join()
        if self._error:
            raise self._error
        return self._result

    def cancel(self, wait_s: float = 0.0) -> None:
        """The work stops at its next progress report, and ends its worker process."""
        self.cancelled = True
        self._thread.join(wait_s)
