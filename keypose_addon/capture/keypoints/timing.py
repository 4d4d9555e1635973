"""When each row of a keypoint file happened."""

import numpy as np

from ...arrays import Array
from .readings import MOST_FRAMES, Readings, Unreadable

USUAL_FPS = 30.0
_LONGEST_S = 4 * 3600
_SLOWEST_STEP_S = 1.0  # timestamps further apart than this are in a smaller unit
_TIME_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_FLAG = "Source Frame Rate (--source-fps)"


def _by_clock(clock: Array, notes: list[str]) -> Array | None:
    """Seconds, from a timestamp for each frame. None if they do not rise, or merely count."""
    steps = np.diff(clock)
    if not len(steps) or not (steps > 0).all() or (steps == 1).all():
        return None
    for name, seconds in _TIME_UNITS.items():
        if np.median(steps) * seconds <= _SLOWEST_STEP_S:
            if seconds < 1:
                notes.append(f"Its timestamps were taken as {name}. If the speed is wrong, set {_FLAG}.")
            return (clock - clock[0]) * seconds
    return None


def frame_times(readings: Readings, source_fps: float) -> tuple[Array, Array]:
    """The rising times of the frames, from 0, and which frame each row belongs to."""
    counter = readings.frames if readings.frames is not None else readings.clock
    if counter is None:
        counter = np.arange(len(readings.values), dtype=float)
    if not np.isfinite(counter).all():
        raise Unreadable("a frame's number is not a number", "Export it again")
    counts, firsts, rows = np.unique(counter, return_index=True, return_inverse=True)
    if len(counts) > MOST_FRAMES:
        raise Unreadable(f"it is over the limit of {MOST_FRAMES:,} frames", "Split it into shorter takes")
    counts = counts - counts[0] if readings.frames is not None else np.arange(len(counts))
    notes: list[str] = []
    times = None if readings.clock is None else _by_clock(readings.clock[firsts], notes)
    # Timestamps are often rounded, so a stated rate that agrees with them is the better of the two.
    if readings.rate > 0 and (times is None or np.allclose(times, counts / readings.rate, atol=0.5 / readings.rate)):
        times, notes = counts / readings.rate, []
    if source_fps:
        if times is not None and not np.isclose(times[-1], counts[-1] / source_fps, rtol=0.02):
            readings.notes.append(f"Its own {counts[-1] / times[-1]:.4g} frames a second gave way to {_FLAG}.")
        times = counts / source_fps
    elif times is not None:
        readings.notes += notes
    else:
        times = counts / USUAL_FPS
        if len(times) > 1:
            readings.notes.append(
                f"It states no frame rate, so {USUAL_FPS:g} was assumed. Set {_FLAG} if that is wrong."
            )
    if times[-1] > _LONGEST_S or (len(times) > 1 and np.median(np.diff(times)) > 10 * _SLOWEST_STEP_S):
        cause = f"its {len(times)} frames span {times[-1] / 60:.0f} minutes, which is too long or too sparse for a take"
        raise Unreadable(cause, f"Number the frames of one video in order, under 4 hours, or set {_FLAG}")
    return times, rows
