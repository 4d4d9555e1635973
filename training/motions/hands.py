"""Generated finger movement. The recordings have none."""

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.solve.detail.fingers import LEAST, MOST, RELAXED

from .performance import key_times, keyed, wander

# Which fingers are closed, thumb first: open, fist, pointing, victory, thumbs up, three, horns, ring, call.
_SIGNS = np.array([
    (0, 0, 0, 0, 0), (1, 1, 1, 1, 1), (1, 0, 1, 1, 1), (1, 0, 0, 1, 1), (0, 1, 1, 1, 1), (1, 0, 0, 0, 1),
    (1, 0, 1, 1, 0), (0.6, 0.6, 0, 0, 0), (0, 1, 1, 1, 0),
])  # fmt: skip
_THUMB_OPEN, _THUMB_CLOSED = np.radians([(-48, 12, 0, 0, -5, 0), (-18, 38, 42, 5, 45, 0)])
_CLOSED = np.radians((84, 98, 62))  # a finger's three joints in a fist


def _shape(random: np.random.Generator) -> Array:
    kind = random.random()
    if kind < 0.45:
        closed = _SIGNS[random.integers(2) if kind < 0.2 else random.integers(len(_SIGNS))]
    elif kind < 0.85:
        closed = np.r_[random.random() ** 2, np.full(4, random.random())]
    else:
        closed = random.random(5)
    closed = np.clip(closed + random.normal(0, 0.06, 5), -0.08, 1.05)
    # Some hands bend mostly at the knuckles, and some claw.
    manner = np.clip(random.normal((0.95, 0.95, 1.15), (0.18, 0.2, 0.3)), 0.3, 1.6)
    spread = (RELAXED[6::4] * random.uniform(0, 1) + np.radians((-12, -2, 8, 20)) * random.uniform(-0.2, 1.1))[:, None]
    fingers = np.hstack([spread * (1 - closed[1:, None]), closed[1:, None] * _CLOSED * manner])
    thumb = _THUMB_OPEN + (_THUMB_CLOSED - _THUMB_OPEN) * closed[0] + np.radians(random.normal(0, (9, 9, 9, 3, 12, 2)))
    return np.r_[thumb, fingers.ravel()]


def finger_movement(random: np.random.Generator) -> Array:
    """T x 2 x 22 radians."""
    hands = []
    for _ in range(2):
        times = key_times(random, 0.25, 0.9)
        hands.append(keyed(times, np.array([_shape(random) for _ in times])) + 0.03 * wander(random, 0.5, len(LEAST)))
    return np.clip(np.stack(hands, 1), LEAST, MOST)
