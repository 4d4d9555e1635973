"""A character's other clips: finding the actions that fit it, with the shape-key actions that belong to each."""

import os
import re
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import bpy

from ...curves.curve import bone_path
from .keys import add_track, all_fcurves, current_action

TAKE = "keypose_take"
"""On the actions that one bake made: the same random text on all of them."""
MESH = "keypose_mesh"
"""On a take's shape-key action: the name of its mesh."""
FPS = "keypose_fps"
"""On an imported action: the frame rate at which it lasts as long as it did in its file."""
FOOTAGE = "keypose_footage"
"""On a take's action: its video, and the frame of that one's time 0."""
_CHARACTER = "keypose_character"  # the same random text on an armature and on the actions that it has played
_UNNAMED_TRACK = re.compile(r"(NlaTrack|\[Action Stash\])(\.\d+)?")
_BONE = re.compile(r'pose\.bones\["(?:[^"\\]|\\.)*"\]')
_FITTING = 0.8  # share of an action's bones that an armature must have; a few may have been deleted since

Slotted = tuple[bpy.types.Action, Any]
"""An action, and from Blender 4.4 the slot of it that is meant."""


@dataclass(frozen=True)
class StoredClip:
    name: str
    body: Slotted
    faces: Mapping[bpy.types.Key, Slotted]


def new_take_mark() -> str:
    return os.urandom(8).hex()


def stash(owner: bpy.types.ID, action: bpy.types.Action, name: str) -> None:
    """Keep an action on a muted NLA track that bears its clip's name, as Blender's glTF importer does."""
    add_track(owner, action, next(iter(getattr(action, "slots", ())), None), name).mute = True


def is_from_a_bake(action: bpy.types.Action) -> bool:
    return TAKE in action or FOOTAGE in action


def claim(armature: bpy.types.Object, action: bpy.types.Action) -> None:
    """While nobody plays it, it counts as a clip of this character, and of no other that it fits."""
    if not action.library:
        action[_CHARACTER] = armature[_CHARACTER] = armature.get(_CHARACTER) or new_take_mark()


def keep_for(armature: bpy.types.Object, action: bpy.types.Action) -> None:
    """Before it is displaced."""
    claim(armature, action)
    if not action.library:
        action.use_fake_user = True


def disown(action: bpy.types.Action) -> None:
    """It is nobody's clip, and is saved only while something uses it."""
    action[_CHARACTER], action.use_fake_user = "", False


def _strips(owner: bpy.types.ID) -> list[tuple[bpy.types.NlaTrack, bpy.types.NlaStrip]]:
    tracks = owner.animation_data.nla_tracks if owner.animation_data else ()
    return [(track, strip) for track in tracks for strip in track.strips if strip.action]


def _stashed(owner: bpy.types.ID) -> dict[str, Slotted]:
    """By the name of their clip."""
    return {
        track.name: (strip.action, getattr(strip, "action_slot", None))
        for track, strip in _strips(owner)
        if track.mute and len(track.strips) == 1 and not _UNNAMED_TRACK.fullmatch(track.name)
    }


def playing_action(owner: bpy.types.ID) -> bpy.types.Action | None:
    """The present action, or else that of the top strip that is not muted."""
    heard = [strip.action for track, strip in _strips(owner) if not track.mute and not strip.mute]
    return current_action(owner) or next(reversed(heard), None)


def clip_name(armature: bpy.types.Object, action: bpy.types.Action) -> str:
    """An importer adds the object's name to an action's, and keeps the clip's own on its track."""
    names = (name for name, (each, _) in _stashed(armature).items() if each == action and FPS in action)
    return next(names, action.name)


def _slot_for(action: bpy.types.Action, owner: bpy.types.ID, path_start: str) -> Any:
    strips = [strip for layer in getattr(action, "layers", ()) for strip in layer.strips]
    bags = [bag for strip in strips for bag in strip.channelbags]
    slots = [bag.slot for bag in bags if any(fcurve.data_path.startswith(path_start) for fcurve in bag.fcurves)]
    return max(slots, key=lambda slot: slot.name_display == owner.name, default=None)


def actions_of(owner: bpy.types.ID) -> set[bpy.types.Action]:
    return {action for action in (current_action(owner), *(strip.action for _, strip in _strips(owner))) if action}


def _fitting_actions(armature: bpy.types.Object, but: Container[bpy.types.Action | None]) -> Iterator[bpy.types.Action]:
    """Its own, and those of nobody else that animate its bones. Pose assets and the rig's mechanism are no clips."""
    own, bones = actions_of(armature), {bone_path(bone.name, "")[:-1] for bone in armature.pose.bones}
    taken = {action for each in bpy.data.objects for action in actions_of(each)}
    taken |= {getattr(each, "action", None) for bone in armature.pose.bones for each in bone.constraints}
    taken |= {each for each in bpy.data.actions if _CHARACTER in each and each[_CHARACTER] != armature.get(_CHARACTER)}
    for action in (each for each in bpy.data.actions if each not in but):
        if action in own or (action not in taken and not action.asset_data):
            keyed = {found[0] for fcurve in all_fcurves(action) if (found := _BONE.match(fcurve.data_path))}
            if action in own or (keyed and len(keyed & bones) >= _FITTING * len(keyed)):
                yield action


def other_clips(
    armature: bpy.types.Object, meshes: Iterable[bpy.types.Object], but: Container[bpy.types.Action | None]
) -> list[StoredClip]:
    """`meshes` are the character's that have shape keys."""
    owners = {mesh.name: mesh.data.shape_keys for mesh in meshes}
    stashed = {owner: _stashed(owner) for owner in (armature, *owners.values())}
    clips = []
    for action in _fitting_actions(armature, but):
        track, body = next((each for each in stashed[armature].items() if each[1][0] == action), (None, None))
        faces = {owner: stashed[owner][track] for owner in owners.values() if track and track in stashed[owner]}
        for each in bpy.data.actions if TAKE in action else ():
            if each.get(TAKE) == action[TAKE] and (owner := owners.get(each.get(MESH))):
                faces[owner] = each, _slot_for(each, owner, "key_blocks")
        for slot in getattr(action, "slots", ()):  # one action may hold the face too
            faces |= {owner: (action, slot) for owner in owners.values() if slot.identifier == f"KE{owner.name}"}
        body = body or (action, _slot_for(action, armature, "pose.bones"))
        clips.append(StoredClip(clip_name(armature, action), body, faces))
    return clips
