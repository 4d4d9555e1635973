"""What every flat character is made of.

Points are metres in the picture's plane, x to the viewer's right and y up; in Blender that is X and Z, seen from -Y.
Depth is metres toward the viewer, and sets the draw order. Angles are radians, anticlockwise as seen.
"""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array

Colour = tuple[float, float, float, float]
"""sRGB and straight alpha, each 0 to 1."""


@dataclass(frozen=True)
class FlatBone:
    name: str
    head: Array  # 2
    tail: Array  # 2
    parent: str = ""  # comes earlier in the list
    deforms: bool = True


@dataclass(frozen=True)
class Layer:
    """One mesh with one colour or texture."""

    name: str
    points: Array  # V x 2
    triangles: Array  # F x 3
    weights: dict[str, Array] = field(default_factory=dict)  # bone name to V values
    depth: float = 0.0
    colour: Colour = (1.0, 1.0, 1.0, 1.0)  # with a texture only its alpha counts
    texture: Array | None = None  # H x W x 4 uint8, top row first, straight alpha
    uv: Array | None = None  # V x 2, from the texture's bottom left as in Blender


@dataclass(frozen=True)
class FlatPose:
    """Where some bones are over T frames, all in the armature's space. Bones not named here follow their parents."""

    bones: tuple[str, ...]
    heads: Array  # T x B x 2
    turns: Array  # T x B, from rest
    scales: Array | None = None  # T x B, the same along and across
    depths: Array | None = None  # T x B


def as_complex(points: Array) -> Array:
    """Points as complex numbers, in which a turn with a scale is one product."""
    return points[..., 0] + 1j * points[..., 1]


def as_points(numbers: Array) -> Array:
    return np.stack([numbers.real, numbers.imag], axis=-1)


def cross(a: Array, b: Array) -> Array:
    """Of complex vectors: positive where `b` lies anticlockwise of `a`."""
    return a.real * b.imag - a.imag * b.real


def twice_areas(corners: Array) -> Array:
    """Of F x 3 x 2 triangles: negative for a clockwise one."""
    first, second, third = as_complex(corners).T
    return cross(second - first, third - first)


def flipped(shares: Array) -> Array:
    """Places in a picture as shares of its sides: from its top left to from its bottom left, or back."""
    return shares * (1, -1) + (0, 1)


def in_space(points: Array, depth: Array | float = 0.0) -> Array:
    """Flat points along Blender's axes."""
    return np.stack(np.broadcast_arrays(points[..., 0], -np.asarray(depth), points[..., 1]), axis=-1)
