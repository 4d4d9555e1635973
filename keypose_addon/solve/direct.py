"""The direct solver: each frame is posed from itself and the frames before it, straight from the landmarks."""

import numpy as np

from ..arrays import Array
from ..capture import landmarks as lm
from ..capture.data import Body
from ..capture.figure import middle
from ..settings import Settings
from . import lifting, skeleton
from .aiming import SEEN, aim_skeleton, part_confidence
from .motion import Motion
from .smoothing import Smoother, follow_share, ramp

_EASE_S = 0.2  # time constant with which a part that is lost or found changes over
_DISTANCE_SMOOTHING = 6.0  # distance comes from apparent size, which jitters this many times more than position
_SOLES = {"foot": skeleton.ANKLE_HEIGHT, "toe": skeleton.ANKLE_HEIGHT + skeleton.OFFSETS[skeleton.INDEX["toe.L"], 2]}


class DirectSolver:
    """Solves one performer. Give it the frames in order, one at a time or many: the result is the same."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._shape = Smoother(settings.smoothing)
        self._place = Smoother(settings.smoothing)
        self._distance = Smoother(settings.smoothing * _DISTANCE_SMOOTHING)
        self._seen: tuple[float, Array] | None = None
        self._origin: Array | None = None

    def solve(self, times: Array, body: Body, size: tuple[int, int]) -> Motion:
        pixels = lifting.centred_pixels(body, size)
        scale = lifting.metres_per_pixel(body, pixels)
        points = pixels * scale[:, None, None]
        hips = middle(points, lm.HIP)
        points -= hips[:, None]
        points[..., 2] = np.nan_to_num(lifting.depths(body, pixels, scale, self._settings.depth_stretch))
        points = points @ lifting.CAMERA_TO_WORLD.T
        distance = scale * lifting.focal_length(size, self._settings.fov)

        confidence = lifting.trust(body)
        travel = np.zeros((len(times), 3))
        for frame, time in enumerate(times):
            sure = confidence[frame].copy()
            points[frame] = self._shape(time, points[frame], sure)
            confidence[frame] = self._ease(time, sure)
            travel[frame, :2] = self._travel(time, hips[frame, :1], distance[frame, None], sure[list(lm.HIP)].mean())

        rotations = aim_skeleton(points, confidence, self._settings.head_gain)
        parts = part_confidence(confidence)
        # Legs that are out of view stand still, so the body cannot travel without them.
        travel *= ramp(np.maximum(parts["leg.L"], parts["leg.R"]), *SEEN)[:, None]
        return Motion(times, standing_root(travel, rotations, skeleton.OFFSETS), rotations, parts)

    def _ease(self, time: float, confidence: Array) -> Array:
        then, eased = self._seen or (time, confidence)
        eased = eased + (confidence - eased) * follow_share(time - then, _EASE_S)
        self._seen = (time, eased)
        return eased

    def _travel(self, time: float, across: Array, distance: Array, confidence: Array) -> Array:
        """Metres along the floor from where the performer was first seen."""
        place = np.concatenate([self._place(time, across, confidence), self._distance(time, distance, confidence)])
        if self._origin is None and np.isfinite(place).all():
            self._origin = place
        return np.zeros(2) if self._origin is None else place - self._origin


def standing_root(travel: Array, rotations: Array, offsets: Array) -> Array:
    """The hips' path, raised or lowered in each frame so that the lower foot is on the floor."""
    heights = skeleton.joint_positions(travel, rotations, offsets)[..., 2]
    soles = [heights[:, skeleton.INDEX[f"{bone}.{side}"]] - rise for bone, rise in _SOLES.items() for side in "LR"]
    return travel - np.min(soles, 0)[:, None] * (0, 0, 1)
