"""Work beside Blender: its progress, and cancelling it."""

import threading

import pytest

from keypose_addon.progress import Cancelled
from keypose_addon.workers import job as background
from keypose_addon.workers.job import Job


def test_time_left_ignores_the_start_up(monkeypatch):
    def work(progress):
        for share in (0, 0.1, 0.2):
            progress("Tracking", share)

    clock = iter((0, 50, 60))
    monkeypatch.setattr(background, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    job = Job(work)
    job.result()
    assert job.status == "Tracking 20%, 1:21 left"


def test_a_cancelled_job_unwinds():
    def work(progress):
        try:
            while True:
                progress("Tracking", 0.5)
        finally:
            unwound.set()

    unwound = threading.Event()
    job = Job(work)
    job.cancel(wait_s=30)
    assert unwound.is_set()
    with pytest.raises(Cancelled):
        job.result()
