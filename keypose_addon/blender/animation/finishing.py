"""What the key settings do to a fresh bake: close the loop, reduce the keys, push to the NLA."""

from collections.abc import Callable
from functools import wraps

import bpy
import numpy as np

from ...curves.curve import bone_path, rotation_channel
from ...curves.loop import looped
from ...curves.reduce import Joint, reduced
from ...settings import Settings
from ...take import Take
from ..scene.state import fps_of
from . import keys
from .baked import Baked

Bake = Callable[[Take, bpy.types.Object, Settings], Baked]

_ALIGNED = 3  # Blender's number for that kind of handle


def actions_in_use() -> dict[bpy.types.ID, bpy.types.Action]:
    """The present action of everything that a bake may animate."""
    return {owner: action for owner in keys.possible_owners() if (action := keys.current_action(owner))}


def with_key_editing(bake: Bake) -> Bake:
    """Make a bake honour `loop`, `reduce` and `nla`, in every action it gives the character."""

    @wraps(bake)
    def bake_and_edit(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
        before = actions_in_use()
        baked = bake(take, armature, settings)
        for owner, action in actions_in_use().items():
            if action == baked.action or action != before.get(owner):
                _edit(owner, settings)
        return baked

    return bake_and_edit


def _edit(owner: bpy.types.ID, settings: Settings) -> None:
    if settings.loop:
        keys.write_curves(owner, looped(keys.read_curves(owner), fps_of(bpy.context.scene)))
        _repeat(owner)
    if settings.reduce:
        rig = _joints_and_size(owner) if getattr(owner, "type", "") == "ARMATURE" else ([], 1.0)
        curves = reduced(keys.read_curves(owner), settings.reduce, *rig)
        keys.write_curves(owner, curves)
        _align_handles(owner, {curve.data_path for curve in curves})
    if settings.nla:
        push_to_nla(owner)


def _joints_and_size(armature: bpy.types.Object) -> tuple[list[Joint], float]:
    bones = sorted(armature.pose.bones, key=lambda bone: len(bone.parent_recursive))
    index = {bone.name: number for number, bone in enumerate(bones)}
    joints = [
        Joint(
            bone_path(bone.name, rotation_channel(bone.rotation_mode)),
            bone.rotation_mode,
            index[bone.parent.name] if bone.parent and bone.bone.use_inherit_rotation else -1,
            np.array(bone.bone.matrix),
        )
        for bone in bones
    ]
    ends = np.array([end for bone in armature.data.bones for end in (bone.head_local, bone.tail_local)])
    return joints, float(np.ptp(ends, axis=0).max())


def _align_handles(owner: bpy.types.ID, data_paths: set[str]) -> None:
    """So that a curve stays smooth when an animator drags one handle."""
    for fcurve in keys.fcurves_of(owner):
        if fcurve.data_path in data_paths:
            for side in ("left", "right"):
                fcurve.keyframe_points.foreach_set(f"handle_{side}_type", [_ALIGNED] * len(fcurve.keyframe_points))


def _repeat(owner: bpy.types.ID) -> None:
    action = keys.current_action(owner)
    assert action
    for fcurve in keys.fcurves_of(owner):
        if not fcurve.modifiers:
            fcurve.modifiers.new("CYCLES")
    action.frame_start, action.frame_end = action.curve_frame_range
    action.use_frame_range = action.use_cyclic = True


def push_to_nla(owner: bpy.types.ID) -> None:
    """Move the present action to a strip on a new top track, as the Push Down button does."""
    animation = owner.animation_data
    keys.add_track(owner, animation.action, getattr(animation, "action_slot", None))
    animation.action = None
