"""The batch's end of a worker process, which it replaces whenever it dies."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import IO

from ..workers.process import inherited_environment, last_words
from . import worker
from .jobs import FAILED, NOT_RUN, Job, Result

MOST_ATTEMPTS = 3  # a job that takes this many workers down with it is the cause
_JOBS_A_WORKER = 100  # then a fresh one starts, so that nothing that Blender leaks adds up


def _command() -> list[str]:
    """Inside Blender, Python's own program has no bpy, so the worker is another Blender."""
    bpy = sys.modules.get("bpy")
    blender = bpy.app.binary_path if bpy else ""
    folders = [*map(os.path.abspath, sys.path), str(Path(__file__).resolve().parents[2])]
    if bpy and not blender:  # the module adds folders of its own, which would hide it from a fresh Python
        own = Path(bpy.utils.resource_path("LOCAL")).resolve()
        folders = [folder for folder in folders if not Path(folder).resolve().is_relative_to(own)]
    code = f"import sys, importlib; sys.path[:] = {folders!a}; importlib.import_module({worker.__name__!a}).serve()"
    if blender:
        return [blender, "--background", "--python-exit-code", "1", "--python-expr", code]
    return [sys.executable, "-P", "-c", code]


class Baker:
    """Runs jobs one at a time. Only `stop` may be called from another thread."""

    def __init__(self, cores: int = 1, timeout_s: float = 0.0) -> None:
        self.cores, self.timeout_s = cores, timeout_s
        self._process: subprocess.Popen[bytes] | None = None
        self._log: IO[bytes] | None = None
        self._served = 0
        self._stopped = False
        self._lock = threading.RLock()

    def run(self, job: Job) -> Result:
        began, job = time.monotonic(), replace(job, settings=job.settings | {"cores": self.cores})
        for attempt in range(1, MOST_ATTEMPTS + 1):
            if self._served >= _JOBS_A_WORKER:
                self._end()
            tried = time.monotonic()
            result = self._ask(job)
            if self._stopped:
                return result if result and result.status != FAILED else Result(NOT_RUN)
            if self.timeout_s and time.monotonic() - tried >= self.timeout_s and not (result and not result.error):
                result = Result(FAILED, f"{job.input}: it took over {self.timeout_s:g} s. Raise --timeout, or trim it.")
            if result is None:
                cause = self._end()
                if attempt < MOST_ATTEMPTS:
                    continue
                remedy = "Try it alone with `keypose bake`, or lower --cores if memory ran out"
                result = Result(FAILED, f"{job.input}: its worker died {attempt} times ({cause}). {remedy}.")
            break
        assert result
        return replace(result, seconds=round(time.monotonic() - began, 2), attempts=attempt)

    def stop(self) -> None:
        self._stopped = True
        self._end()

    def _ask(self, job: Job) -> Result | None:
        """None if the worker ended without an answer."""
        with self._lock:
            if self._stopped:
                return None
            process = self._process = self._process or self._start()
        assert process.stdin and process.stdout
        self._served += 1
        alarm = threading.Timer(self.timeout_s, self._end)
        if self.timeout_s:
            alarm.start()
        try:
            with suppress(OSError, ValueError):
                process.stdin.write(json.dumps(asdict(job)).encode() + b"\n")
                process.stdin.flush()
                for line in process.stdout:
                    if line.startswith(worker.REPLY_MARK):
                        return Result(**json.loads(line.removeprefix(worker.REPLY_MARK)))
            return None
        finally:
            alarm.cancel()

    def _start(self) -> "subprocess.Popen[bytes]":
        self._log, self._served = tempfile.TemporaryFile(), 0  # noqa: SIM115  (lives as long as the child)
        return subprocess.Popen(
            _command(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=inherited_environment() | dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1"),
            # Out of reach of whatever ends the batch, so that it lives to remove its drafts.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def _end(self) -> str:
        """End the worker, and say how it went."""
        with self._lock:
            process, log, self._process, self._served = self._process, self._log, None, 0
            if process is None:
                return "it was stopped"
            assert process.stdin and process.stdout and log
            with suppress(OSError):
                process.stdin.close()
            try:
                process.wait(worker.GRACE_S + 1)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
            with log, process.stdout:
                return last_words(log, process.returncode)
