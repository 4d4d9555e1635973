"""A vector puppet's bones, and how control points are weighted to them. Points here are complex: x + iy, in metres."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Array
from ...regions import nearest_on
from ..joints import BONES, FACE_CENTRE

_TIE = 1e-9  # m: bones that meet at a joint are equally near to the points beyond it, but for rounding
_ON_BONE = 1e-9  # m: stands in for a distance of 0
_COLLINEAR = 0.99  # the cosine above which two handles count as one line: about 8 degrees
_SHORTEST_BONE = 2e-4  # m: Blender drops a bone of no length


@dataclass(frozen=True)
class Bone:
    start: str
    end: str
    group: str

    @property
    def name(self) -> str:
        return f"{self.start}-{self.end}"


@dataclass(frozen=True)
class Skeleton:
    joints: dict[str, complex]  # at rest. A secondary group's copy of a joint is named like leftEye0.3
    bones: list[Bone]

    def ends(self, bones: list[Bone] | None = None) -> tuple[Array, Array]:
        starts, ends = np.array([(self.joints[bone.start], self.joints[bone.end]) for bone in bones or self.bones]).T
        return starts, ends


def main_joint(joint: str) -> str:
    return joint.partition(".")[0]


def make_skeleton(joints: dict[str, complex], groups: list[dict[str, complex]]) -> tuple[Skeleton, list[list[Bone]]]:
    """The skeleton, and the bones of each secondary group. Face bones are copied; body bones are the main ones."""
    joints = dict(joints)
    bones = [Bone(*ends, group) for ends, group in BONES.items() if ends[0] in joints]
    secondary = []
    for number, copies in enumerate(groups, 1):
        own = [bone for bone in bones if bone.start in copies and bone.end in copies]
        for index, bone in enumerate(own):
            if bone.group == "face":
                own[index] = Bone(f"{bone.start}.{number}", f"{bone.end}.{number}", bone.group)
                joints |= {own[index].start: copies[bone.start], own[index].end: copies[bone.end]}
        secondary.append(own)
    bones = list(dict.fromkeys(bones + [bone for own in secondary for bone in own]))
    while short := [bone for bone in bones if abs(joints[bone.end] - joints[bone.start]) < _SHORTEST_BONE]:
        joints[short[0].end] += _SHORTEST_BONE
    return Skeleton(joints, bones), secondary


def copy_factor(skeleton: Skeleton, copy: str) -> complex:
    """A copy moves by this times its main joint's move, plus the rest times the face's centre's.

    That is the shift, turn and uniform scale that carry the two along. A copy of the centre just follows it.
    """
    centre = skeleton.joints[FACE_CENTRE]
    reach = skeleton.joints[main_joint(copy)] - centre
    return (skeleton.joints[copy] - centre) / reach if abs(reach) >= _SHORTEST_BONE else 1


def candidates(skeleton: Skeleton, points: Array) -> Array:
    """P x B: the main bones in the group of the one nearest to each point, or in all the groups that tie."""
    groups = np.array([bone.group for bone in skeleton.bones])
    is_main = np.array([bone.start == main_joint(bone.start) for bone in skeleton.bones])
    distances = np.where(is_main, nearest_on(points, *skeleton.ends())[1], np.inf)
    nearest = distances <= distances.min(1, keepdims=True) + _TIE
    return (nearest.astype(np.float32) @ (groups[:, None] == groups) > 0) & is_main


def inverse_square(skeleton: Skeleton, points: Array, allowed: Array) -> Array:
    """P x B weights that sum to 1 over the allowed bones."""
    weights = allowed / np.maximum(nearest_on(points, *skeleton.ends())[1], _ON_BONE) ** 2
    return weights / weights.sum(1, keepdims=True)


def are_collinear(to_one: complex, to_other: complex) -> bool:
    return abs((to_one * to_other.conjugate()).real) > _COLLINEAR * abs(to_one) * abs(to_other)


def sections(skeleton: Skeleton, points: Array) -> Array:
    """P x B: 0 for a point before a bone's start, 1 beside the bone, 2 beyond its end.

    Beside a bone a point stretches with it; past an end it is carried rigidly. No single transform does both.
    """
    along = nearest_on(points, *skeleton.ends())[0]
    return (along > 0).astype(int) + (along >= 1)


def size_ratio(rest: dict[str, complex], posed: dict[str, Array], face: bool) -> Array:
    """How much longer than at rest the face's or the body's bones are, all together."""
    bones = [ends for ends, group in BONES.items() if (group == "face") == face]
    now = np.sum([abs(posed[end] - posed[start]) for start, end in bones], axis=0)
    return now / sum(abs(rest[end] - rest[start]) for start, end in bones)
