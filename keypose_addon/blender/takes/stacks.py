"""How a take's actions lie on the character: as its present actions, or on NLA tracks under the animator's layers."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy

from ..animation import keys
from ..animation.clips import FPS, Slotted, is_from_a_bake
from ..animation.playing import play, put_at_rest, saved_animation
from ..animation.saved_pose import SavedPose
from ..armatures.face_meshes import meshes_of
from .stored import (
    BAKED,
    BENEATH,
    TWEAK,
    Stored,
    add_link,
    body_link,
    links_of,
    own_actions,
    owner_of,
    remove_where,
    selected_take,
)


def owners_of(armature: bpy.types.Object) -> list[bpy.types.ID]:
    """All that a take may animate."""
    return [armature, *(mesh.data.shape_keys for mesh in meshes_of(armature) if not mesh.data.shape_keys.library)]


def links_on(take: Stored, owner: bpy.types.ID, *roles: str) -> list[Any]:
    return [link for link in links_of(take, *roles) if owner_of(link) == owner]


def slotted(link: Any) -> Slotted:
    slots = getattr(link.action, "slots", ())
    return link.action, next((slot for slot in slots if slot.identifier == link.slot), slots[0] if slots else None)


def present_slot(owner: bpy.types.ID) -> Any:
    return getattr(owner.animation_data, "action_slot", None)


def tracks_of(owner: bpy.types.ID, actions: Collection[bpy.types.Action]) -> list[bpy.types.NlaTrack]:
    """Those that hold nothing but these. A track that mixes takes is the user's arrangement, and is left alone."""
    tracks = owner.animation_data.nla_tracks if owner.animation_data else ()
    return [track for track in tracks if track.strips and all(strip.action in actions for strip in track.strips)]


def _is_heard(owner: bpy.types.ID, action: bpy.types.Action) -> bool:
    return any(not track.mute for track in tracks_of(owner, [action]))


def _may_be_layer(action: bpy.types.Action) -> bool:
    return not is_from_a_bake(action) and FPS not in action


def playing_take(armature: bpy.types.Object) -> Stored | None:
    """The take whose keys move the character. The selected one, if several do."""
    present, selected = keys.current_action(armature), selected_take(armature)
    bodies = [(take, link.action) for take in armature.keypose.takes if (link := body_link(take))]
    found = [take for take, action in bodies if action == present]
    if not found and (present is None or _may_be_layer(present)):
        found = [take for take, action in bodies if _is_heard(armature, action)]
    return selected if selected in found else next(reversed(found), None)


def notice_changes(armature: bpy.types.Object) -> None:
    """Let the take that plays own the layers that the animator has put above it, by whatever means."""
    if (take := playing_take(armature)) is None:
        return
    of_takes = own_actions(armature.keypose.takes)
    of_others = of_takes - own_actions([take])
    for owner in owners_of(armature):
        if baked := links_on(take, owner, BAKED):
            _notice_layers(take, owner, baked[0], of_others)
        elif (action := keys.current_action(owner)) not in of_takes:
            remove_where(take.links, [link.role == BENEATH and owner_of(link) == owner for link in take.links])
            if action:
                add_link(take, BENEATH, owner, action, present_slot(owner))


def _notice_layers(take: Stored, owner: bpy.types.ID, baked: Any, of_others: set[bpy.types.Action]) -> None:
    if not _is_heard(owner, baked.action):
        return
    animation, known = owner.animation_data, {link.action for link in links_on(take, owner, TWEAK)}
    tracks = list(animation.nla_tracks)
    above = tracks[tracks.index(tracks_of(owner, [baked.action])[0]) + 1 :]
    found = {
        strip.action: getattr(strip, "action_slot", None)
        for track in above
        for strip in track.strips
        if not track.mute or strip.action in known
    } | {animation.action: present_slot(owner)}
    found = {each: slot for each, slot in found.items() if each and each not in of_others and _may_be_layer(each)}
    baked.blend, baked.influence = animation.action_blend_type, animation.action_influence
    for action in known - found.keys():  # the animator has taken it off
        action.use_fake_user = True
    remove_where(take.links, [link.role == TWEAK and owner_of(link) == owner for link in take.links])
    for action, slot in found.items():
        add_link(take, TWEAK, owner, action, slot)


def silence(armature: bpy.types.Object) -> None:
    """No take plays, and what they had posed is at rest. Other actions stay."""
    actions = own_actions(armature.keypose.takes)
    for owner in owners_of(armature):
        tracks = [track for track in tracks_of(owner, actions) if not track.mute]
        heard = {keys.current_action(owner), *(strip.action for track in tracks for strip in track.strips)} & actions
        for track in tracks:
            track.mute = True
        if heard and keys.current_action(owner) in (None, *heard):
            play(owner, None)
        put_at_rest(owner, heard)


def arrange(take: Stored) -> None:
    """Let this take play, and no other."""
    silence(take.id_data)
    for owner in owners_of(take.id_data):
        baked, layers = links_on(take, owner, BAKED), links_on(take, owner, TWEAK)
        if not (lowest := baked or links_on(take, owner, BENEATH)):
            continue
        if (present := keys.current_action(owner)) and present != lowest[0].action:
            put_at_rest(owner, [present])
        if not (baked and (layers or tracks_of(owner, [baked[0].action]))):
            play(owner, slotted(lowest[0]))
            continue
        if not tracks_of(owner, [baked[0].action]):
            keys.add_track(owner, *slotted(baked[0]))
        for track in tracks_of(owner, [link.action for link in (*baked, *layers)]):
            track.mute = False
        loose = [slotted(link) for link in layers if not tracks_of(owner, [link.action])]
        play(owner, loose[-1] if loose else None, baked[0].blend, baked[0].influence)
        owner.animation_data.use_nla = True


@contextmanager
def put_back(armature: bpy.types.Object) -> Iterator[ExitStack]:
    """Afterwards the character plays and stands as it does now, unless `pop_all` is called."""
    with ExitStack() as undo:
        undo.callback(SavedPose(armature, meshes_of(armature)).restore)
        for owner in owners_of(armature):
            undo.callback(saved_animation(owner))
        yield undo


def timing(take: Stored, scene_fps: float) -> tuple[int, int, float]:
    """Its first and last frame and its rate: as baked, or as the scene plays it if the animator has retimed it."""
    link = body_link(take)
    strips = [strip for track in tracks_of(take.id_data, [link.action])[:1] for strip in track.strips]
    first, last = (strips[0].frame_start, strips[-1].frame_end) if strips else link.action.frame_range
    if last - first <= 1 or (round(first), round(last)) == tuple(map(round, link.span)):
        return take.frames[0], take.frames[1], take.fps
    return round(first), round(last), scene_fps
