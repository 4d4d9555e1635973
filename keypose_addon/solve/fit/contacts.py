"""When each heel and toe is planted."""

import numpy as np
from scipy import ndimage

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import length
from ..series import blur
from ..smoothing import ramp
from .gravity import sole_heights
from .model import LANDMARKS, POINT, SOLES
from .scene import Scene
from .sightings import SPEED_BLUR_S, Sightings

LIKELY = (0.15, 0.68)  # the model's chance of a contact, from free to planted
UNSEEN_LIKELIER = 0.13  # added to it for a foot that is guessed: a missed step is seen less than a gliding one
FALLING = (7.0, 5.0)  # m/s², from flight to the quickest dip of the knees
STILL_SPEED = (0.45, 0.2)  # m/s, from moving to still: a planted landmark wanders this much
ABOVE_OTHERS = (0.12, 0.06)  # metres above the lowest sole, from lifted to down
ABOVE_FLOOR = (0.2, 0.1)  # metres; loose, since the height depends on the distance that contacts are to settle
SHORTEST_S = 0.1  # a foot is still for less than this at the top of a jump, and for more in a sprint
PERCHED_S = 0.35  # a foot that is still for this long above the floor stands on something
_FOUND = (0.0, 0.1)  # confidence over which a landmark counts at all
_ANKLES = np.array([[POINT[ankle]] * 2 for ankle in lm.ANKLE])


def speeds(seen: Sightings) -> Array:
    """T x 16 m/s of the fit's landmarks, as they were seen."""
    if seen.estimate:
        return seen.estimate.speed
    points = blur(seen.points[:, LANDMARKS] + seen.path[:, None], SPEED_BLUR_S, seen.step)
    return length(np.gradient(points, seen.step, axis=0)) if len(points) > 1 else np.zeros(points.shape[:2])


def _still(seen: Sightings) -> Array:
    still, found = ramp(speeds(seen), *STILL_SPEED), ramp(seen.confidence[:, LANDMARKS], *_FOUND)
    if seen.estimate:
        return still[:, SOLES]
    # The ankle stands in for a heel or toe that the source does not have.
    by_ankle = (still * found)[:, _ANKLES]
    return by_ankle + (still[:, SOLES] - by_ankle) * found[:, SOLES]


def _borne(seen: Sightings) -> Array:
    """T x 1 x 1: 0 where the hips fall freely, which shows a jump though the feet are out of view."""
    rise = np.gradient(blur(seen.path[:, 2], SPEED_BLUR_S, seen.step), seen.step)
    return ramp(-np.gradient(rise, seen.step), *FALLING)[:, None, None]


def lasting(planted: Array, seconds: float, step: float) -> Array:
    """Without the contacts, and the breaks in them, that are shorter than this."""
    brief, window = ((2 * int(span / step / 2 + 0.1) + 1, *[1] * (planted.ndim - 1)) for span in (SHORTEST_S, seconds))
    return ndimage.grey_opening(ndimage.grey_closing(planted, brief), window)


def find_contacts(points: Array, seen: Sightings, scene: Scene, floor_known: bool) -> Array:
    """T x 2 x 2 in 0..1: left and right, heel and toe."""
    heights, guessed = sole_heights(points, scene), seen.legs_guessed[:, None, None]
    if seen.estimate:
        planted = ramp(seen.estimate.contacts + UNSEEN_LIKELIER * guessed, *LIKELY)
    else:
        planted = ramp(heights - heights.min((1, 2), keepdims=True), *ABOVE_OTHERS)
    if seen.anchored and len(points) > 1:
        planted = planted * np.maximum(_still(seen), guessed * _borne(seen))
    planted = lasting(planted * seen.legs_seen[:, None, None], SHORTEST_S, seen.step)
    if floor_known and seen.anchored:
        planted = np.maximum(planted * ramp(heights, *ABOVE_FLOOR), lasting(planted, PERCHED_S, seen.step))
    return planted
