"""The hand model: it corrects the palm and the finger angles that are read from the hand tracker's points."""

import numpy as np

from ...arrays import Array, resample
from ...geometry import from_rotvec
from ..series import Grid, bridge
from .body_inputs import FPS
from .network import shipped

ANGLES, TURN = slice(0, 22), slice(22, 25)  # among the outputs
OUTPUT_RADIANS = 0.3  # what a raw 1 stands for
# The avatars that it learned from all have one rig, and part of what it learned is that rig's. Other hands do best
# with about half of the correction.
_SHARE = 0.6


def hand_inputs(readings: Array, palm: Array, angles: Array, confidence: Array) -> Array:
    """For a left hand, in the axes of a camera aimed at it. NaN where it was not seen; after T comes any batch.

    `readings` are T x 2 x 21 x 3 image and world points, and `angles` T x 2 x 22 are those that each gives.
    """
    own = readings @ palm[..., None, :, :]
    own = own - own.mean(-2, keepdims=True)
    palms = np.linalg.norm(own[..., 5::4, :] - own[..., :1, :], axis=-1).mean(-1)
    parts = (2.5 * own / (palms[..., None, None] + 1e-9), 1.5 * palm, 1.5 * (angles - 0.5), confidence)
    return np.concatenate([part.reshape(*confidence.shape, -1) for part in parts], -1)


def bridged(inputs: Array) -> Array:
    known = np.isfinite(inputs.sum(-1))
    return np.concatenate([np.clip(bridge(inputs, known), -8, 8), known[..., None]], -1, dtype=np.float32)


def hand_corrections(times: Array, inputs: Array) -> tuple[Array, Array]:
    """T x 22 radians to add to the angles, and T x 3 x 3 turns of the palm in its own axes."""
    grid = Grid(times, FPS)
    found = shipped("hand")(bridged(grid.mean(inputs))) * OUTPUT_RADIANS * _SHARE
    found = resample(found, grid.times, times)
    return found[:, ANGLES], from_rotvec(found[:, TURN])
