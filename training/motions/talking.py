"""Generated upper-body motion before a webcam: head turns, leaning, gestures and signs."""

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.geometry import X, Y, about, from_rotvec, inverse, rotate, twist_angle
from keypose_addon.solve.motion import Motion
from keypose_addon.solve.skeleton import INDEX, NOSE, OFFSETS, SIDES, joint_positions

from . import posing
from .hands import finger_movement
from .performance import FRAMES, TIMES, Performance, key_times, keyed, wander
from .recorded import swinging_arm

# The least and most of an arm's four angles in degrees: hanging, on a desk, gesturing, and with the hand held up.
_ARMS = np.array([
    [(-8, 4, -10, 5), (15, 18, 40, 45)], [(5, 5, 10, 60), (40, 30, 55, 100)],
    [(5, 0, -25, 80), (60, 45, 55, 135)], [(10, 3, -40, 105), (70, 55, 25, 148)],
])  # fmt: skip
_WRIST_FROM_NOSE, _BEFORE_FACE_M = (
    (0.04, -0.04, -0.13),
    (0.12, 0.3),
)  # of a left hand that touches, and one that does not
_SHOULDERS = [INDEX[f"upper_arm.{side}"] for side in SIDES]
_MOST_HEAD = (38, 32, 98)  # degrees of nod, tilt and turn on the chest


def _head(random: np.random.Generator) -> Array:
    times = key_times(random, 0.4, 1.3)
    keys = random.normal(size=(len(times), 3)) * (8, 6, 13)
    far = random.random((len(times), 3)) < random.choice([0.1, 0.5]) * np.array([0.6, 0.5, 1.4])
    keys = np.where(far, random.uniform(-1, 1, far.shape) * _MOST_HEAD, keys)
    keys[:, 2] = np.where(np.abs(keys[:, 2]) > 75, keys[:, 2], keys[:, 2] * random.uniform(1, 1.25))
    return keyed(times, keys) + wander(random, 0.25, 3) * random.uniform(0, 2.5)


def _arm(random: np.random.Generator, raised: bool) -> Array:
    if random.random() < 0.08:
        return swinging_arm(random, 0.4)
    times = key_times(random, 0.4, 1.5)
    habit = random.choice(len(_ARMS), p=(0, 0, 0.3, 0.7) if raised else (0.4, 0.25, 0.15, 0.2))
    kinds = np.where(random.random(len(times)) < 0.85, habit, random.integers(0, len(_ARMS), len(times)))
    shares = random.random(4) + (random.random((len(times), 4)) - 0.5) * random.uniform(0.1, 1)
    return keyed(times, _ARMS[kinds, 0] + (_ARMS[kinds, 1] - _ARMS[kinds, 0]) * np.clip(shares, 0, 1))


def _turn_wrist(random: np.random.Generator, rotations: Array, side: int, is_calm: bool) -> None:
    """The palm faces the camera more often than not. The forearm takes half of the roll, to spare the skin."""
    _, forearm, hand = posing.joints(posing.ARM, side)
    times = key_times(random, 0.4, 1.3)
    usual = random.normal(-65, 25) if random.random() < 0.65 - 0.4 * is_calm else random.uniform(-90, 90)
    keys = (usual, -5, 0) + random.normal(size=(len(times), 3)) * (random.uniform(5, 45), 18, 9) / (1 + 4 * is_calm)
    roll, *bend = np.radians(keyed(times, np.clip(keys, (-100, -65, -28), (95, 65, 28)))).T
    mirror = posing.MIRRORS[side]
    wrist = mirror @ about(X, -roll) @ from_rotvec(np.column_stack([0 * roll, *bend])) @ mirror
    rotations[:, hand] = rotations[:, forearm] @ wrist
    rotations[:, forearm] = rotations[:, forearm] @ about(X, twist_angle(wrist, X) / 2)


def _hand_to_face(random: np.random.Generator, rotations: Array, side: int) -> None:
    """It rests on the face, or stays well before it, which a camera in front can hardly tell apart."""
    places, head = joint_positions(np.zeros((FRAMES, 3)), rotations, OFFSETS), INDEX["head"]
    gap = 0 if random.random() < 0.5 else random.uniform(*_BEFORE_FACE_M)
    wrist = (NOSE + random.normal(_WRIST_FROM_NOSE, (0.02, 0.005, 0.02)) - gap * Y) @ posing.MIRRORS[side]
    wrist = places[:, head] + rotate(rotations[:, head], wrist) - places[:, _SHOULDERS].mean(1)
    wrist = rotate(inverse(rotations[:, INDEX["chest"]]), wrist) @ posing.MIRRORS[side]
    posing.reach(rotations, side, wrist, (0.25, -0.2, -1) + 0.1 * wander(random, 1.5, 3))


def talking(random: np.random.Generator, hands_up: bool) -> Performance:
    at_face = random.integers(2) if hands_up and random.random() < 0.4 else None
    head, lively = _head(random) * (1 if at_face is None else 0.2), random.uniform(0, 1) ** 2
    spine = random.normal(size=3) * (5, 2, 4) + wander(random, 1.2, 3) * (7, 6, 14) * lively
    spine[:, 2] += head[:, 2] * random.uniform(0, 0.3) * (random.random() < 0.4)  # some turn their chest along
    rotations = posing.trunk(random.normal(size=3) * (4, 1, 3) + wander(random, 1.5, 3) * (3, 2, 6) * lively, spine)
    posing.set_head(rotations, head, random.uniform(0, 0.55))
    leg = (85, 8, 0, 90, 0) if random.random() < 0.5 else (2, 3, 5, 5, 0)
    for side in range(2):
        posing.set_arm(rotations, side, _arm(random, hands_up))
        posing.set_leg(rotations, side, np.tile(leg, (FRAMES, 1)))
        if side == at_face:
            _hand_to_face(random, rotations, side)
        _turn_wrist(random, rotations, side, side == at_face)
    root = OFFSETS[0] + wander(random, 1.5, 3) * (0.03, 0.03, 0.003) * lively
    return Performance(Motion(TIMES, root, rotations, {}), finger_movement(random))
