"""A layer that is shorter than the take beneath it: where it lands, and how it joins that take's keys."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import wraps
from pathlib import Path

import bpy
import numpy as np

from ...arrays import Array
from ...curves.curve import AT_REST, Curve
from ...curves.joining import blended
from ...errors import KeyposeError
from ...files.identity import footage_id
from ...settings import Settings
from ...solve.smoothing import ramp
from ...take import Take
from ..scene.property_arrays import values_of
from ..scene.state import fps_of
from . import keys
from .baked import Baked
from .clips import FOOTAGE, playing_action
from .finishing import Bake, actions_in_use
from .layering import is_layer

_VERSION = 1  # of the FOOTAGE record
BLEND_S = 0.15  # into and out of a patch: about the quickest that a limb changes course unnoticed
_SAME_FRAME = 1e-3

Curves = Mapping[tuple[str, int], bpy.types.FCurve]


def _frame_of_zero(action: bpy.types.Action, video: Path) -> float | None:
    """Where a video starts in an action, if that was baked from it."""
    if (record := action.get(FOOTAGE)) is None:  # an action without one is known by its name
        return action.curve_frame_range[0] if action.name == video.stem else None
    if record["version"] > _VERSION:
        raise KeyposeError(action.name, "it was baked by a newer Keypose", "Update Keypose, or bake it again")
    return record["frame_of_zero"] if record["video"] == footage_id(video) else None


def in_its_place(take: Take, armature: bpy.types.Object, settings: Settings) -> Take:
    """A layer over a take of the same video starts on the frame at which that one shows the same moment."""
    beneath, scene = playing_action(armature), bpy.context.scene
    if not (beneath and settings.chosen_parts()):
        return take
    if (zero := _frame_of_zero(beneath, take.source)) is None:
        return take
    fps = settings.fps or fps_of(scene)
    exact = zero + take.start * fps
    first = math.ceil(exact - _SAME_FRAME)
    skipped = (first - exact) / fps
    return replace(
        take, motion=take.motion.from_time(skipped), start=take.start + skipped, delay=(first - scene.frame_start) / fps
    )


def _playing_curves(owner: bpy.types.ID) -> Curves:
    action = playing_action(owner)
    fcurves = keys.fcurves_of(owner) or (keys.all_fcurves(action) if action else [])
    return {(fcurve.data_path, fcurve.array_index): fcurve for fcurve in fcurves if fcurve.keyframe_points}


def _on_every_frame(curve: Curve, frames: Array) -> Curve:
    if curve.interpolation == "CONSTANT":
        values = curve.values[np.maximum(np.searchsorted(curve.frames, frames, "right") - 1, 0)]
    else:
        values = np.interp(frames, curve.frames, curve.values)
    return replace(curve, frames=frames, values=values)


def _at_rest(curve: Curve) -> float:
    """What a channel that had no keys showed. A switch of the rig has no rest, and simply takes its new value."""
    attribute = curve.data_path.rpartition(".")[2]
    return AT_REST[attribute][curve.index] if attribute in AT_REST else 0.0 if attribute == "value" else curve.values[0]


def _same_keys(first: bpy.types.FCurve, second: bpy.types.FCurve) -> bool:
    return np.array_equal(values_of(first.keyframe_points, "co", 2), values_of(second.keyframe_points, "co", 2))


def _join(owner: bpy.types.ID, old: Curves, frames: Array, share: Array, from_rest: bool) -> None:
    """Give the curves that the bake replaced their old keys back outside `frames`, and blend them within.

    A curve that had no keys holds its ends, unless it is to come `from_rest`.
    """
    fcurves, patch, present = _playing_curves(owner), [], {}
    for curve in keys.read_curves(owner):
        key = curve.data_path, curve.index
        fcurve, before = fcurves[key], old.get(key)
        if _same_keys(before, fcurve) if before else not from_rest:
            continue
        values = [before.evaluate(frame) for frame in frames] if before else [_at_rest(curve)] * len(frames)
        present[key] = np.array(values)
        patch.append(_on_every_frame(curve, frames))
        keys.copy_keys(before, fcurve)
        for edge in (0, -1):
            if not share[edge]:
                keys.split_at(fcurve, frames[edge], values[edge])
    inside = share > 0
    patch = [
        replace(each, frames=frames[inside], values=each.values[inside]) for each in blended(patch, present, share)
    ]
    keys.write_curves(owner, patch, keep_outside=True)


def _shares(frames: Array, beneath: tuple[float, float], fps: float) -> Array:
    """How much of each frame is the layer's. It blends only at an end beyond which the take beneath goes on."""
    span, share = max(min(BLEND_S * fps, (len(frames) - 1) / 2), 1), np.ones(len(frames))
    if beneath[0] < frames[0] - 0.5:
        share *= ramp(frames - frames[0], 0, span)
    if beneath[1] > frames[-1] + 0.5:
        share *= ramp(frames[-1] - frames, 0, span)
    return share


def with_patching(bake: Bake) -> Bake:
    """Make a bake note its video on the action, and a layer keep the keys outside its own frames."""

    @wraps(bake)
    def bake_and_join(take: Take, armature: bpy.types.Object, settings: Settings) -> Baked:
        beneath = playing_action(armature) if armature and is_layer(take, settings) else None
        if beneath is None:
            baked = bake(take, armature, settings)
            zero = baked.first_frame - take.start * fps_of(bpy.context.scene)
            baked.action[FOOTAGE] = {"version": _VERSION, "video": footage_id(take.source), "frame_of_zero": zero}
            return baked
        scene, before = bpy.context.scene, actions_in_use()
        old, end = {owner: _playing_curves(owner) for owner in keys.possible_owners()}, scene.frame_end
        baked = bake(placed := in_its_place(take, armature, settings), armature, settings)
        scene.frame_end = max(scene.frame_end, end)
        if FOOTAGE in beneath and FOOTAGE not in baked.action:  # that one plays in the NLA, so this is no copy of it
            baked.action[FOOTAGE] = beneath[FOOTAGE].to_dict()
        frames = np.arange(baked.first_frame, baked.last_frame + 1.0)
        share = _shares(frames, beneath.curve_frame_range, fps_of(scene))
        if not share.all():
            for owner, action in actions_in_use().items():
                if action != before.get(owner):
                    _join(owner, old.get(owner, {}), frames, share, from_rest=placed is not take)
            scene.frame_set(scene.frame_current)
        return baked

    return bake_and_join
