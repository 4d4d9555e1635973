"""The real live worker, heard by a parent that is sometimes too busy to listen."""

import time

import numpy as np

from keypose_addon.capture.storage.capture_file import read_capture
from keypose_addon.live.session import Session
from keypose_addon.settings import Settings

from ..workers.polling import wait_until

STALL_S = 4.0


def test_a_stalled_window_loses_no_recorded_frames_and_then_catches_up(sample_video):
    session = Session(sample_video, Settings(hands=False, face=False))
    try:
        wait_until(session.newest)
        session.record(countdown_s=0)
        time.sleep(STALL_S)
        frames = [wait_until(session.newest) for _ in range(3)]
        assert frames[-1].time - session.record_from > STALL_S / 2
        assert frames[-1].picture is not None
    finally:
        session.close()
    times = read_capture(session.save_recording()).times
    assert times[-1] > STALL_S / 2 > np.diff(times).max()
