"""Generated whole-body motion that the recordings lack: sitting, lying, hanging, kicking, and weight on the hands."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from keypose_addon.arrays import Array
from keypose_addon.geometry import Z, about, slerp
from keypose_addon.solve.motion import Motion
from keypose_addon.solve.skeleton import ANKLE_HEIGHT, OFFSETS, joint_positions

from . import posing
from .hands import finger_movement
from .performance import FRAMES, TIMES, Performance, key_times, wander
from .recorded import swinging_arm
from .routines import ARM_DOWN, OFTEN, ROUTINES, STANCES, Key

_HABIT = np.array([6, 3, 6, 7, 4, 7, *[12, 7, 12, 13] * 2, *[8, 4, 6, 10, 6] * 2])  # degrees by which performers differ
_ARMS, _LEGS = (slice(6, 10), slice(10, 14)), (slice(14, 19), slice(19, 24))
_FASTEST_SPIN = 450.0  # degrees a second, on one foot
_FLESH_M = 0.07  # between a joint and the floor that it rests on
_TRUNK_FLESH_M = 0.1
_KNEELING_M = 0.28  # of the trunk above the knees or ankles: with less, it is a leg that strays below the floor
_TRUNK = [joint for side in range(2) for joint in posing.joints(("upper_arm", "thigh"), side)]
_KNEES_AND_ANKLES = [joint for side in range(2) for joint in posing.joints(posing.LEG[1:], side)]


def _row(key: Key) -> Array:
    arm = key.arm or ARM_DOWN
    return np.r_[key.hips, key.spine, arm, key.right_arm or arm, key.leg, key.right_leg or key.leg]


def _angles(random: np.random.Generator, quickest_s: float, keys: list[Key]) -> tuple[Array, Array]:
    """T x 24 degrees, and what supports the body in each frame."""
    times = key_times(random, quickest_s, 2 * quickest_s)
    cycle = [*range(len(keys)), *range(len(keys) - 2, 0, -1)]
    order = np.array(cycle)[(np.arange(len(times)) + random.integers(len(cycle))) % len(cycle)]

    def differences(count: int) -> Array:
        """Mostly the same on both sides."""
        both, own = random.normal(size=(2, count, len(_HABIT))) * _HABIT
        both[:, _ARMS[1]], both[:, _LEGS[1]] = both[:, _ARMS[0]], both[:, _LEGS[0]]
        return both + own * random.uniform(0.1, 0.7)

    rows = np.array([_row(keys[index]) for index in order]) + 0.7 * (differences(1) + differences(len(times)))
    angles = PchipInterpolator(times, rows)(TIMES) + 0.15 * _HABIT * wander(random, 0.5, len(_HABIT))
    if keys[0].arm is None:
        pace = max(quickest_s, 0.3) * random.uniform(0.6, 2)
        both, alike = swinging_arm(random, pace), random.random() < 0.5
        for arm in _ARMS:
            share = random.random() ** 0.5
            angles[:, arm] += share * ((both if alike else swinging_arm(random, pace)) - angles[:, arm])
    for bend in (9, 13, 17, 22):
        angles[:, bend] = np.clip(angles[:, bend], 3, 155)
    segment = np.minimum(order[:-1], order[1:])[np.searchsorted(times, TIMES) - 1]
    return angles, np.array([key.support for key in keys])[segment]


def _resting_height(heights: Array) -> Array:
    """Of what the body comes down on: its trunk, unless it kneels or sits on a chair. Never a stray hand."""
    trunk, legs = (heights[:, joints].min(1) for joints in (_TRUNK, _KNEES_AND_ANKLES))
    return trunk - _TRUNK_FLESH_M + _FLESH_M if np.median(trunk - legs) < _KNEELING_M else legs


def _supported(rotations: Array, support: Array) -> Array:
    """The hips' path that keeps the support in place. The supporting limbs are bent to stay on it."""
    places = joint_positions(np.zeros((FRAMES, 3)), rotations, OFFSETS)
    ankles, wrists = ([posing.joints(limb, side)[2] for side in range(2)] for limb in (posing.LEG, posing.ARM))
    ends = {"feet": ankles, "foot": ankles[1:], "hands": wrists, "body": [0]}
    steps = [places[frame - 1 : frame + 1, ends[support[frame]]].mean(1) for frame in range(1, FRAMES)]
    root = np.cumsum([np.zeros(3), *(before - after for before, after in steps)], 0)
    heights, standing = places[..., 2] + root[:, 2:], np.isin(support, ("feet", "foot"))
    if (support == "body").all():
        root[:, 2] += _FLESH_M - _resting_height(heights)
        for side in range(2):
            posing.lift(rotations, root, posing.joints(posing.ARM, side), _FLESH_M / 2)
            posing.lift(rotations, root, posing.joints(posing.LEG, side), _FLESH_M)
    elif standing.any():
        root[:, 2] += ANKLE_HEIGHT - heights[standing.argmax(), ends[support[standing.argmax()]]].mean()
    else:
        root[:, 2] += 4 * _FLESH_M - heights.min()
    for name, bones, sides in (("feet", posing.LEG, (0, 1)), ("foot", posing.LEG, (1,)), ("hands", posing.ARM, (0, 1))):
        held = support == name
        share = np.convolve(np.pad(held, 3, "edge"), np.ones(7) / 7, "valid") ** 2
        for side in sides if held.any() else ():
            limb = posing.joints(bones, side)
            ends_at = places[:, limb[2]] + root
            target = np.median(ends_at[held], 0)
            if bones is posing.LEG:
                target[2] = ANKLE_HEIGHT
                across = rotations[held, limb[2], :, 0].mean(0)
                across = np.where(name == "foot", rotations[:, limb[2], :, 0], across)  # one foot may pivot
                flat = slerp(rotations[:, limb[2]], about(Z, np.arctan2(across[:, 1], across[:, 0])), share)
                rotations[:, limb[2]] = rotations[:, limb[2] + 1] = flat
            posing.pin(rotations, root, limb, target, share)
    return root


def exercise(random: np.random.Generator, names: Sequence[str] = (*ROUTINES, *OFTEN)) -> Performance:
    quickest_s, keys = (ROUTINES | STANCES)[random.choice(names)]
    angles, support = _angles(random, quickest_s, keys)
    if (support == "foot").all() and random.random() < 0.6:
        angles[:, 2] += (TIMES - TIMES.mean()) * random.uniform(-_FASTEST_SPIN, _FASTEST_SPIN)
    rotations = posing.trunk(angles[:, :3], angles[:, 3:6])
    stoop = np.clip(angles[:, 0] + angles[:, 3], -60, 60)
    posing.set_head(rotations, wander(random, 1.2, 3) * (11, 5, 15) - np.outer(stoop, (0.4, 0, 0)), 0.4)
    for side in range(2):
        posing.set_arm(rotations, side, angles[:, _ARMS[side]])
        posing.set_leg(rotations, side, angles[:, _LEGS[side]])
    motion = Motion(TIMES, _supported(rotations, support), rotations, {})
    return Performance(motion.mirrored() if random.random() < 0.5 else motion, finger_movement(random))
