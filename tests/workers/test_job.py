"""Work in a real worker process: its progress, its failures, cancelling it, and the worker's reuse."""

import os
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.background import tasks
from keypose_addon.errors import KeyposeError
from keypose_addon.pipeline import load_take
from keypose_addon.settings import Settings
from keypose_addon.workers import job as jobs
from keypose_addon.workers.job import Job
from keypose_addon.workers.messages import Message, encode, take_message
from keypose_addon.workers.pace import Pace

from .polling import children_of, finished, is_running, wait_until

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc")


@pytest.fixture(autouse=True)
def no_worker_left():
    yield
    jobs.close_spare_worker()


def solving(source, **settings):
    return Job(partial(tasks.solve, Path(source), Settings(**settings)))


def test_time_left_ignores_the_start_up():
    pace = Pace()
    for share, now in ((0, 0), (0.1, 50), (0.2, 60)):
        pace.note("Tracking", share, now)
    assert pace.status == "Tracking 20%, 1:21 left"


def test_a_message_is_taken_only_once_it_is_whole():
    data, received = encode(Message({"a": "\n"}, {"b": np.arange(10.0), "none": np.zeros((0, 3))})), bytearray()
    for byte in data[:-1]:
        received.append(byte)
        assert take_message(received) is None
    received += data[-1:] + data[:5]
    message = take_message(received)
    assert (message.header, message.arrays["b"].tolist(), received) == ({"a": "\n"}, list(range(10)), data[:5])
    assert message.arrays["none"].shape == (0, 3)


def test_a_worker_solves_as_this_process_does_and_is_used_again(wave):
    first = solving(wave)
    process, request = first._worker.process, first._request
    take = finished(first).result()
    assert np.allclose(take.motion.rotations, load_take(wave, Settings()).motion.rotations, atol=1e-6)
    assert (first.pace.stage, first.pace.share, request.exists()) == ("Solving", 1.0, False)

    refused = solving(Path(wave).with_name("missing.npz"))
    assert refused._worker.process is process
    with pytest.raises(KeyposeError, match=r"missing\.npz: there is no such file"):
        finished(refused).result()
    assert jobs._spare.process is process


def test_a_spare_worker_is_not_used_once_it_has_died_or_the_cache_has_moved(wave, monkeypatch, tmp_path):
    finished(solving(wave, solver="direct"))
    jobs._spare.process.kill()
    jobs._spare.process.wait()
    assert len(finished(solving(wave, solver="direct")).result().motion.times) == 30
    stale = jobs._spare.process
    monkeypatch.setenv("KEYPOSE_CACHE", str(tmp_path))
    solving(wave).cancel()
    assert stale.poll() is not None


def test_a_bug_comes_with_its_traceback():
    with pytest.raises(RuntimeError, match=r"(?s)tasks\.py.*TypeError"):
        finished(Job(partial(tasks.solve, None, Settings()))).result()


def test_a_crash_is_an_error_with_a_remedy(wave):
    job = solving(wave)
    job._worker.process.kill()
    with pytest.raises(KeyposeError, match=r"the background process crashed.*keypose doctor"):
        finished(job).result()


@linux
def test_cancelling_ends_the_worker_and_its_trackers(sample_video):
    job = solving(sample_video, cache=False, cores=1)
    worker, request = job._worker.process.pid, job._request
    wait_until(lambda: job.poll() or job.pace.share > 0)
    trackers = children_of(worker)
    assert trackers
    job.cancel()
    assert worker not in children_of(os.getpid()) and not request.exists()
    began = time.monotonic()
    wait_until(lambda: not any(map(is_running, trackers)))
    assert time.monotonic() - began < 5
