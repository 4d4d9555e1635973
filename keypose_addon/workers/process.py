"""Running a worker process. Native trackers live there, so that a crash cannot take Blender down."""

import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from types import TracebackType
from typing import IO, Any, Self

from ..errors import KeyposeError
from .messages import Message, receive

SILENCE_LIMIT_S = 120.0  # a worker reports every frame; this allows for a cold start under a virus scanner
_AWAY_S = 1.0  # a longer gap between polls means that the machine slept, which is not the child's silence
_DOCTOR = "Run `keypose doctor` to see what is missing"


def _environment() -> dict[str, str]:
    """The child cannot import an installed extension by its Blender name, nor see Blender's wheels folder."""
    folders = [str(Path(__file__).resolve().parents[2])]
    if (spec := find_spec("mediapipe")) and spec.origin:
        folders.append(str(Path(spec.origin).parents[1]))
    folders.append(os.environ.get("PYTHONPATH", ""))
    return os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, folders)),
        "OPENBLAS_NUM_THREADS": "1",
        "MALLOC_ARENA_MAX": "1",  # or glibc keeps each closed landmarker's memory in an arena of its own
    }


def last_words(log: IO[bytes], exit_code: int | None) -> str:
    """Why a child ended. Exit code 1 is a Python exception, whose last line names it."""
    log.seek(0)
    lines = log.read().decode(errors="replace").strip().splitlines()
    return lines[-1][:200] if lines and exit_code == 1 else f"exit code {exit_code}"


class Worker:
    """A child that runs `keypose_addon.<module>` on one job (see `child.serve`). Closing it ends the child."""

    def __init__(self, module: str, job: dict[str, Any], subject: object) -> None:
        self._subject = subject
        self._log = tempfile.TemporaryFile()  # noqa: SIM115  (lives as long as the child)
        self._messages: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._polled_at, self._silent_s = time.monotonic(), 0.0
        self.finished = False
        inherited = ["-B"] * sys.dont_write_bytecode + ["-s"] * sys.flags.no_user_site
        self.process = subprocess.Popen(
            [sys.executable, "-P", *inherited, "-m", f"keypose_addon.{module}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=_environment(),
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()
        assert self.process.stdin
        with suppress(OSError):  # a child that is dead already is reported by `poll`
            self.process.stdin.write(json.dumps(job).encode() + b"\n")
            self.process.stdin.flush()

    def _listen(self) -> None:
        assert self.process.stdout
        while message := receive(self.process.stdout):
            self._messages.put(message)
        self._messages.put(None)

    def poll(self, wait_s: float = 0.0) -> Message | None:
        """The next message, if one comes in time. Sets `finished` at the end of the job; raises if it failed."""
        try:
            message = self._messages.get(timeout=wait_s)
        except queue.Empty:
            last, self._polled_at = self._polled_at, time.monotonic()
            self._silent_s += min(self._polled_at - last, wait_s + _AWAY_S)
            if self._silent_s > SILENCE_LIMIT_S:
                raise KeyposeError(self._subject, "the tracker stopped answering", _DOCTOR) from None
            return None
        self._polled_at, self._silent_s = time.monotonic(), 0.0
        if message is None:
            raise KeyposeError(self._subject, f"the tracker crashed ({self._last_words()})", _DOCTOR)
        if "error" in message.header:
            raise KeyposeError(*message.header["error"])
        self.finished = "finished" in message.header
        return None if self.finished else message

    def _last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(timeout=1)
        return last_words(self._log, self.process.returncode)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        self._listener.join(timeout=1)
        for stream in (self.process.stdin, self.process.stdout, self._log):
            with suppress(OSError):
                assert stream
                stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()
