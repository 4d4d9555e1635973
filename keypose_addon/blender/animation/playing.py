"""Changing which action plays, for good or for a while."""

from collections.abc import Callable, Iterable
from typing import Any

import bpy

from ...curves.curve import AT_REST, bone_path, shape_key_path
from ..scene.property_arrays import values_of
from .clips import Slotted, StoredClip, actions_of
from .keys import all_fcurves


def play(owner: bpy.types.ID, slotted: Slotted | None, blend: str = "REPLACE", influence: float = 1.0) -> None:
    """Make this its present action."""
    animation, (action, slot) = owner.animation_data_create(), slotted or (None, None)
    if animation.action != action:
        animation.action = action
    if slot and animation.action_slot != slot:
        animation.action_slot = slot
    animation.action_blend_type, animation.action_influence = blend, influence
    owner.update_tag()


def saved_animation(owner: bpy.types.ID) -> Callable[[], None]:
    """Gives a function after which it has the action that it has now, and the same tracks are heard."""
    if (animation := owner.animation_data) is None:
        return owner.animation_data_clear
    present = animation.action, getattr(animation, "action_slot", None)
    how = animation.action_blend_type, animation.action_influence, animation.use_nla
    last_slot = getattr(animation, "last_slot_identifier", None)
    muted = {track: track.mute for track in animation.nla_tracks}

    def restore() -> None:
        play(owner, present, *how[:2])
        animation.use_nla = how[2]
        if last_slot is not None and not animation.action:
            animation.last_slot_identifier = last_slot
        for track in list(animation.nla_tracks):
            if track in muted:
                track.mute = muted[track]
            else:
                animation.nla_tracks.remove(track)

    return restore


def put_at_rest(owner: bpy.types.ID, actions: Iterable[bpy.types.Action]) -> None:
    """What these have posed would otherwise show wherever the next action has no keys."""
    if not (paths := {fcurve.data_path for action in actions for fcurve in all_fcurves(action)}):
        return
    if isinstance(owner, bpy.types.Key):
        _reset(owner.key_blocks, "value", (0,), [shape_key_path(key.name) in paths for key in owner.key_blocks])
        return
    starts = [bone_path(name, "") for name in owner.pose.bones.keys()]  # noqa: SIM118  (a Blender collection)
    for channel, rest in AT_REST.items():
        _reset(owner.pose.bones, channel, rest, [start + channel in paths for start in starts])


def _reset(collection: Any, name: str, rest: tuple[float, ...], chosen: list[bool]) -> None:
    values = values_of(collection, name, len(rest))
    values[chosen] = rest
    collection.foreach_set(name, values.ravel())


def play_alone(clip: StoredClip, armature: bpy.types.Object, owners: Iterable[bpy.types.Key]) -> None:
    """Nothing else animates the character, and the rest of it is at rest."""
    for owner, slotted in {**{owner: clip.faces.get(owner) for owner in owners}, armature: clip.body}.items():
        put_at_rest(owner, actions_of(owner))
        play(owner, slotted)
        owner.animation_data.use_nla = False
