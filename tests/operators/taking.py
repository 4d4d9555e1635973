"""What a user does with takes, as the panel's fields and buttons do it."""

import bpy
import numpy as np

from keypose_addon.blender.animation import keys
from keypose_addon.curves.curve import bone_path

ops = bpy.ops.keypose


def rig():
    return bpy.data.objects["Sample"]


def takes():
    return rig().keypose.takes


def select(name):
    rig().keypose.selected = takes().find(name)


def selected():
    return takes()[rig().keypose.selected]


def make(name, start, end):
    """Trim, Bake, rename."""
    trim = bpy.context.scene.keypose_trim
    trim.start, trim.end = start, end
    if not takes():
        ops.add_take()
    assert ops.bake_takes() == {"FINISHED"}
    selected().name = name


def make_three():
    for name, start, end in (("before", 0, 1), ("wave", 1.5, 2.5), ("after", 3, 3.5)):
        make(name, start, end)


def path_of(bone, armature=None):
    """Over the scene's frames."""
    scene, places = bpy.context.scene, []
    for frame in range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        places.append((armature or rig()).pose.bones[bone].head[:])
    return np.array(places)


def paths(bone="RightHand"):
    """Of each baked take, by name. The last stays selected."""
    found = {}
    for name in takes().keys():  # noqa: SIM118  (a Blender collection)
        select(name)
        found[name] = path_of(bone)
    return found


def lift_the_hips(frame, metres=0.3):
    """As an animator does: pose the bone, and press I."""
    bpy.context.scene.frame_set(frame)
    hips = rig().pose.bones["Hips"]
    hips.location.y += metres
    assert hips.keyframe_insert("location", frame=frame)


def edit_a_key():
    path = bone_path("RightArm", "rotation_quaternion")
    next(each for each in keys.fcurves_of(rig()) if each.data_path == path).keyframe_points[3].co.y += 0.3
