"""Gestures as keyed custom properties of one Empty, an action each, and back to track specs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import ceil

import bpy
import numpy as np

from ..curves.curve import Curve, quoted
from ..errors import KeyposeError
from ..gestures.measuring.measure import Gesture
from ..gestures.parameters import PARAMETERS, part_of
from ..gestures.patterns import measured_spec
from ..gestures.tracks import EASINGS, FPS, Spec, Track, reduced
from .animation import keys
from .scene.state import fps_of

HOLDER = "Gestures"
_MARK = "keypose_gestures"  # on the Empty, so that it is found under any name
_EXACT = 1e-4  # of a parameter's unit: how closely an exported track follows its F-curve
_LONGEST_S = 3600


@dataclass(frozen=True)
class BakedGesture:
    holder: bpy.types.Object
    action: bpy.types.Action
    summary: str = ""
    warnings: tuple[str, ...] = ()


def find_holder(scene: bpy.types.Scene) -> bpy.types.Object | None:
    return next((each for each in scene.objects if each.get(_MARK)), None)


def _holder(scene: bpy.types.Scene) -> bpy.types.Object:
    if (holder := find_holder(scene)) is None:
        holder = bpy.data.objects.new(HOLDER, None)
        holder[_MARK] = True
        holder.empty_display_type, holder.empty_display_size = "SPHERE", 0.1
        scene.collection.objects.link(holder)
    keys.require_editable(holder)
    return holder


def key_gesture(scene: bpy.types.Scene, name: str, gesture: Gesture) -> BakedGesture:
    """A new action that holds just what Rive would play, from the scene's first frame. A cyclic one repeats."""
    spec, holder = measured_spec(gesture, fps_of(scene)), _holder(scene)
    curves = [_curve(parameter, track, scene.frame_start) for parameter, track in spec.tracks.items()]
    action = keys.write_action(holder, name, curves)
    action.use_fake_user = True
    if spec.loop:
        for fcurve in keys.fcurves_of(holder):
            fcurve.modifiers.new("CYCLES")
    scene.frame_end = max(scene.frame_end, scene.frame_start + spec.duration)
    show(scene, action)
    return BakedGesture(holder, action)


def _curve(parameter: str, track: Track, first_frame: int) -> Curve:
    points = np.array([(first_frame + key.frame, key.value) for key in track.keys], float)
    handles = points[:, None] + np.array([(-1.0, 0), (1, 0)])
    for index, (key, step) in enumerate(zip(track.keys, np.diff(points, axis=0), strict=False)):
        leaving, arriving = EASINGS[key.easing]
        handles[index, 1] = points[index] + step * (1 / 3, leaving)
        handles[index + 1, 0] = points[index] + step * (2 / 3, arriving)
    return Curve(quoted(parameter), 0, points[:, 0], points[:, 1], part_of(parameter), "BEZIER", handles)


def _assign(holder: bpy.types.Object, action: bpy.types.Action | None) -> None:
    animation = holder.animation_data_create()
    animation.action = action
    if getattr(action, "slots", None) and animation.action_slot is None:
        animation.action_slot = animation.action.slots[0]


def _parameter_curves(holder: bpy.types.Object) -> dict[str, bpy.types.FCurve]:
    """The curves of custom properties named like parameters, the user's own included."""
    by_path = {each.data_path: each for each in keys.fcurves_of(holder) if each.keyframe_points or each.modifiers}
    names = (name for name in dict.fromkeys((*PARAMETERS, *holder.keys())) if "." in name)
    return {name: by_path[quoted(name)] for name in names if quoted(name) in by_path}


def show(scene: bpy.types.Scene, action: bpy.types.Action) -> bpy.types.Object:
    """Play this gesture on the Empty. Parameters that it lacks go to rest, so drivers that read them stay valid."""
    holder = _holder(scene)
    _assign(holder, action)
    keyed = _parameter_curves(holder)
    for name, parameter in PARAMETERS.items():
        if name in keyed or name in holder:
            is_new = name not in holder
            holder[name] = 0.0
            if is_new:
                holder.id_properties_ui(name).update(description=f"{parameter.help} ({parameter.unit})")
    holder.update_tag()
    scene.frame_set(scene.frame_current)
    return holder


@contextmanager
def _playing(holder: bpy.types.Object, action: bpy.types.Action) -> Iterator[None]:
    before = keys.current_action(holder)
    _assign(holder, action)
    try:
        yield
    finally:
        _assign(holder, before)


def read_spec(scene: bpy.types.Scene, action: bpy.types.Action) -> Spec:
    """The action as it evaluates now, with its handles and modifiers. It loops if a curve has a Cycles modifier."""
    holder = _holder(scene)
    first, last = action.frame_range
    if last - first > _LONGEST_S * fps_of(scene):
        raise KeyposeError(action.name, "it lasts over an hour", "Delete its stray keys, or set a manual frame range")
    # A whole number of samples a frame, so that keys on frames are met exactly.
    samples = ceil(FPS / fps_of(scene) - 0.01)
    duration = max(round((last - first) * samples), 1)
    frames = np.linspace(first, last, duration + 1)
    with _playing(holder, action):
        fcurves = {name: fcurve for name, fcurve in _parameter_curves(holder).items() if not fcurve.mute}
        values = {name: np.array([fcurve.evaluate(frame) for frame in frames]) for name, fcurve in fcurves.items()}
        repeats = any(each.type == "CYCLES" and not each.mute for curve in fcurves.values() for each in curve.modifiers)
    tracks = {name: Track(reduced(each, _EXACT)) for name, each in values.items()}
    loop = repeats or (action.use_frame_range and action.use_cyclic)
    return Spec(tracks, duration, loop, round(fps_of(scene) * samples))
