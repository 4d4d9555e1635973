"""A worker that crashes, hangs or is orphaned never takes its parent along, nor outlives it."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict

import pytest

from keypose_addon.capture import track
from keypose_addon.capture.models import models_folder
from keypose_addon.capture.request import Request
from keypose_addon.errors import KeyposeError
from keypose_addon.progress import Cancelled
from keypose_addon.settings import Settings
from keypose_addon.workers import process

from ..workers.polling import is_running

posix = pytest.mark.skipif(sys.platform != "linux", reason="uses signals and /proc")
SETTINGS = Settings(cache=False, hands=False, face=False, cores=2)


@pytest.fixture
def workers(monkeypatch):
    """The real workers that tracking starts. Each must be gone afterwards."""
    started = []

    class Noted(process.Worker):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            started.append(self.process)

    monkeypatch.setattr(track, "Worker", Noted)
    yield started
    assert started and all(child.poll() is not None for child in started)


@posix
def test_crash(workers, wave_video):
    with pytest.raises(KeyposeError, match=r"take\.mp4: the tracker crashed \(exit code -9\)"):
        track.track_video(wave_video, SETTINGS, lambda *_: workers[0].kill())


@posix
def test_hang(workers, wave_video, monkeypatch):
    monkeypatch.setattr(process, "SILENCE_LIMIT_S", 0.3)
    with pytest.raises(KeyposeError, match="stopped answering"):
        track.track_video(wave_video, SETTINGS, lambda *_: workers[0].send_signal(signal.SIGSTOP))


@posix
def test_a_bake_carries_on_after_the_whole_machine_has_slept(monkeypatch, wave_video):
    job = {"video": str(wave_video), "models": str(models_folder()), "request": asdict(Request.of(SETTINGS))}
    with process.Worker("capture.tracking.footage", job | {"worker": 0, "workers": 1, "threads": 1}, "clip") as worker:
        assert worker.poll(60)
        worker.process.send_signal(signal.SIGSTOP)
        while worker.poll(0.1):
            pass
        monkeypatch.setattr(process, "SILENCE_LIMIT_S", 2.0)
        time.sleep(2.1)
        assert worker.poll() is None  # the parent is the first to wake
        worker.process.send_signal(signal.SIGCONT)
        assert worker.poll(60)


def test_cancel(workers, wave_video):
    def cancel(stage, share):
        raise Cancelled

    with pytest.raises(Cancelled):
        track.track_video(wave_video, SETTINGS, cancel)


def test_an_exception_in_the_worker_is_named():
    with process.Worker("capture.no_such_module", {}, "clip") as worker, pytest.raises(KeyposeError, match="No module"):
        worker.poll(60)


@posix
def test_orphan_ends_though_its_work_is_stuck():
    child = (
        "import os, time\n"
        "from keypose_addon.workers.child import serve\n"
        "serve(lambda job: print(os.getpid(), file=__import__('sys').stderr, flush=True) or time.sleep(600))"
    )
    parent = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}], input=b'{{}}')"
    with subprocess.Popen([sys.executable, "-c", parent], stderr=subprocess.PIPE) as started:
        pid = int(started.stderr.readline())
        started.kill()
    deadline = time.monotonic() + 20
    while is_running(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    if survived := is_running(pid):
        with suppress(OSError):
            os.kill(pid, signal.SIGKILL)
    assert not survived
