"""Selecting a take: its keys play, and the scene has its frames, markers and camera."""

import bpy

from ...errors import KeyposeError, suggest
from ..animation import keys
from ..animation.clips import keep_for
from ..scene.matched_camera import bring_back_camera, put_away_camera
from ..scene.state import fps_of, set_fps
from .report import hide_markers, show_markers
from .settings import unheard
from .stacks import arrange, notice_changes, owners_of, silence, timing
from .stored import Stored, index_of, is_baked, own_actions, require_known_takes, take_by_uid


def require_changeable(armature: bpy.types.Object) -> None:
    require_known_takes(armature)
    for owner in owners_of(armature):
        keys.require_editable(owner)


def keep_present_actions(armature: bpy.types.Object) -> None:
    """Before a take displaces them: layers go to their take, and other actions stay in the file as the character's."""
    notice_changes(armature)
    of_takes = own_actions(armature.keypose.takes)
    for action in set(filter(None, map(keys.current_action, owners_of(armature)))) - of_takes:
        keep_for(armature, action)


def clear_scene(scene: bpy.types.Scene, armature: bpy.types.Object) -> None:
    """Of the markers and the camera of this character's takes."""
    for take in armature.keypose.takes:
        if take.stretches and scene.timeline_markers:
            hide_markers(scene, take)
        if take.camera:
            put_away_camera(scene, take.camera)


def show(take: Stored, keeps_frame: bool = False) -> None:
    """Select it. One that is not baked yet shows the keys of the take that it was begun from, or none."""
    armature, scene = take.id_data, bpy.context.scene
    require_changeable(armature)
    keep_present_actions(armature)
    with unheard():
        armature.keypose.selected = index_of(take)
    clear_scene(scene, armature)
    keyed = take if is_baked(take) else take_by_uid(armature, take.origin)
    if keyed and is_baked(keyed):
        arrange(keyed)
        if keyed.settings.fps:
            set_fps(scene, keyed.fps)
        first, last, _ = timing(keyed, fps_of(scene))
        if keyed.camera:
            bring_back_camera(scene, keyed.camera)
    else:
        silence(armature)
        first, last = take.frames
    show_markers(scene, take)
    if last > first:
        scene.frame_start, scene.frame_end = first, last
    stays = last <= first or (keeps_frame and first <= scene.frame_current <= last)
    scene.frame_set(scene.frame_current if stays else first)


def find_take(armature: bpy.types.Object, name: str) -> Stored:
    takes = armature.keypose.takes
    if name not in takes:
        raise KeyposeError(armature.name, f"it has no take called '{name}'", suggest(name, takes.keys()))
    return takes[name]


def select_take(armature: bpy.types.Object, name: str) -> None:
    show(find_take(armature, name))
