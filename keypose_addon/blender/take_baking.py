"""Baking into a character's list of takes: a new one, or one again, with its tweaks and its place in the NLA kept."""

from collections.abc import Sequence
from dataclasses import replace

import bpy

from ..settings import Settings
from ..settings.corrections import NO_CORRECTIONS, Corrections
from ..settings.views import ViewSource
from ..take import Take
from .animation import keys
from .animation.baked import Baked
from .animation.clips import Slotted, new_take_mark
from .animation.layering import is_layer
from .animation.patching import in_its_place
from .animation.playing import play
from .animation.retakes import fingerprint
from .animation.reusing import take_place_of
from .bake import bake
from .photo import key_pose
from .scene.matched_camera import bring_back_camera, present_camera, put_away_camera
from .scene.state import fps_of
from .takes.inputs import Inputs, write_inputs
from .takes.listing import add_take, make_way, rename
from .takes.report import hide_markers, ticked_off, write_report
from .takes.showing import keep_present_actions, require_changeable, show
from .takes.stacks import (
    arrange,
    owners_of,
    playing_take,
    present_slot,
    put_back,
    silence,
    slotted,
    timing,
    tracks_of,
)
from .takes.stored import (
    BAKED,
    BENEATH,
    TWEAK,
    Stored,
    add_link,
    is_baked,
    links_of,
    own_actions,
    owner_of,
    remove_where,
)
from .takes.tweaks import copy_tweaks, delete_unused, lift_off_tracks, retime_tweaks

_Actions = dict[bpy.types.ID, Slotted]
_SAME_FRAME = 1e-3


def _lowest(take: Stored, roles: Sequence[str]) -> _Actions:
    """For each owner, its action of the first of these roles that it has."""
    return {owner: slotted(link) for role in roles[::-1] for link in links_of(take, role) if (owner := owner_of(link))}


def _beneath(stored: Stored, layer: bool) -> _Actions:
    """What a bake starts from. A layer keeps the rest of that; any other take only what else a mesh's action holds."""
    armature = stored.id_data
    if is_baked(stored):
        found = _lowest(stored, [BENEATH, BAKED] if layer and not stored.is_layer else [BENEATH])
    elif playing := playing_take(armature):
        found = _lowest(playing, [BAKED, BENEATH])
    else:
        found = {each: (keys.current_action(each), present_slot(each)) for each in owners_of(armature)}
    if not layer:
        found.pop(armature, None)
        for take in armature.keypose.takes.values()[::-1]:  # one that lies over another comes after it
            for owner, (action, _) in _lowest(take, [BAKED]).items():
                if owner in found and found[owner][0] == action:
                    found[owner] = _lowest(take, [BENEATH]).get(owner, (None, None))
    elif is_baked(stored) and armature not in found:  # it holds the only copy of what it was laid over
        found = _lowest(stored, [BAKED]) | found
    return {owner: each for owner, each in found.items() if each[0]}


def _key(stored: Stored, take: Take, settings: Settings, beneath: _Actions, first_frame: int) -> tuple[Take, Baked]:
    """On an error, the character and the scene are as they were."""
    armature, scene = stored.id_data, bpy.context.scene
    with put_back(armature) as undo:
        undo.callback(setattr, scene, "frame_end", scene.frame_end)
        undo.callback(setattr, scene, "frame_start", scene.frame_start)
        if (camera := present_camera(scene)) and any(each.camera == camera for each in armature.keypose.takes):
            undo.callback(bring_back_camera, scene, camera)
            put_away_camera(scene, camera)
        if stored.camera and settings.camera:
            bring_back_camera(scene, stored.camera)
        silence(armature)
        for owner, each in beneath.items():
            play(owner, each)
        scene.frame_start = first_frame
        take = in_its_place(take, armature, settings)
        baked = bake(take, armature, replace(settings, nla=False))
        undo.pop_all()
    return take, baked


def _take_over(stored: Stored, made: _Actions, beneath: _Actions) -> None:
    """The new actions go wherever the character had the old ones: on its tracks, and beneath other takes."""
    old = {owner: action for owner, (action, _) in _lowest(stored, [BAKED]).items()}
    blends = {owner_of(link): (link.blend, link.influence) for link in links_of(stored, BAKED)}
    others = [link for take in stored.id_data.keypose.takes if take != stored for link in links_of(take, BENEATH)]
    for owner, action in old.items():
        if owner not in made:
            for track in tracks_of(owner, [action]):
                owner.animation_data.nla_tracks.remove(track)
            continue
        keys.replace_in_strips(owner, action, *made[owner])
        for link in others:
            if link.action == action and owner_of(link) == owner:
                link.action = made[owner][0]
    remove_where(stored.links, [link.role in (BAKED, BENEATH) for link in stored.links])
    for owner, (action, slot) in made.items():
        link, action.use_fake_user = add_link(stored, BAKED, owner, action, slot), True
        link.fingerprint, link.span = fingerprint(action), action.frame_range
        link.blend, link.influence = blends.get(owner, (link.blend, link.influence))
    for owner, (action, slot) in beneath.items():
        if action != old.get(owner):
            add_link(stored, BENEATH, owner, action, slot)
    for owner, (action, _) in made.items():
        earlier = old.get(owner) if isinstance(owner, bpy.types.Key) else None
        if (
            earlier
            and not earlier.library
            and earlier.users == earlier.use_fake_user
            and take_place_of(action, earlier)
        ):
            del old[owner]
    for action in delete_unused(set(old.values())):
        action.name = f"{action.name} (earlier)"


def _place_in_nla(stored: Stored, pushes: bool) -> None:
    if stored.is_pushed and not pushes:
        lift_off_tracks(stored)
    for link in links_of(stored, BAKED) if pushes else ():
        if (owner := owner_of(link)) and not tracks_of(owner, [link.action]):
            keys.add_track(owner, *slotted(link))
    stored.is_pushed = pushes


def _pushed_and_heard(stored: Stored) -> list[bpy.types.NlaTrack]:
    """Takes that are pushed to the NLA are there to be arranged, so one more does not mute the others."""
    armature = stored.id_data
    takes = [take for take in armature.keypose.takes if take.is_pushed and not links_of(take, TWEAK)]
    actions = own_actions(take for take in takes if take != stored)
    return [track for owner in owners_of(armature) for track in tracks_of(owner, actions) if not track.mute]


def bake_into(stored: Stored, take: Take, settings: Settings) -> Baked:
    """Key a solved take as this one of the list, in place of any keys that it had, and select it."""
    armature, scene = stored.id_data, bpy.context.scene
    require_changeable(armature)
    keep_present_actions(armature)
    layer, was_baked, known = is_layer(take, settings), is_baked(stored), set(bpy.data.actions)
    beneath, under = _beneath(stored, layer), None if was_baked or not layer else playing_take(armature)
    reach = timing(under, fps_of(scene))[:2] if under else None
    first_frame = stored.frames[0] if was_baked else reach[0] if reach else scene.frame_start
    last_beneath = round(beneath[armature][0].frame_range[1]) if armature in beneath else 0
    heard = _pushed_and_heard(stored) if settings.nla else []
    take, baked = _key(stored, take, settings, beneath, first_frame)

    present = {owner: (keys.current_action(owner), present_slot(owner)) for owner in owners_of(armature)}
    _take_over(stored, {owner: each for owner, each in present.items() if each[0] and each[0] not in known}, beneath)
    silence(armature)
    fps, done = fps_of(scene), ticked_off(stored)
    if was_baked and not layer:
        scale = fps / stored.fps
        shift = baked.first_frame - stored.first_frame * scale + (stored.start - take.start) * fps
        if abs(scale - 1) + abs(shift) > _SAME_FRAME:
            retime_tweaks(stored, scale, shift)
    hide_markers(scene, stored)
    stored.start, stored.first_frame, stored.fps, stored.mark = take.start, baked.first_frame, fps, new_take_mark()
    stored.frames = first_frame, max(baked.last_frame, last_beneath, reach[1] if reach else 0)
    stored.is_layer, stored.is_pose, stored.is_outdated, stored.is_edited = layer, False, False, False
    stored.origin = ""
    stored.camera = present_camera(scene) if settings.camera and not layer else None
    _place_in_nla(stored, settings.nla)
    if under:
        copy_tweaks(under, stored)
    rename(stored, stored.name)
    warnings = tuple(dict.fromkeys(take.warnings + baked.warnings))
    write_report(stored, take, settings, warnings, done)
    show(stored, keeps_frame=True)
    for track in heard:
        track.mute = False
    return replace(baked, warnings=warnings)


def pose_into(stored: Stored, take: Take, settings: Settings) -> Baked:
    """Key a photo at the current frame of whatever plays. If nothing does, the new actions become `stored`'s."""
    armature, known = stored.id_data, set(bpy.data.actions)
    require_changeable(armature)
    keep_present_actions(armature)
    with put_back(armature) as undo:
        if playing := playing_take(armature):  # among its baked keys, and not in a layer above them
            silence(armature)
            for owner, each in _lowest(playing, [BAKED, BENEATH]).items():
                play(owner, each)
        baked = key_pose(take, armature, settings)
        present = {owner: (keys.current_action(owner), present_slot(owner)) for owner in owners_of(armature)}
        made = {owner: each for owner, each in present.items() if each[0] and each[0] not in known}
        if not playing:
            undo.pop_all()
    if playing:
        for owner, (action, slot) in made.items():
            add_link(playing, BAKED, owner, action, slot)
        arrange(playing)
        bpy.context.scene.frame_set(baked.first_frame)
    elif armature in made:
        _take_over(stored, made, {})
        stored.start, stored.first_frame, stored.frames = take.start, baked.first_frame, (baked.first_frame,) * 2
        stored.fps, stored.mark, stored.is_pose = fps_of(bpy.context.scene), new_take_mark(), True
        rename(stored, stored.name)
    return replace(baked, warnings=tuple(dict.fromkeys(take.warnings + baked.warnings)))


def bake_new_take(
    take: Take,
    armature: bpy.types.Object,
    settings: Settings,
    name: str = "",
    views: Sequence[ViewSource] = (),
    corrections: Corrections = NO_CORRECTIONS,
) -> Baked:
    """Add it to the character's takes, and select it. The result's warnings include the take's.

    With no `name` it is called after its video. With one, an older take of that name gets a number.
    """
    stored = add_take(armature, name or take.source.stem)
    try:
        write_inputs(stored, Inputs(take.source, settings, tuple(views), corrections))
        baked = bake_into(stored, take, settings)
    except BaseException:
        if not is_baked(stored):
            armature.keypose.takes.remove(len(armature.keypose.takes) - 1)
        raise
    if name and (stored.name, baked.action.name) != (name, name):
        rename(stored, new_take_mark())
        make_way(armature, name)
        rename(stored, name)
    return baked
