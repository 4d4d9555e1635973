"""How far the picture has the nose and the hands from where the skeleton has them.

A fit is smooth and of average build, and so misses a clap or a nose by centimetres that the picture shows exactly.
"""

import numpy as np

from ..arrays import Array
from ..capture import landmarks as lm
from ..capture.data import Person
from ..geometry import inverse, length, rotate
from .motion import Camera, Motion
from .series import blur
from .skeleton import DIRECTIONS, FINGERS, FINGERTIP, INDEX, NOSE, PARTS, SIDES

# For the hand's joints: the landmark that each is judged by. A finger's last joint answers for its tip.
_HAND_MARKS = [0, *(1 + 4 * finger + joint for finger in range(len(FINGERS)) for joint in (0, 1, 3))]
_MOST_HAND, _MOST_HEAD = 0.12, 0.1  # metres, beyond which a tracker has found something else
_HAND_BLUR_S, _BODY_BLUR_S = 0.02, 0.15
_BRIDGE_S = 0.1  # a hand that is lost as it meets the other keeps its misfit for about this long
_FADED = 0.1  # share of the frames around that must show something for its misfit to count fully
_NEAREST_M = 0.1  # to the lens: keeps the projection finite


def _across(points: Array, image: Array, camera: Camera, times: Array) -> Array:
    """T x N x 3 from points to the lines of sight of their landmarks, at the same depth; NaN where unseen."""
    turns, places = camera.at(times)
    own = (points - places[:, None]) @ turns
    seen = (image[..., :2] - 0.5) * camera.size / camera.focal * np.maximum(own[..., 2:], _NEAREST_M)
    return (seen - own[..., :2]) @ inverse(turns)[:, :2]


def _steadied(shifts: Array, most: float, spread_s: float, step: float) -> Array:
    known = (length(shifts).max(1) < most)[:, None, None]
    shifts = np.where(known, shifts, 0)
    bridged = blur(shifts, _BRIDGE_S, step) / np.maximum(blur(known, _BRIDGE_S, step), _FADED)
    return blur(np.where(known, shifts, bridged), spread_s, step)


def pictured_misfit(motion: Motion, person: Person) -> Array | None:
    """For Motion.misfit."""
    camera, times = motion.camera, motion.times
    if camera is None:
        return None
    step = float(np.median(np.diff(times))) if len(times) > 1 else 1.0
    places, head = motion.positions(), INDEX["head"]
    # All is measured against the shoulders, since a body whose legs are out of view does not follow the picture.
    shoulders = places[:, [INDEX[f"upper_arm.{side}"] for side in SIDES]]
    base = _across(shoulders, person.body.image[:, lm.SHOULDER], camera, times).mean(1, keepdims=True)
    base, misfit = _steadied(base, np.inf, _BODY_BLUR_S, step), np.zeros_like(places)
    nose = places[:, head] + rotate(motion.rotations[:, head], NOSE)
    shift = _across(nose[:, None], person.body.image[:, [lm.NOSE]], camera, times) - base
    misfit[:, [head]] = _steadied(shift, _MOST_HEAD, _BODY_BLUR_S, step)
    for number, side in enumerate(SIDES):
        if person.hands and f"hand.{side}" in motion.confidence:
            joints = list(PARTS[f"hand.{side}"])
            points, last = places[:, joints], joints[3::3]
            points[:, 3::3] += rotate(motion.rotations[:, last], FINGERTIP * DIRECTIONS[last])
            shift = _across(points, person.hands.image[:, number, _HAND_MARKS], camera, times) - base
            shift[person.hands.confidence[:, number] <= 0] = np.nan
            misfit[:, joints] = _steadied(shift, _MOST_HAND, _HAND_BLUR_S, step)
    return misfit
