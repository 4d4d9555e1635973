"""A left hand as joint angles: reading them from 21 points, and turning them into rotations.

The palm's axes are the skeleton's: X along the fingers, Y toward the little finger, Z out of the back of the hand.
"""

import numpy as np

from ...arrays import Array
from ...geometry import X, Y, Z, about, dot, frame, inverse, rotate, shortest_arc, unit
from ..skeleton import DIRECTIONS, INDEX

WRIST, INDEX_KNUCKLE, MIDDLE_KNUCKLE, PINKY_KNUCKLE = 0, 5, 9, 17
# Degrees: least, relaxed and most. Bending toward the palm is positive, and so is leaning toward the little finger.
_THUMB = (
    (-65, -35, 10), (-10, 25, 60),  # its base: across the palm, and out of it
    (-15, 15, 65), (-12, 0, 20),  # its middle joint: bend and lean
    (-25, 15, 85), (-10, 0, 10),  # its last joint
)  # fmt: skip
_FINGERS = tuple(
    row
    for lean, curl in (((-25, -3, 15), 0), ((-15, 0, 15), 5), ((-12, 2, 20), 9), ((-12, 5, 35), 12))
    for row in (lean, (-20, 12 + curl, 95), (0, 22 + curl, 110), (-5, 12, 80))  # lean, then the three bends
)
LEAST, RELAXED, MOST = np.radians((*_THUMB, *_FINGERS)).T
_THUMB_REST = DIRECTIONS[INDEX["thumb1.L"]]
_THUMB_AXES = frame(_THUMB_REST, Y - 0.5 * Z)  # it bends across the palm, and a little out of it
_THUMB_CLEARANCE = np.radians([(-45, -15), (0, 38)])  # a thumb this far across must stand this far out of the palm
_FIST = np.radians(80)  # knuckles bent this far cannot spread


def palm_axes(points: Array) -> Array:
    return frame(points[:, MIDDLE_KNUCKLE] - points[:, WRIST], points[:, PINKY_KNUCKLE] - points[:, INDEX_KNUCKLE])


def _bones(points: Array) -> Array:
    """T x 5 x 3 x 3: the direction of each finger's three bones in the palm's axes."""
    return unit(np.diff((points[:, 1:] @ palm_axes(points)).reshape(-1, 5, 4, 3), axis=2))


def _bends(bones: Array) -> Array:
    """T x 4 x 3 for the four fingers. No joint bends far backward, so such an angle is a full bend overshot."""
    slopes = np.arctan2(-bones[:, 1:, :, 2], bones[:, 1:, :, 0])
    return (np.diff(slopes, axis=2, prepend=0) + np.pi * 2 / 3) % (2 * np.pi) - np.pi * 2 / 3


def bends_backward(points: Array) -> Array:
    """T: whether the fingers curl away from the palm, as when the tracker has the hand's depth inside out."""
    bones = _bones(points)[:, 1:]
    curl = np.cross(bones[:, :, 0], bones[:, :, 1])[..., 1] - bones[:, :, 0, 2]
    return curl.mean(1) < -0.35


def _thumb_base(across: Array, out: Array) -> Array:
    return shortest_arc(_THUMB_REST, rotate(about(Z, across) @ about(Y, out), X)) @ _THUMB_AXES


def _thumb_joint(bend: Array, lean: Array) -> Array:
    return about(Z, bend) @ about(Y, lean)


def read_angles(points: Array) -> Array:
    """T x 22 radians from T x 21 x 3 points, not yet limited."""
    bones = _bones(points)
    base = bones[:, 0, 0]
    thumb = [np.arctan2(base[:, 1], base[:, 0]), -np.arcsin(base[:, 2].clip(-1, 1))]
    axes = _thumb_base(*np.clip(np.array(thumb).T, LEAST[:2], MOST[:2]).T)
    for bone in (1, 2):
        along = rotate(inverse(axes), bones[:, 0, bone])
        thumb += [np.arctan2(along[:, 1], along[:, 0]), -np.arcsin(along[:, 2].clip(-1, 1))]
        axes = axes @ _thumb_joint(*np.clip(np.array(thumb).T, LEAST[: len(thumb)], MOST[: len(thumb)]).T[-2:])
    bends = _bends(bones)
    leans = np.arcsin(dot(bones[:, 1:, 0], Y).clip(-1, 1)) * np.clip(1 - (bends[..., 0] / _FIST) ** 2, 0, 1)
    return np.hstack([np.array(thumb).T, np.concatenate([leans[..., None], bends], 2).reshape(-1, 16)])


def finger_rotations(angles: Array) -> Array:
    """T x 15 x 3 x 3: each finger bone's turn from rest in the palm's axes, thumb first and base to tip."""
    thumb = [_thumb_base(angles[:, 0], np.maximum(angles[:, 1], np.interp(angles[:, 0], *_THUMB_CLEARANCE)))]
    for first in (2, 4):
        thumb.append(thumb[-1] @ _thumb_joint(angles[:, first], angles[:, first + 1]))
    fingers = angles[:, len(_THUMB) :].reshape(-1, 4, 4)
    knuckles = about(Y, fingers[..., 1]) @ about(Z, fingers[..., 0])
    beyond = about(Y, np.cumsum(fingers[..., 1:], 2) - fingers[..., 1:2])
    return np.concatenate(
        [np.stack(thumb, 1) @ _THUMB_AXES.T, (knuckles[:, :, None] @ beyond).reshape(-1, 12, 3, 3)], 1
    )
