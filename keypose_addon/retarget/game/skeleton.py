"""One tree of bones, the clips that move it, and each bone's transform in its parent."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...geometry import inverse, length
from ..rotations import without_scale

_LEAST_SCALE = 1e-5  # a bone that is scaled away must still have an inverse, for its children
_SQUARE = 1e-5  # axes that are this near to right angles need no straightening


@dataclass(frozen=True)
class Skeleton:
    """B counts bones, and parents come before their children."""

    names: tuple[str, ...]
    parents: tuple[int, ...]
    rest: Array  # B x 4 x 4 in the world, with no scale
    lengths: Array  # B

    def transformed(self, matrix: Array) -> "Skeleton":
        return replace(self, rest=rigid(matrix @ self.rest), lengths=self.lengths * length(matrix[:3, 0]))


@dataclass(frozen=True)
class Clip:
    name: str
    times: Array  # T seconds, from 0
    moves: Array  # T x B x 4 x 4: what takes each bone from rest to its pose, in the world
    shapes: dict[str, dict[str, Array]]  # by mesh and shape key, T values
    is_take: bool  # as against a clip that the character came with
    loops: bool
    in_place: bool = False  # so it has no root motion

    def transformed(self, matrix: Array) -> "Clip":
        return replace(self, moves=matrix @ self.moves @ np.linalg.inv(matrix))


@dataclass(frozen=True)
class Transforms:
    places: Array  # ... x 3
    turns: Array  # ... x 3 x 3
    scales: Array  # ... x 3

    @classmethod
    def nearest(cls, matrices: Array) -> "Transforms":
        """Shear is lost, and a mirroring goes into the scale along X."""
        scales = np.maximum(length(inverse(matrices[..., :3, :3])), _LEAST_SCALE)
        scales[..., 0] *= np.where(np.linalg.det(matrices[..., :3, :3]) < 0, -1, 1)
        turns = matrices[..., :3, :3] / scales[..., None, :]
        if np.abs(turns @ inverse(turns) - np.eye(3)).max() > _SQUARE:
            turns = without_scale(turns)
            turns[..., 0] *= np.sign(np.linalg.det(turns))[..., None]
        return cls(matrices[..., :3, 3], turns, scales)

    def matrices(self) -> Array:
        found = np.zeros((*self.places.shape[:-1], 4, 4))
        found[..., :3, :3], found[..., :3, 3], found[..., 3, 3] = self.turns * self.scales[..., None, :], self.places, 1
        return found


def rigid(matrices: Array) -> Array:
    """The same places and turns, with no scale."""
    parts = Transforms.nearest(matrices)
    return replace(parts, scales=np.ones_like(parts.scales)).matrices()


def local_transforms(parents: Sequence[int], poses: Array) -> list[Transforms]:
    """For each bone of T x B x 4 x 4 poses.

    Each is measured from where its parent really ends up, so a joint keeps its place below a parent that loses shear.
    """
    found, reached = [], {-1: np.eye(4)}
    for bone, parent in enumerate(parents):
        found.append(Transforms.nearest(np.linalg.inv(reached[parent]) @ poses[:, bone]))
        reached[bone] = reached[parent] @ found[-1].matrices()
    return found
