"""From the picture to the world. The trackers describe a head or a hand as if the camera were aimed at it."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...capture.data import Capture
from ...geometry import about, shortest_arc
from ...settings import Settings
from ..lifting import CAMERA_TO_WORLD, focal_length
from ..motion import Motion

_MOST_GUESSED_TILT = np.radians(8)  # without a floor, more than this comes from hips that the tracker made up


@dataclass(frozen=True)
class View:
    to_world: Array  # 3 x 3, or one for each frame, from the camera's axes
    focal: float  # pixels
    size: tuple[int, int]
    has_floor: bool = False  # whether feet on a floor showed how the camera is tilted

    @classmethod
    def of(cls, motion: Motion, capture: Capture, settings: Settings) -> "View":
        if not (camera := motion.camera):
            return cls(CAMERA_TO_WORLD, focal_length(capture.size, settings.fov or capture.fov), capture.size)
        has_floor, rotation = motion.shows_legs, camera.at(motion.times)[0]
        tilt = np.arcsin(np.clip(rotation[:, 2, 2].mean(), -1, 1))
        excess = 0.0 if has_floor else tilt - np.clip(tilt, -_MOST_GUESSED_TILT, _MOST_GUESSED_TILT)
        return cls(about(rotation[0, :, 0], -excess) @ rotation, camera.focal, camera.size, has_floor)

    def pixels(self, image_points: Array) -> Array:
        return image_points.astype(float) * (self.size[0], self.size[1], self.size[0])

    def rays(self, image_points: Array) -> Array:
        """In the camera's axes, one metre deep. A point that was not seen is taken to lie in the middle."""
        flat = np.nan_to_num(image_points[..., :2] - 0.5) * self.size / self.focal
        return np.concatenate([flat, np.ones_like(flat[..., :1])], -1)

    def aimed_at(self, image_points: Array) -> Array:
        """Rotations to the world from the axes of a camera turned toward each point."""
        return self.to_world @ shortest_arc(np.array([0.0, 0, 1]), self.rays(image_points))
