"""A stretch of motion to be filmed."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from keypose_addon.arrays import Array
from keypose_addon.solve.motion import Motion

FPS, FRAMES = 30, 64
TIMES = np.arange(FRAMES) / FPS


@dataclass(frozen=True)
class Performance:
    motion: Motion  # at TIMES
    fingers: Array  # T x 2 x 22, as in solve/detail/fingers.py
    climbs: bool = False  # whether a still foot above the floor stands on something


def wander(random: np.random.Generator, period_s: float, *shape: int) -> Array:
    """T x shape: smooth noise with a spread of about 1."""
    knots = np.arange(-period_s, TIMES[-1] + 2 * period_s, period_s) - random.uniform(0, period_s)
    return CubicSpline(knots, random.normal(size=(len(knots), *shape)))(TIMES)


def keyed(times: Array, values: Array) -> Array:
    """T x ...: easing from each key to the next, as a limb does that reaches for something."""
    place = np.interp(TIMES, times, np.arange(len(times)))
    before = np.minimum(place.astype(int), len(times) - 2)
    share = (place - before).reshape(-1, *[1] * (values.ndim - 1))
    return values[before] + (values[before + 1] - values[before]) * share**2 * (3 - 2 * share)


def key_times(random: np.random.Generator, shortest_s: float, longest_s: float) -> Array:
    """Random times that reach beyond both ends."""
    times = np.cumsum(random.uniform(shortest_s, longest_s, int(TIMES[-1] / shortest_s) + 4))
    return times - random.uniform(times[0], times[1])
