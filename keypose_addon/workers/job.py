"""Long work in a worker process, which a timer polls, so that Blender's window never waits for it."""

import pickle
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import KeyposeError
from ..progress import Progress
from .messages import Message
from .pace import Pace
from .pickling import unpickled
from .process import Worker, environment

Work = Callable[[Progress], Any]
"""A function of this library that needs no bpy, or a `partial` of one."""

_spare: Worker | None = None  # idle, with the solver loaded, which spares the next job a second or more


def close_spare_worker() -> None:
    global _spare
    if _spare:
        _spare.close()
    _spare = None


def _take_spare() -> Worker | None:
    global _spare
    if _spare and (_spare.process.poll() is not None or _spare.environment != environment()):
        close_spare_worker()
    worker, _spare = _spare, None
    return worker


class Job:
    """Nothing is heard of the work except in `poll`."""

    def __init__(self, work: Work) -> None:
        self.pace = Pace()
        self.glimpse: Any = None  # the latest that the work gave its `progress.watcher`
        self._result: Any = None
        self._error: Exception | None = None
        self._worker: Worker | None = None
        self._request: Path | None = None
        try:
            # In a file, since writing much to a pipe would wait until a new worker has started.
            with tempfile.NamedTemporaryFile(prefix="keypose-", delete=False) as file:
                self._request = Path(file.name)
                pickle.dump(work, file)
            self._worker = _take_spare() or Worker(
                "workers.job_server", None, "Keypose", role="background process", reports_often=False
            )
            self._worker.send({"work": file.name})
        except OSError as error:
            self.cancel()
            cause = f"its background process cannot be started ({error.strerror or error})"
            raise KeyposeError("Keypose", cause, "Free some memory, and room in the temporary folder") from error

    @property
    def done(self) -> bool:
        return self._worker is None

    def poll(self) -> None:
        """Take in what the worker has sent."""
        global _spare
        if (worker := self._worker) is None:
            return
        try:
            while message := worker.poll():
                self._take(message)
        except KeyposeError as error:
            self._error = error
        if not (worker.finished or self._error):
            return
        if worker.finished:
            close_spare_worker()
            _spare, self._worker = worker, None
        self.cancel()

    def _take(self, message: Message) -> None:
        if "progress" in message.header:
            stage, share = message.header["progress"]
            self.pace.note(stage, share, time.monotonic())
        elif "glimpse" in message.header:
            self.glimpse = unpickled(message.arrays["pickle"].tobytes())
        elif "bug" in message.header:
            self._error = RuntimeError(f"In the background process:\n{message.header['bug']}")
        else:
            self._result = unpickled(message.arrays["pickle"].tobytes())

    def result(self) -> Any:
        """What the finished work returned or raised."""
        if self._error:
            raise self._error
        return self._result

    def cancel(self) -> None:
        """End the worker, if it is still at this job. Trackers that it started end with it."""
        if self._worker:
            self._worker.close()
        if self._request:
            with suppress(OSError):
                self._request.unlink()
        self._worker = self._request = None
