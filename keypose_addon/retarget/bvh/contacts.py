"""Finding the floor and the planted feet in a motion that was recorded without them."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, grey_opening

from ...arrays import Array
from ...geometry import Z, length, rotate
from ...solve.motion import Motion
from ...solve.skeleton import ANKLE_HEIGHT, FLESH, HEEL, INDEX, OFFSETS
from ...solve.smoothing import ramp

_FEET, _TOES = ([INDEX[f"{kind}.{side}"] for side in "LR"] for kind in ("foot", "toe"))
_STILL = (0.2, 0.7)  # metres a second: surely planted, surely not
_LOW = (0.02, 0.06)  # metres above the floor, likewise
_STEADYING = 0.02  # seconds
_PERCHED_STILL = (0.1, 0.25)  # stricter, since a foot may also be held up in the air
_PERCHED_S = 0.25  # a foot is still for less at the top of a kick or a jump
_UPRIGHT = (0.6, 0.8)  # cosine of a foot's tilt, from dangling to standing
_OTHER_LEVEL = 0.1  # metres: more than a recording's floor is uneven


def sole_points(motion: Motion) -> Array:
    """T x 2 x 2 x 3: left and right, heel and ball. Both are at height 0 under a flat foot."""
    positions = motion.positions()
    heels = positions[:, _FEET] + rotate(motion.rotations[:, _FEET], HEEL)
    balls = positions[:, _TOES] - [0, 0, ANKLE_HEIGHT + OFFSETS[_TOES[0], 2]]
    return np.stack([heels, balls], 2)


def stillness(points: Array, frame_time: float, speeds: tuple[float, float] = _STILL) -> Array:
    """0 to 1 for each of T x ... x 3 points."""
    if len(points) < 2:
        return np.ones(points.shape[:-1])
    steady = gaussian_filter1d(points, _STEADYING / frame_time, axis=0, mode="nearest")
    return 1 - ramp(length(np.gradient(steady, frame_time, axis=0)), *speeds)


def floor_height(soles: Array, frame_time: float) -> float:
    lowest = soles[..., 2].min((1, 2))
    resting = stillness(soles, frame_time).max((1, 2)) > 0.5
    return float(np.percentile(lowest[resting], 30) if resting.any() else lowest.min())


def find_contacts(soles: Array, frame_time: float) -> Array:
    """T x 2 x 2, for soles on a floor at height 0."""
    return stillness(soles, frame_time) * (1 - ramp(soles[..., 2], *_LOW))


def lowest_level(motion: Motion, soles: Array, stood_on: float, frame_time: float) -> float:
    """The floor, where the feet are mostly elsewhere: on a step, or in the air while hands or back carry the body."""
    joints = [INDEX[f"{kind}.{side}"] for kind in FLESH for side in "LR"]
    places = motion.positions() if motion.misfit is None else motion.positions() + motion.misfit
    points = places[:, joints] - np.outer(np.repeat(list(FLESH.values()), 2), Z)
    points = np.hstack([points, soles.reshape(-1, 4, 3)])
    heights = np.where(stillness(points, frame_time) > 0.5, points[..., 2], np.inf).min(1)
    if (heights < soles[..., 2].min((1, 2)) - _LOW[0]).mean() > 0.5:
        stood_on = min(stood_on, float(np.median(heights[np.isfinite(heights)])))
    below = heights[heights < stood_on - _OTHER_LEVEL]
    return float(np.percentile(below, 30)) if len(below) * frame_time > _PERCHED_S else stood_on


def find_perches(soles: Array, motion: Motion, frame_time: float) -> Array:
    """As `find_contacts`, for soles that stand on something above the floor."""
    upright = ramp(motion.rotations[:, _FEET, 2, 2], *_UPRIGHT)[..., None]
    lowest = 1 - ramp(soles[..., 2] - soles[..., 2].min(2, keepdims=True), *_LOW)
    still = stillness(soles, frame_time, _PERCHED_STILL) * upright * lowest * (soles[..., 2] > _LOW[0])
    lasting = grey_opening(still.max(2), (2 * round(_PERCHED_S / 2 / frame_time) + 1, 1))
    return np.minimum(still, lasting[..., None])
