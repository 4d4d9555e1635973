"""Adding, naming, duplicating and deleting a character's takes."""

from itertools import count

import bpy

from ...settings.clips import LONGEST_NAME
from ..animation import keys
from ..animation.clips import TAKE, clip_name, new_take_mark
from ..animation.retakes import is_as_baked
from ..scene.matched_camera import remove_camera
from .settings import unheard, values_in, write_settings
from .showing import clear_scene, keep_present_actions, require_changeable, show
from .stacks import owners_of, silence, slotted, tracks_of
from .stored import (
    BAKED,
    BENEATH,
    TWEAK,
    VERSION,
    Stored,
    all_takes,
    body_link,
    copy_entries,
    index_of,
    is_baked,
    links_of,
    own_actions,
    owner_of,
    remove_where,
    selected_take,
)
from .tweaks import copy_tweaks, discard

_AS_BAKED = ("mark", "start", "first_frame", "frames", "fps", "is_layer", "is_pose", "is_pushed", "is_outdated")


def _cut(name: str, most_bytes: int) -> str:
    return name.encode(errors="replace")[:most_bytes].decode(errors="ignore")


def _free_name(take: Stored, wanted: str) -> str:
    """Numbered, as Blender does, if another take of the character has it."""
    wanted = _cut(wanted.strip(), LONGEST_NAME) or "Take"
    taken = {each.name for each in take.id_data.keypose.takes if each.uid != take.uid}
    if wanted not in taken:
        return wanted
    stem, _, number = wanted.rpartition(".")
    stem = _cut(stem if stem and len(number) == 3 and number.isdigit() else wanted, LONGEST_NAME - len(".001"))
    return next(name for number in count(1) if (name := f"{stem}.{number:03}") not in taken)


def _name_action(armature: bpy.types.Object, action: bpy.types.Action, name: str) -> None:
    if action.library or action.name == name:
        return
    tracks = [track for owner in owners_of(armature) for track in tracks_of(owner, [action])]
    before, action.name = action.name, name
    for track in tracks:
        if track.name == before:
            track.name = track.strips[0].name = action.name


def rename(take: Stored, wanted: str) -> None:
    """Its actions follow."""
    with unheard():
        take.name = _free_name(take, wanted)
    meshes = {each.data: each.name for each in bpy.data.objects if each.type == "MESH"} if take.links else {}
    for link in links_of(take, BAKED, TWEAK):
        words = [take.name, *[meshes.get(link.mesh, "Face")] * bool(link.mesh), *["Tweak"] * (link.role == TWEAK)]
        _name_action(take.id_data, link.action, " ".join(words))


def make_way(armature: bpy.types.Object, name: str) -> None:
    """Free a name for a new take. An older take or clip that has it gets a number."""
    if (older := armature.keypose.takes.get(name)) is not None:
        rename(older, f"{name}.001")
    action = bpy.data.actions.get((name, None))
    if action and action not in own_actions(all_takes()) and clip_name(armature, action) == name:
        _name_action(armature, action, f"{name}.001")


def add_take(armature: bpy.types.Object, name: str) -> Stored:
    """An empty one at the end of the list. It is not selected."""
    require_changeable(armature)
    armature.keypose.version = VERSION
    take = armature.keypose.takes.add()
    take.uid, take.first_frame = new_take_mark(), bpy.context.scene.frame_start
    rename(take, name)
    return take


def copy_inputs(source: Stored, target: Stored) -> None:
    with unheard():
        target.video, target.footage, target.trim = source.video, source.footage, source.trim
        write_settings(target.settings, values_in(source.settings))
        for name in ("views", "corrections"):
            getattr(target, name).clear()
            copy_entries(getattr(source, name), getattr(target, name))


def is_edited(take: Stored) -> bool:
    """Whether somebody has changed its baked keys."""
    return not all(is_as_baked(link.action, link.fingerprint) for link in links_of(take, BAKED))


def duplicate(take: Stored, name: str) -> Stored:
    """With keys and tweaks of its own, below the original. It is not selected."""
    armature, index = take.id_data, index_of(take)
    require_changeable(armature)
    keep_present_actions(armature)
    copy, take, mark = add_take(armature, name), armature.keypose.takes[index], new_take_mark()
    copy_inputs(take, copy)
    with unheard():
        for attribute in (*_AS_BAKED, "origin", "is_exported"):
            setattr(copy, attribute, getattr(take, attribute))
        copy_entries(take.stretches, copy.stretches)
    copy_entries(take.notes, copy.notes)
    copy_entries(links_of(take, BAKED, BENEATH), copy.links)
    copy.is_outdated |= bool(take.camera)  # it gets one of its own when it is next baked
    for link in links_of(copy, BAKED):
        link.action = link.action.copy()
        link.action[TAKE], link.action.use_fake_user = mark, True
        if take.is_pushed and (owner := owner_of(link)):
            keys.add_track(owner, *slotted(link)).mute = True
    copy_tweaks(take, copy)
    rename(copy, copy.name)
    takes = armature.keypose.takes
    if not armature.override_library:  # which cannot reorder its entries
        takes.move(len(takes) - 1, index + 1)
        with unheard():
            armature.keypose.selected += armature.keypose.selected > index
    return takes[-1 if armature.override_library else index + 1]


def delete(take: Stored) -> None:
    """With its actions and its camera. If it was selected, the one before it is, or the next of those to be baked."""
    armature, index, scene = take.id_data, index_of(take), bpy.context.scene
    require_changeable(armature)
    keep_present_actions(armature)
    was_selected, camera = selected_take(armature) == take, take.camera
    if was_selected and body_link(take):
        clear_scene(scene, armature)
        silence(armature)
    goes_on = was_selected and [is_baked(each) for each in armature.keypose.takes[index : index + 2]] == [False] * 2
    discard(take, BAKED, TWEAK)
    remove_where(armature.keypose.takes, [each == take for each in armature.keypose.takes])
    if camera and all(each.camera != camera for each in all_takes()):
        remove_camera(scene, camera)
    if armature.keypose.selected >= index and not goes_on:
        with unheard():
            armature.keypose.selected = max(armature.keypose.selected - 1, 0)
    if was_selected and (neighbour := selected_take(armature)):
        show(neighbour)
