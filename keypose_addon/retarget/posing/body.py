"""A rig seen as a body: its mapped bones, in a Motion's axes (X left, Y back, Z up) and the armature's units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...geometry import angle_between, length
from ...solve.skeleton import SIDES
from ..skeleton.bone_map import Roles
from ..skeleton.rig import Rig
from ..skeleton.stance import body_axes, is_four_legged, middle

NEXT = {"upper_arm": "forearm", "forearm": "hand", "thigh": "shin", "shin": "foot"}
"""The limbs' segments, each with the role that starts where it ends."""
_UNDER_THE_HIP = np.radians(15)  # a standing leg leans forward or back by less
_LEVEL = 0.03  # share of the leg's length by which standing ankles may differ in height


@dataclass(frozen=True)
class Body:
    rig: Rig
    roles: Roles

    @cached_property
    def axes(self) -> Array:
        return body_axes(self.rig, self.roles)

    @cached_property
    def heads(self) -> Array:
        return self.rig.heads @ self.axes

    @cached_property
    def four_legged(self) -> bool:
        return is_four_legged(self.rig, self.roles)

    def at(self, role: str) -> Array:
        return self.heads[self.roles[role]]

    def middle(self, *kinds: str) -> Array | None:
        place = middle(self.rig, self.roles, *kinds)
        return None if place is None else place @ self.axes

    def segment(self, role: str) -> Array:
        """From a limb bone's joint to the next joint. Its tail is the last resort, as it may point anywhere."""
        kind, _, side = role.partition(".")
        bone = self.roles[role]
        end = self.roles.get(f"{NEXT[kind]}.{side}")
        if end is None:
            end = max(self.rig.children[bone], key=lambda child: self.rig.distance(bone, child), default=bone)
        if self.rig.distance(bone, end) > 0:
            return self.heads[end] - self.heads[bone]
        return self.rig.tails[bone] @ self.axes - self.heads[bone]

    @cached_property
    def legs(self) -> tuple[str, ...]:
        """The sides that have a thigh and a shin."""
        return tuple(side for side in SIDES if f"thigh.{side}" in self.roles and f"shin.{side}" in self.roles)

    @cached_property
    def stiff_legs(self) -> tuple[str, ...]:
        """The roles of its thighs, if no leg has a knee."""
        return tuple(role for side in SIDES if (role := f"thigh.{side}") in self.roles and not self.legs)

    @cached_property
    def stiff_leg_level(self) -> float:
        """The height at which those legs end when they hang straight."""
        return float(np.mean([self.at(role)[2] - length(self.segment(role)) for role in self.stiff_legs]))

    @cached_property
    def leg_length(self) -> float:
        lengths = [length(self.segment(f"thigh.{side}")) + length(self.segment(f"shin.{side}")) for side in self.legs]
        return float(np.mean(lengths)) if lengths else 0.0

    def ankle(self, side: str) -> Array:
        return self.at(f"shin.{side}") + self.segment(f"shin.{side}")

    @cached_property
    def stands(self) -> bool:
        """Whether the rest pose has its feet flat on the floor, and not lifted with bent or spread legs."""
        if self.four_legged or not self.legs:
            return True
        lines = np.array([self.ankle(side) - self.at(f"thigh.{side}") for side in self.legs])
        upright = angle_between(lines * [0.5, 1, 1], np.array([0.0, 0, -1])) < _UNDER_THE_HIP
        return bool(upright.all() and np.ptp([self.ankle(side)[2] for side in self.legs]) < _LEVEL * self.leg_length)

    @cached_property
    def pelvis(self) -> Array:
        """The point that follows a Motion's root."""
        place = self.middle("thigh", "hips")
        return np.zeros(3) if place is None else place

    @cached_property
    def ankle_level(self) -> float:
        """The height of a planted ankle."""
        if self.stands and self.legs:
            return float(np.mean([self.ankle(side)[2] for side in self.legs]))
        return float(self.pelvis[2]) - self.leg_length
