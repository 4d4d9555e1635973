"""A vector puppet's armature: joints that are keyed and posed, and the bones that stretch between them."""

import bpy
import numpy as np

from ....curves.curve import bone_path
from ....puppets.flat import FlatBone, as_points
from ....puppets.svg.joints import BODY, FACE, FACE_CENTRE, LIMB_PARENTS
from ....puppets.svg.posing.figure import BODY_CONTROL, HEAD_CONTROL, control_places
from ....puppets.svg.rigging.skin import Skeleton, copy_factor, main_joint
from ..build import build_armature

SECTIONS = (" start", "", " end")
"""What follows a bone's name for its start cap, its span and its end cap; see `skin.sections`."""
_BODY_HANDLE, _FACE_HANDLE = 0.06, 0.006  # m: how long the bones that stand for joints are drawn


def build_rig(name: str, skeleton: Skeleton, used: set[str]) -> bpy.types.Object:
    """Caps are made only where `used` names them."""
    armature = build_armature(name, _bones(skeleton, used), "svg")
    posed = armature.pose.bones
    shelves = {title: armature.data.collections.new(title) for title in ("Body", "Face", "Deform", "Caps and Copies")}
    for title, shelf in shelves.items():
        shelf.is_visible = title == "Body"  # the face's joints would cover the face
    for joint in (BODY_CONTROL, HEAD_CONTROL, *skeleton.joints):
        if joint in posed:
            title = "Face" if joint in FACE else "Body" if joint == main_joint(joint) else "Caps and Copies"
            shelves[title].assign(posed[joint])
            posed[joint].lock_location[2] = posed[joint].lock_scale[2] = True
            posed[joint].lock_rotation[:2] = True, True
            if joint != main_joint(joint):
                _drive_copy(armature, joint, copy_factor(skeleton, joint))

    def constrain(bone: str, kind: str, target: str, **options: object) -> None:
        constraint = posed[bone].constraints.new(kind)
        constraint.target, constraint.subtarget = armature, target
        for option, value in options.items():
            setattr(constraint, option, value)

    for bone in skeleton.bones:
        size = HEAD_CONTROL if bone.group == "face" else BODY_CONTROL
        shelves["Deform"].assign(posed[bone.name])
        constrain(bone.name, "COPY_LOCATION", bone.start)
        constrain(bone.name, "COPY_SCALE", size, use_y=False, use_z=False)
        # Stretch To alone would take the short way round, out of the plane, when a limb points backward.
        constrain(bone.name, "LOCKED_TRACK", bone.end, track_axis="TRACK_Y", lock_axis="LOCK_Z")
        constrain(bone.name, "STRETCH_TO", bone.end, volume="NO_VOLUME", rest_length=posed[bone.name].bone.length)
        for cap in used & {bone.name + section for section in SECTIONS[::2]}:
            shelves["Caps and Copies"].assign(posed[cap])
            posed[cap].bone.inherit_scale = "NONE"
            constrain(cap, "COPY_SCALE", size, use_z=False)
    return armature


def _bones(skeleton: Skeleton, used: set[str]) -> list[FlatBone]:
    def bone(name: str, head: complex, reach: complex, parent: str, deforms: bool = False) -> FlatBone:
        return FlatBone(name, as_points(np.array(head)), as_points(np.array(head + reach)), parent, deforms)

    # Controls point up, so their own axes are the picture's.
    bones = [
        bone(name, place, 3j * _BODY_HANDLE, "" if name == BODY_CONTROL else BODY_CONTROL)
        for name, place in control_places(skeleton.joints).items()
    ]
    bones += [bone(j, skeleton.joints[j], 1j * _BODY_HANDLE, LIMB_PARENTS.get(j, BODY_CONTROL)) for j in BODY]
    bones += [bone(j, place, 1j * _FACE_HANDLE, HEAD_CONTROL) for j, place in skeleton.joints.items() if j not in BODY]
    for span in skeleton.bones:
        start, end = skeleton.joints[span.start], skeleton.joints[span.end]
        bones.append(bone(span.name, start, end - start, "", True))
        for section, place in zip(SECTIONS[::2], (start, end), strict=True):
            if span.name + section in used:
                bones.append(bone(span.name + section, place, (end - start) / 2, span.name, True))
    return bones


def _drive_copy(armature: bpy.types.Object, copy: str, factor: complex) -> None:
    """The expressions are plain arithmetic, which Blender runs without Python, so scripts need not be allowed."""
    for axis, (by_x, by_y) in enumerate(((factor.real, -factor.imag), (factor.imag, factor.real))):
        driver = armature.driver_add(bone_path(copy, "location"), axis).driver
        for prefix, joint in (("main", main_joint(copy)), ("centre", FACE_CENTRE)):
            for letter in "xy":
                variable = driver.variables.new()
                variable.name, variable.type = f"{prefix}_{letter}", "TRANSFORMS"
                target = variable.targets[0]
                target.id, target.bone_target = armature, joint
                target.transform_type, target.transform_space = f"LOC_{letter.upper()}", "LOCAL_SPACE"
        driver.expression = f"centre_{'xy'[axis]} + {by_x:.7f} * (main_x - centre_x) + {by_y:.7f} * (main_y - centre_y)"
