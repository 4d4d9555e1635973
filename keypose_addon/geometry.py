"""Rotations as 3x3 matrices acting on column vectors. Every function broadcasts over leading axes."""

import numpy as np

from .arrays import Array

X, Y, Z = np.eye(3)
SIGNED_AXES = np.concatenate([np.eye(3), -np.eye(3)])
Y_UP_TO_Z_UP = np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]])

_TINY = 1e-12
_OPPOSITE_SINE = 1e-7  # below this, a cross product's direction is rounding error
_EYE = np.eye(3)
_CROSS = np.cross(_EYE, _EYE[:, None]).transpose(1, 2, 0).reshape(3, 9)  # from a vector to the matrix of its product


def _quaternion_products(matrix: Array) -> Array:
    skew, trace = (matrix - matrix.T)[(2, 0, 1), (1, 2, 0)], np.trace(matrix)
    return np.block([[trace, skew], [skew[:, None], matrix + matrix.T - trace * _EYE]])


_QUATERNION_PRODUCTS = np.array([_quaternion_products(entry).ravel() for entry in np.eye(9).reshape(9, 3, 3)])


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def cross(a: Array, b: Array) -> Array:
    """As np.cross, whose checks cost ten times the sum itself on the single frames of live capture."""
    return (cross_matrix(a) @ np.asarray(b)[..., None])[..., 0]


def cross_matrix(vectors: Array) -> Array:
    return (vectors @ _CROSS).reshape(*np.shape(vectors), 3)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Vectors of length one; a zero vector stays zero."""
    return vectors / np.maximum(length(vectors), _TINY)[..., None]


def angle_between(a: Array, b: Array) -> Array:
    """Radians, exact near 0 and pi too."""
    return np.arctan2(length(cross(a, b)), dot(a, b))


def rotate(rotations: Array, vectors: Array) -> Array:
    return np.einsum("...ij,...j->...i", rotations, vectors)


def inverse(rotations: Array) -> Array:
    return np.swapaxes(rotations, -1, -2)


def from_rotvec(rotvecs: Array) -> Array:
    """Rodrigues's formula; SciPy's takes several times as long over a few rotations."""
    rotvecs = np.asarray(rotvecs, float)
    half, turn = np.maximum(length(rotvecs), _TINY)[..., None, None] / 2, cross_matrix(rotvecs)
    ratio = np.sin(half) / half
    return _EYE + ratio * np.cos(half) * turn + ratio * ratio / 2 * (turn @ turn)


def to_quaternion(rotations: Array) -> Array:
    """As w, x, y, z with w >= 0. SciPy's checks each matrix by its singular values, which takes ten times as long."""
    # These are the entries of 4 q q'. Every row is a multiple of q, and the longest is the most exact.
    products = rotations.reshape(-1, 9) @ _QUATERNION_PRODUCTS + np.eye(4).ravel()
    found = unit(products.reshape(-1, 4, 4)[np.arange(len(products)), products[:, ::5].argmax(1)])
    return (found * np.where(found[:, :1] < 0, -1, 1)).reshape(*rotations.shape[:-2], 4)


def to_rotvec(rotations: Array) -> Array:
    found = to_quaternion(rotations)
    return unit(found[..., 1:]) * 2 * np.arctan2(length(found[..., 1:]), found[..., 0])[..., None]


def about(axis: Array, angles: Array | float) -> Array:
    """Rotations by `angles` radians about unit axes."""
    return from_rotvec(axis * np.asarray(angles)[..., None])


def slerp(start: Array, end: Array, share: Array | float) -> Array:
    """The rotation `share` of the shortest way from `start` to `end`."""
    return from_rotvec(to_rotvec(end @ inverse(start)) * np.asarray(share)[..., None]) @ start


def perpendicular(vectors: Array) -> Array:
    """Some unit vector at right angles to each vector."""
    return unit(cross(vectors, _EYE[np.abs(vectors).argmin(-1)]))


def _normal(first: Array, second: Array) -> tuple[Array, Array]:
    """A unit vector at right angles to two unit vectors, even parallel ones, and the sine between them."""
    normal = cross(first, second)
    sine = length(normal)
    normal, is_clear = normal / np.maximum(sine, _TINY)[..., None], sine > _OPPOSITE_SINE
    return normal if is_clear.all() else np.where(is_clear[..., None], normal, perpendicular(first)), sine


def shortest_arc(start: Array, end: Array) -> Array:
    """The least rotation that turns direction `start` into `end`; a half turn where they are opposite."""
    start, end = unit(start), unit(end)
    axis, sine = _normal(start, end)
    return about(axis, np.arctan2(sine, dot(start, end)))


def frame(primary: Array, secondary: Array) -> Array:
    """The orthonormal frame whose first column is along `primary` and whose second leans toward `secondary`."""
    first = unit(primary)
    first = np.where((dot(first, first) > 0.25)[..., None], first, _EYE[0])
    third = _normal(first, unit(secondary))[0]
    axes = np.empty((*third.shape, 3))
    axes[..., 0], axes[..., 1], axes[..., 2] = first, cross(third, first), third
    return axes


def align(rest_primary: Array, rest_secondary: Array, primary: Array, secondary: Array) -> Array:
    """The rotation that matches the primary directions exactly and the secondary ones as well as it can."""
    return frame(primary, secondary) @ inverse(frame(rest_primary, rest_secondary))


def nearest_rotation(matrices: Array) -> Array:
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    return left @ right


def twist_angle(rotations: Array, axes: Array) -> Array:
    """Radians of each rotation about its unit axis, once its swing of that axis is taken out."""
    found = to_quaternion(rotations)
    return 2 * np.arctan2(dot(found[..., 1:], axes), found[..., 0])


def heading(rotations: Array) -> Array:
    """Radians about the vertical of the turn nearest to each rotation."""
    return np.arctan2(rotations[..., 1, 0] - rotations[..., 0, 1], rotations[..., 0, 0] + rotations[..., 1, 1])


def turn_by(radians: Array | np.floating | float) -> Array:
    """The complex number that turns by this angle. Wine, where the Windows tests run, has no complex `exp`."""
    return np.cos(radians) + 1j * np.sin(radians)
