"""The character's bones: Mixamo's names and axes, in metres, in an A-pose."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .mesh import SIDES, Array, Y, Z, unit

FINGERS = ("Index", "Middle", "Ring", "Pinky")
# Per finger: the knuckle's distance along the hand and towards the thumb, length, and fan (a slope).
FINGER_LAYOUT = (
    (0.088, 0.029, 0.078, 0.13),
    (0.091, 0.0095, 0.086, 0.02),
    (0.088, -0.0095, 0.080, -0.09),
    (0.081, -0.028, 0.064, -0.23),
)
PHALANX_ENDS = (0.0, 0.44, 0.73, 1.0)  # shares of a finger's length


@dataclass(frozen=True)
class Bone:
    """`front` is where the bone's Z axis points; for arms and fingers that is the palm's side."""

    parent: str | None
    head: Array
    tail: Array
    front: Array

    @property
    def axes(self) -> Array:
        """The bone's X, Y and Z axes as rows."""
        along = unit(self.tail - self.head)
        across = unit(np.cross(along, self.front))
        return np.array([across, along, np.cross(across, along)])

    def at(self, share: float) -> Array:
        return np.asarray(self.head + share * (self.tail - self.head))


Skeleton = dict[str, Bone]  # parents come before their children


def _chain(names: list[str], parent: str | None, joints: Array, front: Array) -> Skeleton:
    parents = [parent, *names[:-1]]
    return {
        name: Bone(above, head, tail, front)
        for name, above, (head, tail) in zip(names, parents, pairwise(joints), strict=True)
    }


def _arm(side: str) -> Skeleton:
    flip = np.array([SIDES[side], 1, 1])
    along, palm = unit([1, 0, -1]) * flip, unit([-1, 0, -1]) * flip
    joints = np.array([(0.03, 0.008, 1.365), (0.155, 0.012, 1.34), (0.346, 0.026, 1.149), (0.518, 0.004, 0.977)]) * flip
    wrist = joints[-1]
    bones = _chain([side + "Shoulder"], "Spine2", joints[:2], -Z)
    names = [side + name for name in ("Arm", "ForeArm", "Hand")]
    bones |= _chain(names, side + "Shoulder", np.array([*joints[1:], wrist + 0.09 * along]), palm)

    def digit(name: str, points: Array, front: Array) -> Skeleton:
        return _chain([f"{side}Hand{name}{k}" for k in (1, 2, 3)], side + "Hand", points, front)

    thumb = np.array([(0.018, 0.017, 0.005), (0.045, 0.046, 0.014), (0.069, 0.065, 0.021), (0.092, 0.080, 0.026)])
    bones |= digit("Thumb", wrist + thumb @ np.array([along, -Y, palm]), unit(0.6 * palm + Y))
    for name, (out, across, length, fan) in zip(FINGERS, FINGER_LAYOUT, strict=True):
        knuckle = wrist + out * along - across * Y
        bones |= digit(name, knuckle + np.outer(PHALANX_ENDS, length * unit(along - fan * Y)), palm)
    return bones


def _leg(side: str) -> Skeleton:
    joints = np.array(
        [(0.086, 0, 0.89), (0.094, -0.012, 0.485), (0.102, 0.015, 0.085), (0.102, -0.1, 0.028), (0.102, -0.17, 0.028)]
    ) * (SIDES[side], 1, 1)
    leg = _chain([side + "UpLeg", side + "Leg"], "Hips", joints[:3], -Y)
    return leg | _chain([side + "Foot", side + "ToeBase"], side + "Leg", joints[2:], Z)


def build_skeleton() -> Skeleton:
    spine = np.array(
        [(0, 0, 0.95), (0, 0, 1.03), (0, 0, 1.13), (0, 0.002, 1.24), (0, 0.012, 1.4), (0, 0.008, 1.5), (0, 0.008, 1.69)]
    )
    bones = _chain(["Hips", "Spine", "Spine1", "Spine2", "Neck", "Head"], None, spine, -Y)
    for side in SIDES:
        bones |= _arm(side) | _leg(side)
    return bones
