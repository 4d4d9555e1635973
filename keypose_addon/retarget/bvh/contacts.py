"""Finding the floor and the planted feet in a motion that was recorded without them."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...arrays import Array
from ...geometry import length, rotate
from ...solve.motion import Motion
from ...solve.skeleton import ANKLE_HEIGHT, HEEL, INDEX, OFFSETS
from ...solve.smoothing import ramp

_FEET, _TOES = ([INDEX[f"{kind}.{side}"] for side in "LR"] for kind in ("foot", "toe"))
_STILL = (0.2, 0.7)  # metres a second: surely planted, surely not
_LOW = (0.02, 0.06)  # metres above the floor, likewise
_STEADYING = 0.02  # seconds


def sole_points(motion: Motion) -> Array:
    """T x 2 x 2 x 3: left and right, heel and ball. Both are at height 0 under a flat foot."""
    positions = motion.positions()
    heels = positions[:, _FEET] + rotate(motion.rotations[:, _FEET], HEEL)
    balls = positions[:, _TOES] - [0, 0, ANKLE_HEIGHT + OFFSETS[_TOES[0], 2]]
    return np.stack([heels, balls], 2)


def stillness(points: Array, frame_time: float) -> Array:
    """0 to 1 for each of T x ... x 3 points."""
    if len(points) < 2:
        return np.ones(points.shape[:-1])
    steady = gaussian_filter1d(points, _STEADYING / frame_time, axis=0, mode="nearest")
    return 1 - ramp(length(np.gradient(steady, frame_time, axis=0)), *_STILL)


def floor_height(soles: Array, frame_time: float) -> float:
    lowest = soles[..., 2].min((1, 2))
    resting = stillness(soles, frame_time).max((1, 2)) > 0.5
    return float(np.percentile(lowest[resting], 30) if resting.any() else lowest.min())


def find_contacts(soles: Array, frame_time: float) -> Array:
    """T x 2 x 2, for soles over a floor at height 0. A foot on a step is not on the floor, so it is left free."""
    return stillness(soles, frame_time) * (1 - ramp(soles[..., 2], *_LOW))
