"""Generated arms to lay over any body: strikes, two hands on one thing, and hands that stay somewhere."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from keypose_addon.arrays import Array
from keypose_addon.geometry import X, Y, Z, about, rotate

from . import posing
from .performance import TIMES, key_times, keyed, wander

# An arm's four angles in degrees, as in `posing`, at the keys of a strike: drawn back, at full stretch, and after.
_GUARD, _LOOSE = (40, 12, 20, 125), (10, 12, 10, 35)
_STRIKES = np.array([
    [_GUARD, (92, 0, 45, 6), _GUARD],  # jab
    [(-25, 15, 0, 110), (88, -5, 40, 6), (20, 12, 10, 110)],  # punch from the hip
    [(20, 65, 10, 95), (92, 0, 80, 75), _GUARD],  # hook
    [(-15, 12, 0, 90), (115, 5, 0, 70), _GUARD],  # uppercut
    [(95, 65, -50, 130), (168, 14, 0, 6), (35, -12, 45, 25)],  # serve
    [(20, 80, -75, 100), (120, 25, 0, 15), (30, -20, 55, 30)],  # throw
    [(160, 20, 0, 105), (95, 5, 10, 8), (25, 0, 20, 15)],  # cut from above
    [(85, -25, 70, 115), (85, 60, 20, 8), (10, 75, 0, 20)],  # backhand
    [(-30, 55, -20, 25), (75, 20, -10, 10), (100, -25, 55, 85)],  # forehand
    [_LOOSE, (170, 15, 0, 6), _LOOSE],  # toss
])  # fmt: skip
_STRIKE_S, _RECOVER_S, _WIND_UP_S = (0.09, 0.22), (0.11, 0.3), (0.25, 0.7)
# The left wrist in metres from between the shoulders, and the way that its elbow points.
_PLACES = np.array([
    [(0.09, 0.07, 0.16), (1, -0.3, 0.2)], [(0.09, 0.06, 0.15), (0.5, -1, 0.1)],  # behind the head
    [(0.11, 0.0, 0.29), (1, -0.3, 0)], [(0.12, -0.07, 0.1), (0.6, -0.7, -0.5)],  # on the head, and at the ears
    [(0.05, -0.16, 0.02), (0.4, -0.3, -1)], [(0.06, -0.34, 0.06), (0.4, 0, -1)],  # on the face, and before it
    [(0.12, -0.25, 0.02), (0.2, 0, -1)], [(0.04, -0.22, -0.15), (1, 0, -1)],  # a guard, and palms together
    [(-0.1, -0.17, -0.21), (0.6, -0.4, -1)], [(-0.04, -0.15, -0.1), (0.4, -0.4, -1)],  # folded, and crossed
    [(0.2, 0.0, -0.4), (1, 0.4, 0)], [(0.06, 0.15, -0.42), (1, 0.6, 0)],  # on the hips, and behind the back
    [(0.05, -0.16, -0.45), (1, 0.4, 0)], [(0.27, -0.1, -0.53), (0.5, 1, 0)],  # clasped, and a bar at the thighs
    [(0.27, -0.1, 0.02), (0.3, -1, -0.8)], [(0.36, 0.06, 0.04), (0.3, 0.3, -1)],  # a bar before the neck, and behind
    [(0.36, 0.0, 0.51), (1, 0, 0)],  # and overhead
])  # fmt: skip
# Degrees to the side and upward, and metres from between the shoulders: the least and most of a two-handed grip.
_GRIP_RANGE = np.array([(-95, -70, 0.28), (95, 65, 0.52)])


def _striking_arm(random: np.random.Generator) -> Array:
    """T x 4 degrees."""
    count = int(TIMES[-1] / (_STRIKE_S[0] + _RECOVER_S[0] + _WIND_UP_S[0])) + 4
    keys = _STRIKES[random.integers(len(_STRIKES), size=count)] + random.normal(size=(count, 3, 4)) * (12, 12, 12, 5)
    shortest, longest = np.transpose([_WIND_UP_S, _STRIKE_S, _RECOVER_S])
    times = np.cumsum(random.uniform(shortest, longest, (count, 3)))
    angles = PchipInterpolator(times - random.uniform(times[0], times[3]), keys.reshape(-1, 4))(TIMES)
    return np.column_stack([angles[:, :3], angles[:, 3].clip(0, 150)])


def _place_hand(rotations: Array, side: int, place: Array, random: np.random.Generator) -> None:
    wrist = place[..., 0, :] + random.normal(0, 0.012, 3) + 0.006 * wander(random, 0.8, 3)
    posing.reach(rotations, side, wrist, place[..., 1, :] + 0.15 * wander(random, 1.5, 3))


def hands_behind_head(random: np.random.Generator, rotations: Array) -> None:
    for side in range(2):
        _place_hand(rotations, side, _PLACES[0], random)


def grip(random: np.random.Generator, rotations: Array, quickest_s: float) -> None:
    """Both hands on a club, a sword or a ball."""
    times = key_times(random, quickest_s, 3 * quickest_s)
    keys = random.uniform(_GRIP_RANGE[0], _GRIP_RANGE[1], (len(times), 3))
    keys[random.random(len(times)) < 0.3] = (0, -58, 0.5)  # low, with straight arms
    aside, upward, far = keyed(times, keys).T
    way = rotate(about(Z, np.radians(aside)) @ about(X, -np.radians(upward)), -Y)
    middle = way * np.minimum(far, 0.52 - 0.15 * np.abs(way[:, 0]))[:, None]  # as far as the other arm reaches
    apart = random.normal((0.035, 0, 0), (0.01, 0.02, 0.025))
    for side, sign in enumerate((1, -1)):
        wrist = (middle + sign * apart) @ posing.MIRRORS[side]
        posing.reach(rotations, side, wrist, (0.7, 0.2, -1) + 0.2 * wander(random, 1.5, 3))


def strike(random: np.random.Generator, rotations: Array) -> None:
    if random.random() < 0.2:
        grip(random, rotations, random.uniform(0.16, 0.3))
        return
    first = int(random.integers(2))
    posing.set_arm(rotations, first, _striking_arm(random))
    if (other := random.random()) < 0.65:
        angles = _striking_arm(random) if other < 0.35 else _GUARD + 8 * wander(random, 0.6, 4)
        posing.set_arm(rotations, 1 - first, angles)


def place_hands(random: np.random.Generator, rotations: Array) -> None:
    if random.random() < 0.35:
        grip(random, rotations, random.uniform(0.3, 1.2))
        return
    times = key_times(random, 0.5, 1.2)
    habit, others = random.integers(len(_PLACES)), random.integers(len(_PLACES), size=len(times))
    near = np.abs(_PLACES[others, 0, 1] - _PLACES[habit, 0, 1]) < 0.15  # or the hand would pass through the body
    place = keyed(times, _PLACES[np.where(near & (random.random(len(times)) < 0.3), others, habit)])
    for side in random.permutation(2)[: 1 if random.random() < 0.2 else 2]:
        _place_hand(rotations, side, place, random)
