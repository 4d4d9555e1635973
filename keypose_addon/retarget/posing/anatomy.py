"""What a body does that a Motion need not say: joints bend on their hinges, limbs twist, shoulders lift.

Everything takes a Motion's rotations, T x J x 3 x 3, and needs no other frame, so live capture can use it.
"""

import numpy as np

from ...arrays import Array
from ...geometry import Y, about, dot, inverse, rotate, shortest_arc, twist_angle
from ...solve.skeleton import DIRECTIONS, INDEX, PARENTS
from ...solve.smoothing import ramp
from .calibration import LIMBS

UPPER, LOWER, END = ([INDEX[getattr(limb, place)] for limb in LIMBS] for place in ("upper", "lower", "end"))
ALONG = DIRECTIONS[UPPER]
HINGES = np.array([limb.hinge for limb in LIMBS])
_BENDS_TOWARD = np.cross(HINGES, ALONG)
_ABOVE = [PARENTS[joint] for joint in UPPER]
_TELLING_BEND = np.sin(np.radians([2, 12]))  # a straighter limb's plane is noise
_OVERHEAD_LIFT = np.radians(25)  # of the collar bone, with the arm straight up
_FULL_TWIST = np.radians(140)  # no joint twists further; beyond it sharing fades out, so that 180 degrees is no jump


def square_hinges(rotations: Array) -> None:
    """Twist upper arms and thighs in place, so that each bend is about the hinge. No direction changes."""
    lower = rotate(inverse(rotations[:, UPPER]) @ rotations[:, LOWER], ALONG)
    sideways, forward = dot(lower, HINGES), dot(lower, _BENDS_TOWARD)
    if np.abs(sideways).max() > 1e-6:
        stray = np.arctan2(sideways, forward)
        trust = ramp(np.hypot(sideways, forward), *_TELLING_BEND) * (1 - ramp(np.abs(stray), np.pi / 2, np.pi))
        rotations[:, UPPER] = rotations[:, UPPER] @ about(ALONG, stray * trust)


def unrolled(rotations: Array) -> Array:
    """T x 4 x 3 x 3: forearms and shins as the hinge alone would turn them."""
    upper = rotations[:, UPPER]
    bends = inverse(upper) @ rotations[:, LOWER]
    if np.abs(rotate(bends, HINGES) - HINGES).max() < 1e-6:  # as solvers make them; live capture is spared the rest
        return rotations[:, LOWER]
    return upper @ shortest_arc(ALONG, rotate(bends, ALONG))


def twists(rotations: Array) -> Array:
    """T x 8 radians: each limb's twist at its shoulder or hip, and then each one's at its wrist or ankle."""
    turns = inverse(rotations[:, _ABOVE + LOWER]) @ rotations[:, UPPER + END]
    angles = twist_angle(turns, np.concatenate([ALONG, ALONG]))
    return angles * (1 - ramp(np.abs(angles), _FULL_TWIST, np.pi))


def lift_shoulders(rotations: Array) -> None:
    """Raise the collar bones in place as the arms rise above level, as far as the Motion has not done so."""
    chest, shoulders = rotations[:, [INDEX["chest"]]], _ABOVE[:2]
    collars = inverse(chest) @ rotations[:, shoulders]
    arms = rotate(inverse(chest) @ rotations[:, UPPER[:2]], ALONG[:2])
    present = np.arcsin(rotate(collars, ALONG[:2])[..., 2].clip(0, 1))
    lift = np.maximum(_OVERHEAD_LIFT * ramp(arms[..., 2], 0, 1) - present, 0)
    if lift.any():
        rotations[:, shoulders] = chest @ about(Y, lift * [-1, 1]) @ collars
