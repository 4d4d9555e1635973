"""Following the live worker from a thread: the newest frame for the rig, and every frame for a recording."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..capture.models import models_folder
from ..files import require_file
from ..progress import Progress
from ..settings import Settings
from ..workers.job import Job
from ..workers.latest_value import Latest
from ..workers.process import Worker
from .frame import Frame, from_message
from .recording import Recording

_POLL_S = 0.05  # how soon closing takes effect
_CLOSING_S = 2.0
_RATE_FRAMES = 30  # over which the frame rate is averaged


class Session:
    """`source` is a camera's number or a video. `prepare` turns each frame into a pose, off the main thread."""

    def __init__(self, source: int | Path, settings: Settings, prepare: Callable[[Frame], Any]) -> None:
        if isinstance(source, Path):
            require_file(source)
        self.record_from: float | None = None  # by `time.perf_counter`
        self._recording = Recording()
        self._newest = Latest[tuple[Frame, Any]]()
        self._arrivals: deque[float] = deque(maxlen=_RATE_FRAMES)
        self._job = Job(lambda progress: self._follow(source, settings, prepare, progress))

    def _follow(
        self, source: int | Path, settings: Settings, prepare: Callable[[Frame], Any], progress: Progress
    ) -> None:
        subject = f"Camera {source}" if isinstance(source, int) else str(source)
        job: dict[str, Any] = {"source": source if isinstance(source, int) else subject, "subject": subject}
        job |= {"settings": asdict(settings), "models": str(models_folder(progress))}
        with Worker("live.worker", job, subject) as worker:
            while True:
                progress("Live", 0.0)
                frame, message = None, worker.poll(_POLL_S)
                while message:
                    frame = from_message(message)
                    self._arrivals.append(frame.time)
                    if (start := self.record_from) is not None and frame.time >= start:
                        self._recording.add(frame)
                    message = worker.poll()
                if frame:
                    self._newest.put((frame, prepare(frame)))

    def newest(self) -> tuple[Frame, Any] | None:
        """The newest frame and its pose, if one has come since the last call. Raises once the camera has failed."""
        if self._job.done and not self._job.cancelled:
            self._job.result()
        return self._newest.take()

    @property
    def fps(self) -> float:
        arrivals = self._arrivals.copy()
        return (len(arrivals) - 1) / (arrivals[-1] - arrivals[0]) if len(arrivals) > 1 else 0.0

    def record(self, countdown_s: float) -> None:
        self._recording = Recording()
        self.record_from = time.perf_counter() + countdown_s

    def close(self) -> None:
        """End the worker, which frees the camera."""
        self._job.cancel(_CLOSING_S)

    def save_recording(self) -> Path | None:
        """The capture file of what was recorded. None if nothing was."""
        return self._recording.save()
