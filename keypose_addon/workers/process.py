"""Running a worker process. Native trackers live there, so that a crash cannot take Blender down."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import IO, Any, Self

from ..errors import KeyposeError
from ..files import IN_EXTENSION, cache_folder
from .installation import MEND, folder_of, require_pinned_mediapipe, require_system
from .messages import Message, take_message
from .pipes import read_waiting, widen

SILENCE_LIMIT_S = 120.0  # a worker reports every frame; this allows for a cold start under a virus scanner
_AWAY_S = 1.0  # a longer gap between polls means that the machine slept, which is not the child's silence
_NEXT_PIECE_S = 0.02  # a message that overfills the pipe comes in pieces, each as soon as its writer gets a core


def inherited_environment() -> dict[str, str]:
    """Without Python's own variables where this process ignores them, as Blender does. They are another Python's."""
    ignored = sys.flags.ignore_environment or __name__.startswith("bl_ext.")
    return {name: value for name, value in os.environ.items() if not (ignored and name.upper().startswith("PYTHON"))}


def environment() -> dict[str, str]:
    """The child cannot import an installed extension by its Blender name, nor see the folders Blender gave it."""
    inherited, folders = inherited_environment(), [str(Path(__file__).resolve().parents[2])]
    if wheel := folder_of("mediapipe"):
        folders.append(str(wheel.parent))
    folders.append(inherited.get("PYTHONPATH", ""))
    return inherited | {
        "PYTHONPATH": os.pathsep.join(filter(None, folders)),
        "KEYPOSE_CACHE": str(cache_folder()),
        "KEYPOSE_IN_EXTENSION": "1" if IN_EXTENSION else "",
        "OPENBLAS_NUM_THREADS": "1",
        "MALLOC_ARENA_MAX": "1",  # or glibc keeps each closed landmarker's memory in an arena of its own
    }


def last_words(log: IO[bytes], exit_code: int | None) -> str:
    """Why a child ended. Exit code 1 is a Python exception, whose last line names it."""
    log.seek(0)
    lines = log.read().decode(errors="replace").strip().splitlines()
    return lines[-1][:200] if lines and exit_code == 1 else f"exit code {exit_code}"


class Worker:
    """A child that runs `keypose_addon.<module>` on a job (see `child.serve`). Closing it ends the child.

    It is heard only in `poll`, so it needs no thread. One that `reports_often` has hung if it falls silent.
    """

    def __init__(
        self,
        module: str,
        job: dict[str, Any] | None,
        subject: object,
        role: str = "tracker",
        reports_often: bool = True,
        remedy: str = MEND,
    ) -> None:
        require_system()
        if role == "tracker":
            require_pinned_mediapipe()
        self._subject, self._role, self._reports_often, self._remedy = subject, role, reports_often, remedy
        self._log = tempfile.TemporaryFile()  # noqa: SIM115  (lives as long as the child)
        self._received = bytearray()
        self._polled_at, self._silent_s = time.monotonic(), 0.0
        self.finished = False
        self.environment = environment()
        inherited = ["-B"] * sys.dont_write_bytecode + ["-s"] * sys.flags.no_user_site
        self.process = subprocess.Popen(
            [sys.executable, "-P", *inherited, "-m", f"keypose_addon.{module}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=self.environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self.process.stdout
        self._pipe = self.process.stdout.fileno()
        widen(self._pipe)
        if job is not None:
            self.send(job)

    def send(self, job: dict[str, Any]) -> None:
        assert self.process.stdin
        self.finished = False
        with suppress(OSError):  # a child that is dead already is reported by `poll`
            self.process.stdin.write(json.dumps(job).encode() + b"\n")
            self.process.stdin.flush()

    def _receive(self, wait_s: float) -> Message | None:
        while (message := take_message(self._received)) is None:
            piece = read_waiting(self._pipe, max(wait_s, _NEXT_PIECE_S) if self._received else wait_s)
            if piece is None:
                return None
            if not piece:
                raise KeyposeError(self._subject, f"the {self._role} crashed ({self._last_words()})", self._remedy)
            self._received += piece
        return message

    def poll(self, wait_s: float = 0.0) -> Message | None:
        """The next message, if one comes in time. Sets `finished` at the end of the job; raises if it failed."""
        message = self._receive(wait_s)
        last, self._polled_at = self._polled_at, time.monotonic()
        if message is None:
            self._silent_s += min(self._polled_at - last, wait_s + _AWAY_S)
            if self._reports_often and self._silent_s > SILENCE_LIMIT_S:
                raise KeyposeError(self._subject, f"the {self._role} stopped answering", self._remedy)
            return None
        self._silent_s = 0.0
        self.finished = "finished" in message.header or "error" in message.header
        if "error" in message.header:
            raise KeyposeError(*message.header["error"])
        return None if self.finished else message

    def _last_words(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(timeout=1)
        return last_words(self._log, self.process.returncode)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for stream in (self.process.stdin, self.process.stdout, self._log):
            with suppress(OSError):
                assert stream
                stream.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()
