"""Depth for hands that come with none: a rigid palm is fitted, and foreshortened fingers curl toward it."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...arrays import Array
from ...geometry import unit

_PALM = [0, 5, 9, 13, 17]
# In metres: along the hand, and across it from the little finger to the thumb.
_PALM_M = np.array([[0, 0], [0.09, 0.025], [0.092, 0], [0.087, -0.02], [0.08, -0.038]])
_FINGERS_M = np.array(
    [[0.042, 0.033, 0.027], [0.04, 0.024, 0.022], [0.044, 0.027, 0.023], [0.041, 0.026, 0.022], [0.032, 0.019, 0.02]]
)
_FORESHORTENED = 0.93  # a bone that shows more than this share of its length may just be short
_USUAL_CURL = 0.6  # radians at each joint
_STEADY_FRAMES = 4  # spread of the choice between the palm's two tilts


def _with_fingers(flat: Array, tilt: Array, side: int) -> tuple[Array, Array]:
    """The hand for one tilt of its palm, and how unnatural its fingers then are."""
    hand = np.concatenate([flat, np.zeros((*flat.shape[:2], 1))], -1)
    hand[:, _PALM, 2] = tilt @ _PALM_M.T
    hand[:, 1, 2] = hand[:, 5, 2] / 3
    along = unit(hand[:, 9] - hand[:, 0])
    inward = unit(np.cross(hand[:, 5] - hand[:, 17], along)) * (2 * side - 1)  # out of the palm
    hinge, strain = np.cross(along, inward), np.zeros(len(hand))
    for finger, lengths in enumerate(_FINGERS_M):
        before = along
        for joint, length in enumerate(lengths, 1 + 4 * finger):
            step = flat[:, joint + 1] - flat[:, joint]
            shown = np.minimum(np.linalg.norm(step, axis=1) / length, 1)
            hidden = length * np.sqrt(1 - shown**2) * np.minimum((1 - shown) / (1 - _FORESHORTENED), 1)
            curling = np.cross(hinge, before)
            expected = before * np.cos(_USUAL_CURL) + curling * np.sin(_USUAL_CURL)
            hand[:, joint + 1, 2] = hand[:, joint, 2] + np.copysign(hidden, expected[:, 2])
            before = unit(hand[:, joint + 1] - hand[:, joint])
            if finger:
                strain += (before * hinge).sum(1) ** 2 + np.minimum((before * curling).sum(1), 0) ** 2
    return hand, strain


def lift_hand(pixels: Array, side: int) -> tuple[Array, Array]:
    """From N x 21 x 2 pixels, all seen and in order of time: each point's depth in pixels, and the world points."""
    flat = pixels - pixels[:, :1]
    palm = flat[:, _PALM] - flat[:, _PALM].mean(1, keepdims=True)
    _, stretches, directions = np.linalg.svd((np.linalg.pinv(_PALM_M - _PALM_M.mean(0)) @ palm).swapaxes(1, 2))
    scale = np.maximum(stretches[:, 0], 1e-6)
    tilt = directions[:, 1] * np.sqrt(np.maximum(1 - (stretches[:, 1] / scale) ** 2, 0))[:, None]
    # A palm casts the same picture tilted either way. Keep to one way from frame to frame, then let the fingers choose.
    tilt *= np.cumprod(np.r_[1, np.where((tilt[1:] * tilt[:-1]).sum(1) < 0, -1, 1)])[:, None]
    (one, strain), (other, other_strain) = (_with_fingers(flat / scale[:, None, None], tilt * k, side) for k in (1, -1))
    prefers_other = gaussian_filter1d(strain - other_strain, _STEADY_FRAMES) > 0
    metres = np.where(prefers_other[:, None, None], other, one)
    return metres[..., 2] * scale[:, None], metres - metres.mean(1, keepdims=True)
