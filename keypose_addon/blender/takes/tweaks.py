"""The animator's own layers above a take: adding, copying, retiming and removing them."""

import bpy

from ..animation import keys
from ..animation.clips import disown
from ..scene.property_arrays import values_of
from .stacks import arrange, links_on, notice_changes, silence, slotted, tracks_of
from .stored import BAKED, TWEAK, Stored, add_link, all_takes, links_of, own_actions, owner_of, remove_where

_STRIP = ("blend_type", "extrapolation", "influence", "blend_in", "blend_out", "mute")


def add_tweak(take: Stored) -> None:
    """To the take that plays. Keys that the animator sets from now on are offsets from its pose."""
    notice_changes(armature := take.id_data)
    silence(armature)
    for link in links_of(take, BAKED):
        if owner := owner_of(link):
            if not links_on(take, owner, TWEAK):
                link.blend, link.influence = "COMBINE", 1.0
            if not tracks_of(owner, [link.action]):  # Blender adds a face's action with its first key
                keys.add_track(owner, *slotted(link))
    if all(tracks_of(armature, [link.action]) for link in links_on(take, armature, TWEAK)):
        action = bpy.data.actions.new(f"{take.name} Tweak")
        slot = action.slots.new("OBJECT", armature.name) if keys.HAS_SLOTS else None
        add_link(take, TWEAK, armature, action, slot)
    arrange(take)


def copy_tweaks(source: Stored, target: Stored) -> None:
    """`target` is baked, and does not play."""
    for link in links_of(source, TWEAK):
        if not (owner := owner_of(link)) or not (baked := links_on(target, owner, BAKED)):
            continue
        for beneath in links_on(source, owner, BAKED):
            baked[0].blend, baked[0].influence = beneath.blend, beneath.influence
        if not tracks_of(owner, [baked[0].action]):
            keys.add_track(owner, *slotted(baked[0])).mute = True
        copy = add_link(target, TWEAK, owner, link.action.copy(), slotted(link)[1])
        for original in [track.strips[0] for track in tracks_of(owner, [link.action])]:
            track = keys.add_track(owner, *slotted(copy))
            track.mute, track.strips[0].frame_start_ui = True, original.frame_start
            for name in _STRIP:
                setattr(track.strips[0], name, getattr(original, name))


def retime_tweaks(take: Stored, scale: float, shift: float) -> None:
    """Each key goes to `scale` times its frame plus `shift`, so that it stays on its moment of the video."""
    for link in links_of(take, TWEAK):
        for fcurve in keys.all_fcurves(link.action):
            for attribute in ("co", "handle_left", "handle_right"):
                places = values_of(fcurve.keyframe_points, attribute, 2)
                places[:, 0] = places[:, 0] * scale + shift
                fcurve.keyframe_points.foreach_set(attribute, places.ravel())
            fcurve.update()
        for track in tracks_of(owner, [link.action]) if (owner := owner_of(link)) else ():
            keys.fit_strip(track.strips[0], track.strips[0].frame_start * scale + shift)


def discard(take: Stored, *roles: str) -> None:
    """Take these actions from a take that does not play, with their tracks. Delete those that nothing else uses."""
    links = links_of(take, *roles)
    actions = {link.action for link in links}
    for owner in set(filter(None, map(owner_of, links))):
        for track in tracks_of(owner, actions):
            owner.animation_data.nla_tracks.remove(track)
    remove_where(take.links, [link.role in roles for link in take.links])
    delete_unused(actions)


def delete_unused(actions: set[bpy.types.Action]) -> set[bpy.types.Action]:
    """Gives those that stay because they were put to another use. They are no longer the character's clips."""
    actions = {action for action in actions - own_actions(all_takes()) if not action.library}
    for action in actions:
        disown(action)
    used = {action for action in actions if action.users}
    bpy.data.batch_remove(actions - used)
    return used


def remove_tweaks(take: Stored) -> None:
    """From the take that plays."""
    notice_changes(take.id_data)
    silence(take.id_data)
    discard(take, TWEAK)
    for link in links_of(take, BAKED):
        link.blend, link.influence = "REPLACE", 1.0
    if not take.is_pushed:
        lift_off_tracks(take)
    arrange(take)


def lift_off_tracks(take: Stored) -> None:
    for link in links_of(take, BAKED):
        if (owner := owner_of(link)) and not links_on(take, owner, TWEAK):
            for track in tracks_of(owner, [link.action]):
                owner.animation_data.nla_tracks.remove(track)
