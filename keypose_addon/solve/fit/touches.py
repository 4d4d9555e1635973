"""Hands that the model takes to be at the head or together stay so, though their readings stray.

The model's places for them are the mean of all that might be, and so lie apart even where a touch is likely.
"""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import length, unit
from ..series import blur
from ..smoothing import ramp
from .equations import Rows
from .model import POINT, POINTS
from .sightings import Consensus, Sightings

REACH_M = np.array([0.18, 0.18, 0.11])  # from a wrist to the middle of the head, and to the other wrist
SPREAD_M = 0.02
_EASE_S = 0.05
_HEAD_TRUNKS = 0.4  # from the shoulders on to the middle of the head, which is no point of the fit
_LEFT, _RIGHT = np.eye(POINTS)[[POINT[wrist] for wrist in lm.WRIST]]
_SHOULDERS, _HIPS = (np.eye(POINTS)[[POINT[each] for each in pair]].mean(0) for pair in (lm.SHOULDER, lm.HIP))
_HEAD = _SHOULDERS + _HEAD_TRUNKS * (_SHOULDERS - _HIPS)
_MIX = np.array([_LEFT - _HEAD, _RIGHT - _HEAD, _LEFT - _RIGHT])


def touches(points: Array, seen: Sightings, found: Consensus) -> Rows:
    followed, apart = seen.in_view[:, lm.WRIST], _MIX @ points
    held = blur(found.touches, _EASE_S, seen.step) * np.column_stack([followed, followed.min(1)])
    near_its_limit = ramp(length(apart) / REACH_M, 0.5, 1)  # one that is well within it is left free
    return Rows((length(apart) - REACH_M).clip(0), held**2 * near_its_limit / SPREAD_M**2, _MIX, unit(apart), {})
