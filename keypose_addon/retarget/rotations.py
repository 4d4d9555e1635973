"""Rotations in the forms that animation curves store, continuous from frame to frame."""

import warnings

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..geometry import to_quaternion

_TURN = 2 * np.pi


def without_scale(matrices: Array) -> Array:
    """The nearest rotations (or mirrorings) to 3x3 matrices."""
    left, _, right = np.linalg.svd(matrices)
    return left @ right


def quaternions(rotations: Array) -> Array:
    """T x ... x 4 as w, x, y, z. Signs never jump along the first axis, so keys interpolate the short way."""
    found = to_quaternion(rotations)
    agreement = np.concatenate([found[:1, ..., 0], (found[1:] * found[:-1]).sum(-1)])
    return found * np.cumprod(np.where(agreement < 0, -1, 1), 0)[..., None]


def _wrapped(angles: Array) -> Array:
    return (angles + np.pi) % _TURN - np.pi


def eulers(rotations: Array, order: str) -> Array:
    """T x 3 radians about x, y and z, applied in Blender's `order`, each frame as near the last as can be."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Gimbal lock")
        angles = Rotation.from_matrix(rotations).as_euler(order.lower())
    # Every rotation has a second set of angles; change sets wherever that makes the smaller step.
    twins = angles * np.array([1, -1, 1]) + np.pi
    before = np.concatenate([np.zeros((1, 3)), angles[:-1]])
    changes = np.abs(_wrapped(twins - before)).sum(1) < np.abs(_wrapped(angles - before)).sum(1)
    chosen = np.where((np.cumsum(changes) % 2 == 1)[:, None], _wrapped(twins), angles)
    return np.unwrap(chosen, axis=0)[:, [order.index(axis) for axis in "XYZ"]]


def axis_angles(rotations: Array) -> Array:
    """T x 4 as angle, x, y, z, with an axis that does not flip."""
    found = quaternions(rotations)
    sines = np.linalg.norm(found[:, 1:], axis=1)
    moving = sines > 1e-5
    if not moving.any():
        return np.tile([0.0, 0, 1, 0], (len(found), 1))
    held = np.maximum.accumulate(np.where(moving, np.arange(len(found)), moving.argmax()))  # rest has no axis
    axes = found[held, 1:] / sines[held, None]
    signs = np.cumprod(np.concatenate([[1], np.where((axes[1:] * axes[:-1]).sum(1) < 0, -1, 1)]))
    angles = 2 * np.unwrap(np.arctan2(sines * signs, found[:, 0]))
    return np.column_stack([angles, axes * signs[:, None]])


def in_mode(rotations: Array, mode: str) -> Array:
    """T x 3 x 3 rotations as the values of `curves.rotation_channel(mode)`."""
    if mode == "QUATERNION":
        return quaternions(rotations)
    return axis_angles(rotations) if mode == "AXIS_ANGLE" else eulers(rotations, mode)
