"""Landmarks as points in metres, before any skeleton is fitted."""

import numpy as np

from ..arrays import Array
from ..capture import landmarks as lm
from ..capture.data import Body
from ..capture.figure import middle
from ..geometry import length
from ..settings.body import BodySettings
from .smoothing import ramp

CAMERA_TO_WORLD = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
"""A level camera that looks along +Y."""

USUAL_FOV_DEG = 68.0  # across the long side: phones and webcams lie within about 8 degrees of it
_FACE_TO_CAMERA = np.diag([1.0, -1, -1])
_SKELETON_TO_FACE = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
_EDGE_MARGIN = 0.03  # of the picture: beyond its edge by this much, a landmark is the tracker's guess
_SCALE_POINTS = [*lm.SHOULDER, *lm.ELBOW, *lm.HIP, *lm.KNEE, *lm.ANKLE, *lm.EAR]
_WORLD_DEPTH_STRETCH = 0.8  # the world landmarks are a little too deep as well
_USUAL_TRUNK_M = 0.5  # shoulders to hips


def focal_length(size: tuple[int, int], fov_deg: float) -> float:
    """In pixels, from the angle across the long side; 0 takes the usual lens."""
    # No sensor is squarer than 4:3, so a squarer picture was cut from a wider one.
    across = max(size) if fov_deg else max(*size, min(size) * 4 / 3)
    return float(across / 2 / np.tan(np.radians(fov_deg or USUAL_FOV_DEG) / 2))


def head_in_camera(face_rotation: Array) -> Array:
    """From a Face's rotation: the head's, from its rest to the axes of a camera aimed at it."""
    return _FACE_TO_CAMERA @ face_rotation @ _SKELETON_TO_FACE


def in_picture(body: Body) -> Array:
    """T x 33: 1 for a landmark inside the picture, falling to 0 just outside."""
    flat = np.nan_to_num(body.image[..., :2], nan=-1.0)
    return ramp(np.minimum(flat, 1 - flat).min(-1), -_EDGE_MARGIN, 0.0)


def trust(body: Body) -> Array:
    """T x 33: the tracker's confidence, and none outside the picture."""
    return np.nan_to_num(body.confidence) * in_picture(body)


def centred_pixels(body: Body, size: tuple[int, int]) -> Array:
    """T x 33 x 3 in pixels, from the middle of the picture."""
    return (body.image.astype(float) - (0.5, 0.5, 0)) * (size[0], size[1], size[0])


def metres_per_pixel(body: Body, pixels: Array) -> Array:
    """T: the picture's scale at the body, from the spread of the world landmarks, or else from the trunk."""
    weights = (np.nan_to_num(body.confidence[:, _SCALE_POINTS]) + 0.01)[..., None]

    def spread(points: Array) -> Array:
        flat = points[:, _SCALE_POINTS, :2]
        centre = (flat * weights).sum(1, keepdims=True) / weights.sum(1, keepdims=True)
        return np.sqrt((weights * (flat - centre) ** 2).sum((1, 2)))

    by_world = spread(body.world) / np.maximum(spread(pixels), 1e-6)
    trunk = length((middle(pixels, lm.SHOULDER) - middle(pixels, lm.HIP))[:, :2])
    return np.where(by_world > 0, by_world, _USUAL_TRUNK_M / np.maximum(trunk, 1.0))


def depths(body: Body, pixels: Array, scale: Array, stretch: float) -> Array:
    """T x 33: metres beyond the hips; NaN where the source has no depth.

    The image landmarks' z, times `stretch`, is averaged with the world landmarks' own, which errs differently.
    """
    by_image = pixels[..., 2] * scale[:, None] * stretch
    by_world = body.world[..., 2] * _WORLD_DEPTH_STRETCH * stretch / BodySettings.depth_stretch
    mean = (by_image + by_world) / 2
    return np.where(np.isnan(by_world), by_image, np.where(np.isnan(by_image), by_world, mean))
