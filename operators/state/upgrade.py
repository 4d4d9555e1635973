"""Version 1 of a scene's settings knew one last bake. It becomes a take of its character."""

from contextlib import suppress
from typing import Any

import bpy

from ...keypose_addon.blender.scene.matched_camera import present_camera
from ...keypose_addon.blender.scene.state import fps_of
from ...keypose_addon.blender.takes.inputs import set_video
from ...keypose_addon.blender.takes.places import file_name, is_there
from ...keypose_addon.blender.takes.report import show_markers
from ...keypose_addon.blender.takes.settings import OF_EXPORT, unheard
from ...keypose_addon.blender.takes.stored import BAKED, BENEATH, Stored, add_link, all_takes, index_of, own_actions
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.files.identity import footage_id
from ...keypose_addon.review.report_words import plain_words
from ..common import absolute
from .changes import begin_take, reset, set_trim
from .properties import VERSION

_OF_VERSION_1 = ("video", "views", "settings", "corrections", "last")


def upgrade_scenes() -> None:
    for scene in bpy.data.scenes:
        state = scene.keypose
        if not scene.library and state.version < VERSION and any(name in state for name in _OF_VERSION_1):
            with bpy.context.temp_override(scene=scene), unheard():
                _upgrade(scene)


def _plain(value: Any) -> Any:
    """What no longer has a definition comes as Blender's raw properties."""
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.to_dict() if hasattr(value, "to_dict") else value


def _upgrade(scene: bpy.types.Scene) -> None:
    state = scene.keypose
    old = {name: _plain(state[name]) for name in _OF_VERSION_1 if name in state}
    settings, last = old.get("settings", {}), old.get("last", {})
    for name in (*OF_EXPORT, "root_motion"):
        if name in settings:
            state.export[name] = settings.pop(name) if name in OF_EXPORT else settings[name]
    for name in ("views", "settings", "corrections"):
        if old.get(name):
            state.draft[name] = old[name]
    set_video(state.draft, old.get("video", ""))
    state.auto_update |= bool(last.get("was_updating"))
    with suppress(KeyposeError):  # the character cannot be changed just now: its actions stay, as its other clips
        _add_last_bake(scene, last)
    for name in old:
        del state[name]
    state.version = VERSION


def _add_last_bake(scene: bpy.types.Scene, last: dict[str, Any]) -> None:
    made = {bpy.data.actions.get((each["name"], None)): each["fingerprint"] for each in last.get("actions", ())}
    made = {action: mark for action, mark in made.items() if action and action not in own_actions(all_takes())}
    if not made or not (owners := _owners(scene, last.get("armature", ""), list(made))):
        return
    from ...keypose_addon.blender.animation.clips import new_take_mark
    from ...keypose_addon.blender.takes.stacks import notice_changes, playing_take, tracks_of

    armature, draft = next(iter(owners)), scene.keypose.draft
    take = begin_take(draft, armature)
    take.name, body = owners[armature].name, owners[armature]
    source, name = absolute(last["source"]), file_name(last["source"])
    is_drafts = footage_id(source) == draft.footage if is_there(source) else file_name(draft.video) == name
    if not is_drafts:  # a script baked it, or the user has chosen the next video since
        set_video(take, last["source"])
        take.views.clear()
    if "keypose_footage" in body and not is_there(absolute(take.video)):
        take.footage = body["keypose_footage"]["video"]
    take.start, take.first_frame, take.fps = last.get("start", 0), last.get("first_frame", 1), fps_of(scene)
    set_trim(take, *last.get("trim", (take.start, take.settings.end * (take.settings.end > take.start))))
    take.frames = [round(frame) for frame in body.frame_range]
    take.mark, take.is_layer, take.is_pushed = new_take_mark(), bool(last.get("is_layer")), take.settings.nla
    take.is_pose = last.get("summary", "").startswith("Posed")
    if not take.is_layer:
        reset(take, ("parts",))
    take.camera = present_camera(scene) if take.settings.camera else None
    for owner, action in owners.items():
        link, action.use_fake_user = add_link(take, BAKED, owner, action), True
        link.fingerprint, link.span = made[action], action.frame_range
        take.is_pushed &= bool(tracks_of(owner, [action]))
        if take.is_layer and (beneath := bpy.data.actions.get((action.get("keypose_beneath", ""), None))):
            add_link(take, BENEATH, owner, beneath)
    _add_report(scene, take, last)
    notice_changes(armature)
    if draft.video and not is_drafts:
        uid = take.uid
        begin_take(draft, armature).origin = uid
    elif playing := playing_take(armature):
        armature.keypose.selected = index_of(playing)


def _owners(scene: bpy.types.Scene, name: str, actions: list[bpy.types.Action]) -> dict[Any, bpy.types.Action]:
    """What each action animates, the armature first. That may have been renamed since."""
    from ...keypose_addon.blender.animation.clips import MESH, actions_of
    from ...keypose_addon.blender.animation.keys import all_fcurves
    from ...keypose_addon.blender.armatures.face_meshes import meshes_of

    faces = [each for each in actions if any(curve.data_path.startswith("key_blocks") for curve in all_fcurves(each))]
    body = next((each for each in actions if each not in faces), None)
    armatures = [each for each in scene.objects if each.type == "ARMATURE"]
    found = [each for each in armatures if each.name == name] or [e for e in armatures if body in actions_of(e)]
    if body is None or not found:
        return {}
    owners = {found[0]: body}
    for mesh in meshes_of(found[0]):
        for action in faces:
            is_named = action.get(MESH) == mesh.name or action.name.rstrip(".0123456789").endswith(f" {mesh.name}")
            if action in actions_of(mesh.data.shape_keys) or (is_named and action not in owners.values()):
                owners[mesh.data.shape_keys] = action
    return owners


def _add_report(scene: bpy.types.Scene, take: Stored, last: dict[str, Any]) -> None:
    for old in last.get("stretches", ()):
        row = take.stretches.add()
        row.name, row.advice = plain_words(old["name"])
        for name in old.keys() - {"name"}:
            setattr(row, name, old[name])
        for marker in list(scene.timeline_markers):
            if (marker.name, marker.frame) == (f"? {old['name']}", row.first_frame):
                scene.timeline_markers.remove(marker)
    for old in last.get("notes", ()):
        note = take.notes.add()
        note.text, note.is_warning = old.get("text", ""), bool(old.get("is_warning"))
    show_markers(scene, take)
