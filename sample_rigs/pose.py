"""Posing the character in plain arrays: turns, and arms and legs that reach for a point."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from .mesh import SIDES, Array, unit
from .skeleton import FINGERS, Skeleton

FIST_DEGREES = {"1": 78, "2": 92, "3": 55}  # per phalanx
FIST_THUMB_DEGREES = {"1": 16, "2": 36, "3": 50}


def _frame(along: Array, hint: Array) -> Array:
    across = unit(np.cross(along, hint))
    return np.column_stack([across, unit(along), np.cross(across, unit(along))])


class Pose:
    """Rotations from rest, about the world's axes. Pose parents first; an unposed bone follows its parent."""

    def __init__(self, bones: Skeleton, travel: ArrayLike = (0, 0, 0)) -> None:
        self.bones = bones
        self.travel = np.asarray(travel, float)
        self.rotations: dict[str, Array] = {}
        self.face: dict[str, float] = {}

    def rotation(self, name: str | None) -> Array:
        if name is None:
            return np.eye(3)
        return self.rotations[name] if name in self.rotations else self.rotation(self.bones[name].parent)

    def head(self, name: str) -> Array:
        bone = self.bones[name]
        if bone.parent is None:
            return np.asarray(bone.head + self.travel)
        offset = bone.head - self.bones[bone.parent].head
        return np.asarray(self.head(bone.parent) + self.rotation(bone.parent) @ offset)

    def basis(self, name: str) -> Array:
        """The rotation in the bone's own axes, as Blender stores it."""
        bone = self.bones[name]
        return np.asarray(bone.axes @ self.rotation(bone.parent).T @ self.rotation(name) @ bone.axes.T)

    def turn(self, name: str, degrees: ArrayLike) -> None:
        """Add a rotation vector, given in the axes of the rest pose."""
        self.rotations[name] = self.rotation(name) @ Rotation.from_rotvec(degrees, degrees=True).as_matrix()

    def aim(self, name: str, along: Array, front: Array) -> None:
        self.rotations[name] = _frame(along, front) @ self.bones[name].axes

    def point(self, upper: str, lower: str, first: Array, second: Array, rest_hinge: Array) -> None:
        """Give a limb's two bones their directions, twisted so that the joint bends about its hinge."""
        hinge = np.cross(first, second)
        for name, direction in ((upper, first), (lower, second)):
            self.rotations[name] = _frame(direction, hinge) @ _frame(self.bones[name].axes[1], rest_hinge).T

    def reach(self, upper: str, lower: str, target: Array, bulge: ArrayLike, rest_hinge: Array) -> None:
        """Put the end of a limb on `target`, with the joint towards `bulge`."""
        a, b = (np.linalg.norm(self.bones[name].tail - self.bones[name].head) for name in (upper, lower))
        span = target - self.head(upper)
        distance = np.linalg.norm(span)
        if distance >= a + b:
            raise ValueError(f"{upper} is {distance - a - b:.3f} m too short for its target")
        _, along, out = _frame(span, np.asarray(bulge)).T
        forward = (a * a - b * b + distance**2) / (2 * distance)
        first = forward * along + np.sqrt(a * a - forward**2) * out
        self.point(upper, lower, first, span - first, rest_hinge)

    def arm(self, side: str, upper: ArrayLike, lower: ArrayLike, twist: float = 0.0) -> None:
        """Directions are given as for the left arm. `twist` turns the palm about the forearm, in degrees."""
        sign = SIDES[side]
        first, second = unit(np.array([upper, lower])) * (sign, 1, 1)
        self.point(side + "Arm", side + "ForeArm", first, second, sign * self.bones[side + "Arm"].axes[2])
        for name in (side + "ForeArm", side + "Hand"):  # shared, so that neither joint wrings the skin
            self.turn(name, sign * twist / 2 * self.bones[name].axes[1])

    def curl(self, side: str, amount: float) -> None:
        """0 is a flat hand and 1 a fist."""
        for finger in (*FINGERS, "Thumb"):
            for k, degrees in (FIST_THUMB_DEGREES if finger == "Thumb" else FIST_DEGREES).items():
                name = f"{side}Hand{finger}{k}"
                self.turn(name, amount * degrees * self.bones[name].axes[0])
