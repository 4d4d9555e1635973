"""An armature's rest pose as plain data."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...arrays import Array


@dataclass(frozen=True)
class IkTable:
    """What a stretching IK chain does: its bends in radians, rising, for targets at these shares of its length."""

    bends: Array
    spans: Array


@dataclass(frozen=True, eq=False)
class Skin:
    """Points of the meshes that a rig moves, at rest and in the armature's space."""

    points: Array  # N x 3
    bones: Array  # N: the one that each follows most


@dataclass(frozen=True)
class Rig:
    """B counts bones, and parents come before their children. Places are in the armature's own space."""

    name: str
    names: tuple[str, ...]
    parents: tuple[int, ...]  # -1 for none
    heads: Array  # B x 3
    tails: Array  # B x 3; after an import they may point anywhere
    axes: Array  # B x 3 x 3, each bone's X, Y and Z as columns
    world: Array = field(default_factory=lambda: np.eye(4))  # the object's matrix
    connected: frozenset[int] = frozenset()  # cannot be moved away from the parent
    hinged: frozenset[int] = frozenset()  # do not inherit rotation
    parent_located: frozenset[int] = frozenset()  # location is in the parent's axes, not their own
    helpers: frozenset[int] = frozenset()  # do not deform
    constrained: frozenset[int] = frozenset()  # moved by constraints or drivers
    rigify_names: tuple[str, ...] = ()  # if Rigify generated it: what Rigify called each bone
    humanoid: dict[str, int] = field(
        default_factory=dict
    )  # if it came from a VRM: the bone for each of VRM 1.0's names
    ik_tables: dict[int, IkTable] = field(default_factory=dict)  # by the chain's first bone

    @property
    def is_rigify(self) -> bool:
        return bool(self.rigify_names)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: bone for bone, name in enumerate(self.names)}

    @cached_property
    def children(self) -> list[list[int]]:
        """Each bone's children. The last entry, which -1 selects, holds the bones that have no parent."""
        children: list[list[int]] = [[] for _ in range(len(self.names) + 1)]
        for bone, parent in enumerate(self.parents):
            children[parent].append(bone)
        return children

    def lineage(self, bone: int) -> list[int]:
        """The bone, then its parent, and so on."""
        line = []
        while bone >= 0:
            line.append(bone)
            bone = self.parents[bone]
        return line

    def descendants(self, bone: int) -> list[int]:
        found = list(self.children[bone])
        for each in found:
            found.extend(self.children[each])
        return found

    def is_under(self, bone: int, ancestor: int) -> bool:
        return ancestor in self.lineage(bone)[1:]

    def between(self, ancestor: int, bone: int) -> list[int]:
        """The bones strictly between the two, from the top down; none if they are not related so."""
        line = self.lineage(bone)
        return line[1 : line.index(ancestor)][::-1] if ancestor in line else []

    def common_ancestor(self, bones: Iterable[int]) -> int:
        """The lowest bone that is or is above each of them; -1 if there is none."""
        return max(set.intersection(*(set(self.lineage(bone)) for bone in bones)), default=-1)

    def rearranged(self, parents: Mapping[int, int]) -> "Rig":
        """A plain skeleton of only these bones, each with the parent given."""
        order = [bone for bone, parent in parents.items() if parent < 0]
        for bone in order:
            order.extend(child for child, parent in parents.items() if parent == bone)
        return Rig(
            name=self.name,
            names=tuple(self.names[bone] for bone in order),
            parents=tuple(order.index(parents[bone]) if parents[bone] >= 0 else -1 for bone in order),
            heads=self.heads[order],
            tails=self.tails[order],
            axes=self.axes[order],
            world=self.world,
            rigify_names=tuple(self.rigify_names[bone] for bone in order if self.is_rigify),
            humanoid={name: order.index(bone) for name, bone in self.humanoid.items() if bone in parents},
        )

    def distance(self, first: int, second: int) -> float:
        return float(np.linalg.norm(self.heads[first] - self.heads[second]))

    @cached_property
    def world_up(self) -> Array:
        """The world's Z in the armature's space."""
        up = np.linalg.pinv(self.world[:3, :3])[:, 2]
        return up / (np.linalg.norm(up) or 1)
