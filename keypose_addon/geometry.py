"""Rotations as 3x3 matrices acting on column vectors. Every function broadcasts over leading axes."""

import numpy as np
from scipy.spatial.transform import Rotation

from .arrays import Array

_TINY = 1e-12
_OPPOSITE_SINE = 1e-7  # below this, a cross product's direction is rounding error


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Vectors of length one; a zero vector stays zero."""
    return vectors / np.maximum(length(vectors), _TINY)[..., None]


def angle_between(a: Array, b: Array) -> Array:
    """Radians, exact near 0 and pi too."""
    return np.arctan2(length(np.cross(a, b)), dot(a, b))


def rotate(rotations: Array, vectors: Array) -> Array:
    return np.einsum("...ij,...j->...i", rotations, vectors)


def inverse(rotations: Array) -> Array:
    return np.swapaxes(rotations, -1, -2)


def from_rotvec(rotvecs: Array) -> Array:
    flat = np.array(rotvecs, float).reshape(-1, 3)
    return Rotation.from_rotvec(flat).as_matrix().reshape(*np.shape(rotvecs), 3)


def to_rotvec(rotations: Array) -> Array:
    return Rotation.from_matrix(np.array(rotations, float).reshape(-1, 3, 3)).as_rotvec().reshape(rotations.shape[:-1])


def about(axis: Array, angles: Array | float) -> Array:
    """Rotations by `angles` radians about unit axes."""
    return from_rotvec(axis * np.asarray(angles)[..., None])


def slerp(start: Array, end: Array, share: Array | float) -> Array:
    """The rotation `share` of the shortest way from `start` to `end`."""
    return from_rotvec(to_rotvec(end @ inverse(start)) * np.asarray(share)[..., None]) @ start


def perpendicular(vectors: Array) -> Array:
    """Some unit vector at right angles to each vector."""
    return unit(np.cross(vectors, np.eye(3)[np.abs(vectors).argmin(-1)]))


def shortest_arc(start: Array, end: Array) -> Array:
    """The least rotation that turns direction `start` into `end`; a half turn where they are opposite."""
    start, end = np.broadcast_arrays(unit(start), unit(end))
    normal = np.cross(start, end)
    axis = np.where((length(normal) > _OPPOSITE_SINE)[..., None], unit(normal), perpendicular(start))
    return about(axis, angle_between(start, end))


def frame(primary: Array, secondary: Array) -> Array:
    """The orthonormal frame whose first column is along `primary` and whose second leans toward `secondary`."""
    first, secondary = np.broadcast_arrays(unit(primary), unit(secondary))
    first = np.where((length(first) > 0.5)[..., None], first, np.eye(3)[0])
    normal = np.cross(first, secondary)
    third = np.where((length(normal) > _OPPOSITE_SINE)[..., None], unit(normal), perpendicular(first))
    return np.stack([first, np.cross(third, first), third], -1)


def align(rest_primary: Array, rest_secondary: Array, primary: Array, secondary: Array) -> Array:
    """The rotation that matches the primary directions exactly and the secondary ones as well as it can."""
    return frame(primary, secondary) @ inverse(frame(rest_primary, rest_secondary))


def twist_angle(rotations: Array, axis: Array) -> Array:
    """Radians of each rotation about the unit `axis`, once its swing of that axis is taken out."""
    twist = inverse(shortest_arc(axis, rotate(rotations, axis))) @ rotations
    side = perpendicular(axis)
    turned = rotate(twist, side)
    return np.arctan2(dot(np.cross(side, turned), axis), dot(side, turned))
