"""Rough measures of a figure in the picture, from its 33 body points in pixels (any leading axes)."""

import numpy as np

from ..arrays import Array
from . import landmarks as lm

_CORE = [lm.NOSE, *lm.SHOULDER, *lm.HIP]


def in_pixels(image_points: Array, picture: Array) -> Array:
    return image_points[..., :2] * np.array(picture.shape[1::-1])


def middle(points: Array, pair: tuple[int, int]) -> Array:
    """Midway between a left and a right point, in any units."""
    return (points[..., pair[0], :] + points[..., pair[1], :]) / 2


def hips(points: Array) -> Array:
    return middle(points, lm.HIP)


def centre(points: Array) -> Array:
    """The middle of head and trunk, which is steady in close-ups too."""
    return points[..., _CORE, :].mean(-2)


def reach(points: Array) -> Array:
    """From the hips to the furthest point: about a metre, and so the unit in which figures are compared."""
    distances = np.linalg.norm(points - hips(points)[..., None, :], axis=-1)
    return np.fmax.reduce(distances, axis=-1, initial=1.0)


def separation(first: Array, second: Array) -> Array:
    """How far apart two figures' heads and trunks are, in reaches, whichever way they face."""
    levels = ([lm.NOSE], lm.SHOULDER, lm.HIP)
    gaps = [np.linalg.norm((first - second)[..., level, :].mean(-2), axis=-1) for level in levels]
    return np.mean(gaps, axis=0) / np.maximum(reach(first), reach(second))
