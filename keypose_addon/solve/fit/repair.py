"""Undoing the tracker's left/right swaps and front/back flips.

Both are one mistake: a body and its twin, with sides exchanged and depths reversed, cast the same picture. So for the
whole body, and then for each pair of limbs, we choose per frame between the two readings, taking the smoothest path.
"""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import length

_TRUNK = [*lm.SHOULDER, *lm.HIP]
_LEGS = [*lm.KNEE, *lm.ANKLE, *lm.HEEL, *lm.TOE]
_ARMS = [*lm.ELBOW, *lm.WRIST]
# The points that are judged, and the points that change with them.
_GROUPS = (
    (_TRUNK, list(range(lm.BODY_COUNT))),
    (_LEGS, _LEGS),
    (_ARMS, [*_ARMS, *lm.PINKY, *lm.INDEX, *lm.THUMB]),
)
DOUBT_M_PER_S = 0.25  # the price of overruling the tracker: it is right most of the time
SWITCH_M = 0.03  # the price of changing reading, so that limbs that merely cross are left alone
DEPTH_SHARE = 0.3  # depth is this much less telling than the picture
_BLIND_S = 0.2  # frames further apart say less and less about each other


def _twin(points: Array, changed: list[int]) -> Array:
    twin = points.copy()
    twin[:, changed] = points[:, np.array(lm.OTHER_SIDE)[changed]]
    if len(changed) == lm.BODY_COUNT:
        twin[..., 2] *= -1
    return twin


def _cheapest_readings(stay: Array, switch: Array, doubt: Array) -> Array:
    """Viterbi over two states: True where the twin is the better reading."""
    as_seen, as_twin, came_across = 0.0, float(doubt[0]), []
    for same, other, price in zip(stay.tolist(), switch.tolist(), doubt[1:].tolist(), strict=True):
        came_across.append((as_twin + other < as_seen + same, as_seen + other < as_twin + same))
        as_seen, as_twin = min(as_seen + same, as_twin + other), min(as_twin + same, as_seen + other) + price
    path = [as_twin < as_seen]
    for crossed in reversed(came_across):
        path.append(path[-1] ^ crossed[path[-1]])
    return np.array(path[::-1])


def repaired_order(times: Array, points: Array) -> tuple[Array, Array]:
    """For T x 33 x 3 hip-centred points in metres: which landmark each one really is, and T signs for the depths."""
    order, signs = np.tile(np.arange(lm.BODY_COUNT), (len(times), 1)), np.ones(len(times))
    seen = np.flatnonzero(np.isfinite(points[:, _TRUNK, :2]).all((1, 2)))
    if len(seen) < 3:
        return order, signs
    points, steps = np.nan_to_num(points[seen]) * (1, 1, DEPTH_SHARE), np.diff(times[seen])
    sight = np.minimum(_BLIND_S / steps, 1) ** 2
    doubt = np.full(len(seen), DOUBT_M_PER_S * np.median(steps))
    for judged, changed in _GROUPS:
        twin = _twin(points, changed)
        stay = length(points[1:, judged] - points[:-1, judged]).mean(1) * sight
        switch = length(twin[1:, judged] - points[:-1, judged]).mean(1) * sight + SWITCH_M
        wrong = _cheapest_readings(stay, switch, doubt)
        points[wrong] = twin[wrong]
        order[seen[wrong, None], changed] = order[seen[wrong, None], np.array(lm.OTHER_SIDE)[changed]]
        if judged == _TRUNK:
            signs[seen[wrong]] = -1
    return order, signs
