"""A convex volume around some skin."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from ...arrays import Array

_CORNERS = 56  # enough to follow a trunk or a head to a few millimetres
_THINNEST = 0.002  # metres that flat skin is given, so that it has an inside
_ALONG_CUT = 0.8  # cosine within which a face looks the way of a cut, and so lies inside the next volume


def _spiral(count: int) -> Array:
    """Directions spread evenly over a sphere."""
    heights, turns = 1 - (2 * np.arange(count) + 1) / count, np.pi * (3 - 5**0.5) * np.arange(count)
    return np.column_stack([np.sqrt(1 - heights**2)[:, None] * np.stack([np.cos(turns), np.sin(turns)], 1), heights])


_DIRECTIONS = np.vstack([_spiral(_CORNERS - 6), np.eye(3), -np.eye(3)])


def outermost(points: Array) -> Array:
    """Which of the points lie furthest out in each of many directions, spread to suit their extent along the axes."""
    return (_DIRECTIONS / (np.ptp(points, axis=0) + _THINNEST) @ points.T).argmax(1)


@dataclass(frozen=True)
class Hull:
    corners: Array  # N x 3
    normals: Array  # K x 3, outward; those of the cuts come last
    offsets: Array  # K
    exits: int  # how many faces are skin, through which something inside may leave
    middle: Array  # of its bounding box
    reach: Array  # from there to the box's sides

    @classmethod
    def around(cls, points: Array, axes: Array, cuts: tuple[int, ...] = ()) -> "Hull":
        """`axes` are rows that suit the shape. A cut of 1 or -1 says that it goes on up or down the last of them."""
        corners = points[outermost(points @ axes.T)] + _THINNEST / 2 * _DIRECTIONS @ axes
        normals = ConvexHull(corners).equations[:, :3]
        is_cut = (np.outer(normals @ axes[2], cuts) > _ALONG_CUT).any(1)
        normals = np.vstack([normals[~is_cut], normals[is_cut]]).astype(np.float32)
        offsets = (normals @ points.T.astype(np.float32)).max(1)
        low, high = points.min(0), points.max(0)
        return cls(corners, normals, offsets, int((~is_cut).sum()), (low + high) / 2, (high - low) / 2)

    def box_distance(self, points: Array) -> Array:
        """Quickly, for ... x 3 points: a distance that they are at least from it."""
        beyond = [np.abs(points[..., axis] - self.middle[axis]) - self.reach[axis] for axis in range(3)]
        return np.maximum(np.maximum(*beyond[:2]), beyond[2])

    def gaps(self, points: Array) -> tuple[Array, Array]:
        """For N x 3 points: the distance outside, which is negative inside, and the way out."""
        beyond = points.astype(np.float32) @ self.normals.T
        beyond -= self.offsets
        rows, face = np.arange(len(points)), beyond.argmax(1)
        buried = np.flatnonzero((face >= self.exits) & (beyond[rows, face] < 0))
        face[buried] = beyond[buried, : self.exits].argmax(1)
        return beyond[rows, face], self.normals[face]

    def onto(self, points: Array) -> tuple[Array, Array]:
        """The nearest places on the skin, and its normals there."""
        normals = self.normals[: self.exits]
        for _ in range(3):  # beside an edge, the nearest face's plane is not yet the hull
            beyond = points @ normals.T - self.offsets[: self.exits]
            way = normals[beyond.argmax(1)]
            points = points - way * beyond.max(1, keepdims=True)
        return points, way
