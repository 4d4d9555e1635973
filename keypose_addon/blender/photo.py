"""Keying a single pose at the current frame, among the keys that a character already has."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import bpy
import numpy as np

from ..curves.curve import Curve
from ..curves.joining import nearest_turns
from ..settings import Settings
from ..take import Take
from .animation import keys
from .animation.baked import Baked
from .animation.finishing import actions_in_use
from .bake import bake


@contextmanager
def _actions_set_aside(armature: bpy.types.Object) -> Iterator[None]:
    """Whatever is baked meanwhile neither builds on the present actions nor displaces them."""
    scene = bpy.context.scene
    frames = scene.frame_start, scene.frame_end, scene.frame_current
    keys.require_editable(armature)
    before = {
        owner: (action, getattr(owner.animation_data, "action_slot", None))
        for owner, action in actions_in_use().items()
        if not owner.library and not owner.animation_data.is_property_readonly("action")
    }
    for owner in before:
        owner.animation_data.action = None
    try:
        yield
    finally:
        for owner, (action, slot) in before.items():
            owner.animation_data.action = action
            if slot:
                owner.animation_data.action_slot = slot
        scene.frame_start, scene.frame_end, scene.frame_current = frames


def key_pose(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
    """Bake a one-frame take into actions of its own, then move those keys over. So it works wherever a bake does."""
    frame, known = bpy.context.scene.frame_current, set(bpy.data.actions)
    with _actions_set_aside(armature):
        warnings = bake(take, armature, replace(settings, fps=0.0, reduce=0.0, loop=False, nla=False)).warnings
        fresh = {owner: action for owner, action in actions_in_use().items() if action not in known}
        poses = {owner: (keys.read_curves(owner), action.name) for owner, action in fresh.items()}
        bpy.data.batch_remove(set(fresh.values()))
    for owner, (curves, name) in poses.items():
        pose = [_single_key(curve, frame) for curve in curves]
        present = {
            (each.data_path, each.array_index): np.array(each.evaluate(frame)) for each in keys.fcurves_of(owner)
        }
        keys.write_curves(owner, nearest_turns(pose, present), keep_outside=True, name=name)
    bpy.context.scene.frame_set(frame)
    return Baked(keys.current_action(armature), frame, frame, warnings)


def _single_key(curve: Curve, frame: int) -> Curve:
    kind = "CONSTANT" if curve.interpolation == "CONSTANT" else "BEZIER"  # poses far apart want easing
    return replace(curve, frames=np.array([float(frame)]), values=curve.values[:1], interpolation=kind, handles=None)
