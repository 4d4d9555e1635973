"""A drawing's skeleton. As in the files, a bone has the name of its far joint: `left_elbow` is the upper arm."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...geometry import turn_by
from ..flat import FlatPose, as_complex, as_points

_NO_LENGTH = 1e-4  # of the picture's longer side


@dataclass(frozen=True)
class Skeleton:
    """Points are complex numbers: x to the right, y up from the picture's foot, its longer side 1 long."""

    names: tuple[str, ...]  # the root first, and parents before their children
    parents: tuple[int, ...]
    heads: Array  # B
    tails: Array  # B, the joints. The root's, and that of a joint on top of its parent, is also its head

    @classmethod
    def from_joints(cls, joints: Mapping[str, tuple[str | None, complex]]) -> "Skeleton":
        """From each joint's parent and place, parents first."""
        names = tuple(joints)
        parents = tuple(-1 if parent is None else names.index(parent) for parent, _ in joints.values())
        tails = np.array([place for _, place in joints.values()])
        return cls(names, parents, tails[np.maximum(parents, 0)], tails)

    @property
    def has_length(self) -> Array:
        return abs(self.tails - self.heads) > _NO_LENGTH

    @property
    def angles(self) -> Array:
        """Each bone's direction as drawn, anticlockwise from +x."""
        return np.angle(self.tails - self.heads)

    def joint(self, name: str) -> complex:
        return complex(self.tails[self.names.index(name)])

    def chain_length(self, chain: Sequence[str]) -> float:
        return sum(abs(self.joint(a) - self.joint(b)) for a, b in pairwise(chain))

    def posed_tails(self, pose: FlatPose, frames: int | slice = slice(None)) -> Array:
        return as_complex(pose.heads[frames]) + turn_by(pose.turns[frames]) * (self.tails - self.heads)

    def pose(self, root: Array, angles: Mapping[str, Array], depths: Array) -> FlatPose:
        """The pose with the root on a path and the named bones at absolute angles. The others follow their parents."""
        heads = np.empty((len(root), len(self.names)), complex)
        turns = np.zeros(heads.shape)
        for bone, (name, parent) in enumerate(zip(self.names, self.parents, strict=True)):
            if parent < 0:
                heads[:, bone] = root + self.heads[bone] - self.heads[0]
            else:
                turns[:, bone] = turns[:, parent]
                heads[:, bone] = heads[:, parent] + turn_by(turns[:, parent]) * (self.heads[bone] - self.heads[parent])
            if name in angles and (self.has_length[bone] or parent < 0):  # a root without length counts as level
                turns[:, bone] = np.unwrap(np.angle(turn_by(angles[name] - self.angles[bone])))
        return FlatPose(self.names, as_points(heads), turns, depths=depths)
