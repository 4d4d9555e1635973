"""Handing values between a worker's threads."""

import threading

import pytest

from keypose_addon.workers.latest_value import Latest


def test_values_are_dropped_never_queued_and_a_failure_comes_last():
    def values():
        yield from (1, 2, 3)
        failing.set()
        raise OSError

    failing = threading.Event()
    newest = Latest().feed(values())
    failing.wait()
    assert newest.take() == 3
    with pytest.raises(OSError):
        newest.take(5)
