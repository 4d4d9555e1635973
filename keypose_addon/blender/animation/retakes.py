"""Letting a new bake take the place of the one before it, as long as nobody has worked on that one."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import bpy

from ..scene.property_arrays import values_of
from .keys import all_fcurves, possible_owners
from .layering import BENEATH


def fingerprint(action: bpy.types.Action) -> str:
    """Changes when a key, a curve or a modifier is added or removed, or a key or handle is moved."""
    digest = hashlib.sha256()
    for fcurve in all_fcurves(action):
        digest.update(f"{fcurve.data_path} {fcurve.array_index} {len(fcurve.modifiers)}".encode())
        points = fcurve.keyframe_points
        is_bezier = len(points) and points[0].interpolation == "BEZIER"
        for attribute in ("co", "handle_left", "handle_right") if is_bezier else ("co",):
            digest.update(values_of(points, attribute, 2).tobytes())
    return digest.hexdigest()[:16]


def untouched(fingerprints: Mapping[str, str]) -> list[bpy.types.Action]:
    """The named actions, if all are still there as they were baked; otherwise none."""
    actions = [bpy.data.actions.get((name, None)) for name in fingerprints]
    return actions if all(action and fingerprint(action) == fingerprints[action.name] for action in actions) else []


def _animations() -> list[bpy.types.AnimData]:
    return [owner.animation_data for owner in possible_owners() if owner.animation_data]


def is_playing(owner: bpy.types.ID, actions: list[bpy.types.Action]) -> bool:
    """Whether one of the actions is the owner's present one, or else on its top NLA track."""
    animation = owner.animation_data
    if animation is None or animation.action:
        return animation is not None and animation.action in actions
    return any(strip.action in actions for track in animation.nla_tracks[-1:] for strip in track.strips)


@contextmanager
def lifted(layers: list[bpy.types.Action]) -> Iterator[None]:
    """Put what lay beneath these actions back, for a new layer to go over. On an error they return.

    A layer whose take is gone stays, since it holds the only copy of that.
    """
    known = {"", *(action.name for action in bpy.data.actions if not action.library and action not in layers)}
    before = [
        (each, each.action) for each in _animations() if each.action in layers and each.action.get(BENEATH) in known
    ]
    strips = [strip for each in _animations() for track in each.nla_tracks for strip in track.strips]
    heard = [strip for strip in strips if strip.action in layers and not strip.mute]
    for animation, action in before:
        animation.action = bpy.data.actions.get((action[BENEATH], None))
    for strip in heard:
        strip.mute = True
    try:
        yield
    except BaseException:
        for animation, action in before:
            animation.action = action
        raise
    finally:
        for strip in heard:
            strip.mute = False


def supersede(old: list[bpy.types.Action], new: list[bpy.types.Action]) -> None:
    """Delete the old actions that nothing else uses, with their strips, and give their names to the new ones."""
    tracks = [(animation, track) for animation in _animations() for track in animation.nla_tracks]
    for animation, track in tracks:
        if len(track.strips) == 1 and (strip := track.strips[0]).action in old and track.name == strip.action.name:
            animation.nla_tracks.remove(track)
    names = {_stem(action.name): action.name for action in old}
    bpy.data.batch_remove([action for action in old if action.users <= action.use_fake_user])
    for action in new:
        if (name := names.get(_stem(action.name))) and name not in bpy.data.actions:
            for track in (track for animation in _animations() for track in animation.nla_tracks):
                if track.name == action.name:
                    track.name = track.strips[0].name = name
            action.name = name


def _stem(name: str) -> str:
    """Without the number by which Blender tells equal names apart."""
    stem, _, number = name.rpartition(".")
    return stem if stem and len(number) == 3 and number.isdigit() else name
