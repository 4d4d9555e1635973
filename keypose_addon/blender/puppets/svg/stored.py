"""Reading an imported SVG puppet back from the file, with whatever the user has changed."""

from collections.abc import Callable
from dataclasses import dataclass

import bpy
import numpy as np

from ....arrays import Array
from ....curves.curve import quoted
from ....errors import KeyposeError
from ....puppets.svg.joints import BODY, FACE
from ....puppets.svg.posing.figure import BODY_CONTROL, HEAD_CONTROL
from ....puppets.svg.rigging.parts import Part, Plan, read_plan
from ....puppets.svg.rigging.skin import main_joint
from ..build import LAYER
from ..posing import flat_rest

PLAN = "keypose_plan"
_NAME_BYTES = 50  # a property's name holds 63


def hide_property(index: int, part: Part) -> str:
    return f"hide {index + 1:03} " + part.name.encode()[:_NAME_BYTES].decode(errors="ignore")


def blink_property(side: str) -> str:
    """Of the head's bone, where the puppet has such an eye."""
    return f"blink {side}"


def hide_channel(index: int, part: Part) -> str:
    return quoted(hide_property(index, part))


@dataclass(frozen=True)
class Stored:
    plan: Plan
    cage: bpy.types.Object
    rest: dict[str, complex]  # the main joints
    artwork: bpy.types.Object

    def weights(self) -> Array:
        """P x vertex groups, as they are painted now."""
        if self.cage.mode == "EDIT":
            self.cage.update_from_editmode()
        weights = np.zeros((len(self.cage.data.vertices), len(self.cage.vertex_groups)), np.float32)
        for vertex in self.cage.data.vertices:
            for member in vertex.groups:
                weights[vertex.index, member.group] = member.weight
        return weights

    def reliance(self) -> Array:
        """Parts x joints of `rest`: how much each part's confidence owes to each joint's."""
        joints = list(self.rest)
        halves = np.zeros((len(self.cage.vertex_groups), len(joints)))
        for group in self.cage.vertex_groups:
            for joint in group.name.partition(" ")[0].split("-"):
                if main_joint(joint) in self.rest:
                    halves[group.index, joints.index(main_joint(joint))] += 0.5
        by_point = self.weights() @ halves + 1e-12  # a point with no weights follows all joints alike
        by_point /= by_point.sum(1, keepdims=True)
        return np.array([by_point[part.anchors].mean(0) for part in self.plan.parts])


def _child(armature: bpy.types.Object, what: str, test: Callable[[bpy.types.Mesh], bool]) -> bpy.types.Object:
    for child in armature.children:
        if child.type == "MESH" and child.users_scene and test(child.data):
            return child
    raise KeyposeError(armature.name, f"its mesh of {what} is gone", "Undo deleting it, or import the SVG again")


def read_stored(armature: bpy.types.Object) -> Stored:
    cage, bones = _child(armature, "weights", lambda mesh: PLAN in mesh), armature.data.bones
    plan = read_plan(cage.data[PLAN], armature.name)
    if len(cage.data.vertices) < plan.point_count:
        raise KeyposeError(cage.name, "some of its control points were deleted", "Undo that, or import the SVG again")
    joints = BODY + FACE if HEAD_CONTROL in bones else BODY
    if missing := [name for name in (BODY_CONTROL, *joints) if name not in bones]:
        raise KeyposeError(armature.name, f"it lacks the bones {', '.join(missing)}", "Give them back their names")
    artwork = _child(armature, "artwork", lambda mesh: LAYER in mesh.attributes)
    return Stored(plan, cage, {joint: flat_rest(bones[joint])[0] for joint in joints}, artwork)
