"""Waiting for workers, and looking at their processes on Linux."""

import time
from pathlib import Path


def wait_until(is_done):
    deadline = time.monotonic() + 120
    while not (found := is_done()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def finished(job):
    wait_until(lambda: job.poll() or job.done)
    return job


def children_of(pid):
    threads = Path(f"/proc/{pid}/task").iterdir()
    return [int(child) for thread in threads for child in (thread / "children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
