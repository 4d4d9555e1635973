"""Polling the live worker: the newest frame for the rig, and every frame for a recording."""

import sys
import time
from collections import deque
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ..capture.footage import macos_camera
from ..errors import KeyposeError
from ..files import require_file
from ..settings import Settings
from ..settings.stream import Stream
from ..workers.installation import MEND
from ..workers.process import Worker
from .frame import Frame, from_message
from .recording import Recording

_CATCH_UP_S = 0.02  # how long to wait for the next of the frames that piled up while Blender was busy
_RATE_FRAMES = 30  # over which the frame rate is averaged


def start_worker(
    source: int | Path, settings: Settings, stream: Stream | None, shown: bool = True, seconds: float = 0.0
) -> Worker:
    """`source` is a camera's number or a video. Unless it is `shown`, the worker tells only each pose's time."""
    if isinstance(source, Path):
        require_file(source)
    subject = f"Camera {source}" if isinstance(source, int) else str(source)
    job: dict[str, object] = {"source": source if isinstance(source, int) else subject, "subject": subject}
    job |= {"settings": asdict(settings), "stream": stream, "shown": shown, "seconds": seconds}
    # macOS ends a process that asks for the camera on behalf of a program that has no right to it.
    remedy = macos_camera.REMEDY if sys.platform == "darwin" and isinstance(source, int) else MEND
    return Worker("live.worker", job, subject, remedy=remedy)


class Session:
    def __init__(self, source: int | Path, settings: Settings, stream: Stream | None = None) -> None:
        self.record_from: float | None = None  # by `time.perf_counter`
        self._recording = Recording()
        self._arrivals: deque[float] = deque(maxlen=_RATE_FRAMES)
        self._worker: Worker | None = start_worker(source, settings, stream)

    def newest(self) -> Frame | None:
        """The newest frame, if one has come since the last call. Raises once the camera has failed."""
        newest, wait_s = None, 0.0
        while self._worker and (message := self._worker.poll(wait_s)):
            frame = from_message(message)
            self._arrivals.append(frame.time)
            if self.record_from is not None and frame.time >= self.record_from:
                self._recording.add(frame)
            newest, wait_s = (newest, _CATCH_UP_S) if frame.picture is None else (frame, 0.0)
        return newest

    @property
    def fps(self) -> float:
        arrivals = self._arrivals
        return (len(arrivals) - 1) / (arrivals[-1] - arrivals[0]) if len(arrivals) > 1 else 0.0

    def record(self, countdown_s: float) -> None:
        self._recording = Recording()
        self.record_from = time.perf_counter() + countdown_s

    def close(self) -> None:
        """End the worker, which frees the camera. Frames that it still holds go into the recording first."""
        if self._worker:
            with self._worker, suppress(KeyposeError):
                while self.record_from is not None and self.newest():
                    pass
        self._worker = None

    def save_recording(self) -> Path | None:
        """The capture file of what was recorded. None if nothing was."""
        return self._recording.save()
