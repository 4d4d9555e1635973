"""Undoing the tracker's front/back flips, before the model reads them.

A body and its twin, with sides exchanged and depths reversed, cast the same picture. The model mends a flip of a few
frames, but in a longer one it cannot tell which side is right, and gives the mean of both. So we choose per frame
between the two readings, taking the smoothest path through the whole shot.
"""

from dataclasses import replace

import numpy as np

from ...arrays import Array, mean_known
from ...capture import landmarks as lm
from ...capture.figure import middle
from ...geometry import length
from .landmarks import Landmarks

_TRUNK = [*lm.SHOULDER, *lm.HIP]
_JUDGED = [*_TRUNK, *lm.ELBOW, *lm.KNEE]
_OTHER_SIDE = list(lm.OTHER_SIDE)
_TRUNK_M = 0.5
DOUBT_M_PER_S = 0.25  # the price of overruling the tracker: it is right most of the time
SWITCH_M = 0.08  # the price of changing reading: with less, rounding decides whether a body that turns is flipped
DEPTH_SHARE = 0.12  # the picture points' depth is far too deep, and less telling
_BLIND_S = 0.2  # frames further apart say less and less about each other


def _cheapest_readings(stay: Array, switch: Array, doubt: float) -> Array:
    """Viterbi over two states: True where the twin is the better reading."""
    as_seen, as_twin, came_across = 0.0, doubt, []
    for same, other in zip(stay.tolist(), switch.tolist(), strict=True):
        came_across.append((as_twin + other < as_seen + same, as_seen + other < as_twin + same))
        as_seen, as_twin = min(as_seen + same, as_twin + other), min(as_twin + same, as_seen + other) + doubt
    path = [as_twin < as_seen]
    for crossed in reversed(came_across):
        path.append(path[-1] ^ crossed[path[-1]])
    return np.array(path[::-1])


def unflipped(times: Array, look: Landmarks) -> Landmarks:
    seen = np.flatnonzero(np.isfinite(look.rays[:, _TRUNK]).all((1, 2)))
    if len(seen) < 3:
        return look
    points = np.concatenate([look.rays, DEPTH_SHARE * np.nan_to_num(look.depths)], -1)[seen]
    points -= middle(points, lm.HIP)[:, None]
    points *= _TRUNK_M / max(float(np.median(length(middle(points, lm.SHOULDER)))), 1e-9)
    steps = np.diff(times[seen])
    sight = np.minimum(_BLIND_S / steps, 1) ** 2
    stay, switch = (
        mean_known(length(each[1:, _JUDGED] - points[:-1, _JUDGED]), 1) * sight
        for each in (points, points[:, _OTHER_SIDE] * (1, 1, -1))
    )
    wrong = np.zeros((len(times), 1, 1), bool)
    wrong[seen, 0, 0] = _cheapest_readings(stay, switch + SWITCH_M, DOUBT_M_PER_S * float(np.median(steps)))
    signs = {"rays": 1, "depths": -1, "world": np.array([1, 1, -1]), "belief": 1, "heat": 1}
    own = {name: getattr(look, name) for name in signs}
    return replace(
        look, **{name: np.where(wrong, own[name][:, _OTHER_SIDE] * signs[name], own[name]) for name in signs}
    )
