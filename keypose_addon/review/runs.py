"""From a flag for each frame to stretches of frames."""

import numpy as np

from ..arrays import Array


def runs(times: Array, flags: Array, join_s: float, shortest_s: float = 0.0) -> list[slice]:
    """The frames of each flagged stretch that lasts `shortest_s`. Those within `join_s` of each other are one."""
    frames = np.flatnonzero(flags)
    apart = (np.diff(times[frames]) > join_s) & (np.diff(frames) > 1)
    found = [run for run in np.split(frames, np.flatnonzero(apart) + 1) if len(run)]
    step = np.median(np.diff(times)) if len(times) > 1 else 0.0
    return [slice(run[0], run[-1] + 1) for run in found if len(run) * step >= shortest_s - 1e-3]
