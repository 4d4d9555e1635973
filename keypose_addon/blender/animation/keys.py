"""Writing and reading keyframes in bulk, on any data-block, with or without action slots."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from ...arrays import Array
from ...curves.curve import Curve
from ...errors import KeyposeError
from ..scene.instances import HOW_TO_OVERRIDE
from ..scene.property_arrays import values_of

HAS_SLOTS = bpy.app.version >= (4, 4)
_INTERPOLATIONS = ("CONSTANT", "LINEAR", "BEZIER")  # in the order of Blender's own numbers
_FREE = 0  # Blender's number for a handle that stays where it is put
_SAME_FRAME = 0.01  # Blender takes keys this close for one
_KEY_ATTRIBUTES = (
    *((name, 1, np.int32) for name in ("interpolation", "easing", "type", "handle_left_type", "handle_right_type")),
    *((name, 1, np.float32) for name in ("back", "amplitude", "period")),
    *((name, 2, np.float32) for name in ("co", "handle_left", "handle_right")),
)


def require_editable(owner: bpy.types.ID) -> None:
    """Refuse a data-block that cannot be given keys just now."""
    if owner.library or (owner.override_library and owner.override_library.is_system_override):
        cause = "it is linked from another file, so it cannot be animated here"
        raise KeyposeError(owner.name, cause, HOW_TO_OVERRIDE)
    if owner.animation_data and owner.animation_data.use_tweak_mode:
        raise KeyposeError(owner.name, "one of its NLA strips is being edited", "Press Tab in the NLA editor first")


def possible_owners() -> list[bpy.types.ID]:
    """Everything in the file that a bake might animate."""
    return [*bpy.data.objects, *bpy.data.shape_keys, *bpy.data.materials]


def current_action(owner: bpy.types.ID) -> bpy.types.Action | None:
    return owner.animation_data.action if owner.animation_data else None


def write_action(owner: bpy.types.ID, name: str, curves: Iterable[Curve]) -> bpy.types.Action:
    """Give `owner` a new action of these curves. The action it had is kept in the file, with a fake user."""
    require_editable(owner)
    animation = owner.animation_data_create()
    if (previous := animation.action) and not previous.library:
        previous.use_fake_user = True
    animation.action = bpy.data.actions.new(name)
    animation.action_blend_type, animation.action_influence = "REPLACE", 1.0
    return write_curves(owner, curves)


def write_curves(
    owner: bpy.types.ID, curves: Iterable[Curve], *, keep_outside: bool = False, name: str = "Keypose"
) -> bpy.types.Action:
    """Add curves to the present action of `owner`, or to a new one called `name` if it has none to edit.

    A curve replaces the one of its path and index; with `keep_outside`, only the keys within its own frames.
    """
    require_editable(owner)
    action = current_action(owner)
    if action is None or action.library:
        return write_action(owner, name, curves)
    channels = _channels(owner, create=True)
    for curve in curves:
        fcurve = channels.fcurves.find(curve.data_path, index=curve.index)
        if fcurve is None:
            fcurve = channels.fcurves.new(curve.data_path, index=curve.index)
            if curve.group:
                fcurve.group = channels.groups.get(curve.group) or channels.groups.new(curve.group)
        points = fcurve.keyframe_points
        if not keep_outside:
            points.clear()
        elif len(curve.frames):
            frames = values_of(points, "co", 2)[:, 0]
            covered = (frames > curve.frames[0] - _SAME_FRAME) & (frames < curve.frames[-1] + _SAME_FRAME)
            for index in np.flatnonzero(covered)[::-1]:
                points.remove(points[int(index)], fast=True)
        _append(points, curve)
        fcurve.update()
    action.update_tag()
    owner.update_tag()
    return action


def add_track(owner: bpy.types.ID, action: bpy.types.Action, slot: Any = None, name: str = "") -> bpy.types.NlaTrack:
    """A new top track with a strip of the action, both called `name` or after the action."""
    track = owner.animation_data_create().nla_tracks.new()
    track.name = name or action.name
    strip = track.strips.new(name or action.name, int(action.frame_range[0]), action)
    if slot:
        strip.action_slot = slot
    return track


def fit_strip(strip: bpy.types.NlaStrip, first_frame: float) -> None:
    """Let it play the whole of its action, from this frame."""
    first, last = strip.action.frame_range
    strip.action_frame_end = max(last, strip.action_frame_end)  # so that its start is never after its end
    strip.action_frame_start, strip.action_frame_end = first, last
    strip.frame_start_ui = first_frame


def replace_in_strips(owner: bpy.types.ID, old: bpy.types.Action, new: bpy.types.Action, slot: Any) -> None:
    """A strip that played all of the old action plays all of the new."""
    for strip in [strip for track in owner.animation_data.nla_tracks for strip in track.strips if strip.action == old]:
        was_whole = (strip.action_frame_start, strip.action_frame_end) == old.frame_range[:]
        strip.action = new
        if slot:
            strip.action_slot = slot
        if was_whole:
            fit_strip(strip, strip.frame_start)


def copy_keys(source: bpy.types.FCurve | None, target: bpy.types.FCurve) -> None:
    """Replace a curve's keys by another's, with all that an animator may have set on them."""
    points = target.keyframe_points
    points.clear()
    if source:
        points.add(len(source.keyframe_points))
        for attribute, width, kind in _KEY_ATTRIBUTES:
            points.foreach_set(attribute, values_of(source.keyframe_points, attribute, width, kind).ravel())


def split_at(fcurve: bpy.types.FCurve, frame: float, value: float) -> None:
    """Key a curve where it passes already. Blender shortens the handles on either side, so it keeps its shape."""
    if not (np.abs(values_of(fcurve.keyframe_points, "co", 2)[:, 0] - frame) < _SAME_FRAME).any():
        fcurve.keyframe_points.insert(frame, value)


def remove_curves(owner: bpy.types.ID, data_paths: Iterable[str]) -> None:
    """Take every curve with one of these paths out of the present action of `owner`."""
    unwanted = set(data_paths)
    for fcurve in fcurves_of(owner):
        if fcurve.data_path in unwanted:
            _channels(owner).fcurves.remove(fcurve)


def fcurves_of(owner: bpy.types.ID) -> list[bpy.types.FCurve]:
    """The F-curves with which its present action animates `owner`."""
    channels = _channels(owner)
    return list(channels.fcurves) if channels else []


def animated_paths(owner: bpy.types.ID) -> set[str]:
    """The data paths that the present action of `owner`, or any of its NLA strips, has curves for."""
    animation = owner.animation_data
    if animation is None:
        return set()
    strips = [strip for track in animation.nla_tracks for strip in track.strips]
    actions = [each.action for each in (animation, *strips) if each.action]
    return {fcurve.data_path for action in actions for fcurve in all_fcurves(action)}


def all_fcurves(action: bpy.types.Action) -> list[bpy.types.FCurve]:
    """Whatever they animate."""
    if not HAS_SLOTS:
        return list(action.fcurves)
    bags = [bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags]
    return [fcurve for bag in bags for fcurve in bag.fcurves]


def read_curves(owner: bpy.types.ID) -> list[Curve]:
    """The curves of the present action of `owner`. Each has the interpolation of its first key."""
    curves = []
    for fcurve in fcurves_of(owner):
        if points := fcurve.keyframe_points:
            kind = points[0].interpolation if points[0].interpolation in _INTERPOLATIONS else "BEZIER"
            frames, values = values_of(points, "co", 2).T.astype(float)
            handles = np.stack([values_of(points, "handle_left", 2), values_of(points, "handle_right", 2)], 1).astype(
                float
            )
            group = fcurve.group.name if fcurve.group else ""
            curves.append(
                Curve(
                    fcurve.data_path, fcurve.array_index, frames, values, group, kind,
                    handles if kind == "BEZIER" else None,
                )
            )  # fmt: skip
    return curves


def _channels(owner: bpy.types.ID, create: bool = False) -> Any:
    """Whatever holds the `fcurves` and `groups` of `owner`: the action itself, or from 4.4 its slot's channel bag."""
    action = current_action(owner)
    if action is None or not HAS_SLOTS:
        return action
    animation = owner.animation_data
    if create:
        if animation.action_slot is None:
            animation.action_slot = action.slots.new(owner.id_type, owner.name)
        layer = action.layers[0] if action.layers else action.layers.new("Layer")
        strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
        return strip.channelbag(animation.action_slot, ensure=True)
    if animation.action_slot and action.layers and action.layers[0].strips:
        return action.layers[0].strips[0].channelbag(animation.action_slot)
    return None


def _append(points: Any, curve: Curve) -> None:
    kept = len(points)
    points.add(len(curve.frames))

    def put(attribute: str, values: Array | int, width: int, kind: type) -> None:
        everything = values_of(points, attribute, width, kind) if kept else np.empty((len(points), width), kind)
        everything[kept:] = values
        points.foreach_set(attribute, everything.ravel())

    keys = np.stack([curve.frames, curve.values], 1)
    put("co", keys, 2, np.float32)
    put("interpolation", _INTERPOLATIONS.index(curve.interpolation), 1, np.int32)
    if curve.handles is not None:  # new keys have automatic handles
        for side, handles in zip(("left", "right"), curve.handles.swapaxes(0, 1), strict=True):
            put(f"handle_{side}_type", _FREE, 1, np.int32)
            put(f"handle_{side}", handles, 2, np.float32)
