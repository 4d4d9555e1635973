"""Smoothing for frames as they come: weighted by confidence, and the same at any frame rate."""

import numpy as np

from ..arrays import Array
from ..geometry import length

_STILL_LAG_S = 0.08  # time constant for a point at rest: long enough to hide the tracker's jitter
_HALF_LAG_SPEED = 0.4  # m/s at which the lag halves, so that quick moves stay sharp
_SPEED_LAG_S = 0.08  # time constant of the speed estimate, so that jitter does not count as speed
_LEAST_TRUST = 0.05  # a doubtful point still creeps to where it is reported


def follow_share(elapsed_s: float, lag_s: Array | float) -> Array:
    """How far an exponential follower moves toward its target. Two half steps make one whole, so rate drops out."""
    return 1 - np.exp(-elapsed_s / np.maximum(lag_s, 1e-9))


class Smoother:
    """Follows points given in metres. A point that is NaN holds its place."""

    def __init__(self, strength: float = 1.0) -> None:
        self._lag_s = _STILL_LAG_S * strength
        self._state: tuple[float, Array, Array, Array] | None = None

    def __call__(self, time: float, points: Array, confidence: Array) -> Array:
        if self._state is None:
            self._state = (time, points, np.zeros_like(points), points)
            return points
        then, smooth, velocity, previous = self._state
        elapsed = max(time - then, 1e-6)
        smooth = np.where(np.isnan(smooth), points, smooth)
        points = np.where(np.isnan(points), smooth, points)
        step = np.nan_to_num(points - previous) / elapsed
        velocity = velocity + (step - velocity) * follow_share(elapsed, _SPEED_LAG_S)
        lag = self._lag_s / (1 + length(velocity) / _HALF_LAG_SPEED) / np.maximum(confidence, _LEAST_TRUST)
        smooth = smooth + (points - smooth) * follow_share(elapsed, lag)[..., None]
        self._state = (time, smooth, velocity, points)
        return smooth


def ramp(values: Array | float, low: float, high: float) -> Array:
    """0 at `low`, 1 at `high`, and smooth between."""
    share = np.clip((values - low) / (high - low), 0, 1)
    return share * share * (3 - 2 * share)
