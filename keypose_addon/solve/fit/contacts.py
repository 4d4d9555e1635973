"""When each heel and toe is planted."""

import numpy as np
from scipy import ndimage

from ...arrays import Array
from ...geometry import length
from ..smoothing import ramp
from .gravity import sole_heights
from .model import LANDMARKS, SOLES
from .scene import Scene
from .sightings import Sightings, blur

STILL_SPEED = (0.45, 0.2)  # m/s in the picture, from moving to still: a planted landmark wanders this much
SPEED_BLUR_S = 0.05
ABOVE_OTHERS = (0.12, 0.06)  # metres above the lowest sole, from lifted to down
ABOVE_FLOOR = (0.2, 0.1)  # metres; loose, since the height depends on the distance that contacts are to settle
SHORTEST_S = 0.1  # a foot is still for less than this at the top of a jump, and for more in a sprint


def find_contacts(points: Array, seen: Sightings, scene: Scene, floor_known: bool, camera_still: bool) -> Array:
    """T x 2 x 2 in 0..1: left and right, heel and toe."""
    heights = sole_heights(points, scene)
    marks = np.array(LANDMARKS)[SOLES]
    planted = ramp(heights - heights.min((1, 2), keepdims=True), *ABOVE_OTHERS)
    if floor_known:
        planted *= ramp(heights, *ABOVE_FLOOR)
    if camera_still and len(points) > 1:
        places = blur(seen.mean(seen.pixels)[:, marks], SPEED_BLUR_S, seen.step)
        speed = length(np.gradient(places, seen.step, axis=0)) * seen.scale[:, None, None]
        planted *= ramp(speed, *STILL_SPEED)
    planted *= ramp(seen.weights.max(0)[:, marks], 0.0, 0.1) * seen.legs_seen[:, None, None]
    window = (2 * int(SHORTEST_S / seen.step / 2 + 0.1) + 1, 1, 1)
    return ndimage.grey_opening(ndimage.grey_closing(planted, window), window)
