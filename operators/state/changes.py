"""What follows when a user changes something of a take.

A baked take keeps its video, trim and parts: changing one of those begins a new take. Any other change is the
selected take's own, and leaves it to be baked again.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ...keypose_addon.blender.scene.matched_camera import remove_camera, remove_matched_camera
from ...keypose_addon.blender.takes.inputs import set_video, video_of
from ...keypose_addon.blender.takes.places import is_there, relink
from ...keypose_addon.blender.takes.report import hide_markers, show_markers
from ...keypose_addon.blender.takes.settings import DEFAULTS, exact, listeners, unheard, write_settings
from ...keypose_addon.blender.takes.stored import Stored, all_takes, index_of, is_baked, selected_take, take_by_uid
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.files.identity import footage_id
from ...keypose_addon.settings import KeypointSettings, options
from ..common import absolute, redraw, tell
from . import corrections
from .properties import current_take, is_draft, stamp_version, video_listeners

_OF_ONE_CLIP = ("loop", "parts")  # which a take does not hand on to the next, even of the same video
_OF_ONE_VIDEO = (
    *("start", "end", "person", "source_fps", "fov", "face_rest", "face_rest_time", "loop"),
    *(name for name, _, _ in options(KeypointSettings)),
)

change_listeners: list[Callable[[Stored], None]] = []
"""Each is called with a take whose keys no longer follow from what it is made of."""
trim_listeners: list[Callable[[bpy.types.Scene, float], None]] = []
"""Each is called with the second that Start or End was set to."""


def reset(take: Stored, names: tuple[str, ...]) -> None:
    with unheard():
        write_settings(take.settings, {name: DEFAULTS[name] for name in names})


def set_trim(take: Stored, start: float, end: float) -> None:
    """Of this very take."""
    with unheard():
        take.settings.start, take.settings.end = take.trim = max(start, 0), end


def begin_take(origin: Stored, armature: bpy.types.Object) -> Stored:
    """Add and select a take like `origin`, which goes on playing until the new one is baked."""
    from ...keypose_addon.blender.takes.listing import add_take, copy_inputs

    uid, video = "" if is_draft(origin) else origin.uid, video_of(origin)
    take = add_take(armature, video.stem if video else "Take")
    origin = take_by_uid(armature, uid) or bpy.context.scene.keypose.draft
    copy_inputs(origin, take)
    if uid:
        reset(take, _OF_ONE_CLIP)
        take.origin = uid if is_baked(origin) else origin.origin
        take.start, take.first_frame, take.fps = origin.start, origin.first_frame, origin.fps
        hide_markers(bpy.context.scene, origin)
    with unheard():
        armature.keypose.selected = index_of(take)
    return take


def begin_recording(armature: bpy.types.Object) -> None:
    """So that what is set during live capture is for the recording, and not for the selected take."""
    from ...keypose_addon.blender.takes.listing import rename

    if is_baked(current_take()):
        take = begin_take(current_take(), armature)
        set_video(take, "")
        take.views.clear()
        set_trim(take, 0, 0)
        reset(take, ("person",))
        rename(take, "")


def is_named_after(take: Stored, video: Path | None) -> bool:
    """Whether it still has the name that it was given."""
    return take.name.rstrip(".0123456789 ") == (video.stem if video else "Take").rstrip(".0123456789 ")


def choose_video(scene: bpy.types.Scene, path: str) -> None:
    stamp_version(scene)
    take, new = current_take(), absolute(path)
    if (old := video_of(take)) == new or (is_baked(take) and not path):
        return
    if old and not is_there(old) and footage_id(new) == take.footage:
        return relink([scene.keypose.draft, *all_takes()], old, new)
    if is_baked(take):
        take = begin_take(take, take.id_data)
    if not is_draft(take):
        from ...keypose_addon.blender.takes.listing import rename

        _replace_video(scene.keypose.draft, path)  # for the next character
        if path and is_named_after(take, old):
            rename(take, new.stem)
    _replace_video(take, path)


def _replace_video(take: Stored, path: str) -> None:
    if take.video:  # what was set before the first video was chosen is meant for that
        reset(take, _OF_ONE_VIDEO)
        take.views.clear()
    set_video(take, path)
    take.start, take.first_frame, take.fps, take.frames = 0, bpy.context.scene.frame_start, 0, (0, 0)
    corrections.inherit(take)


def changed(take: Stored) -> None:
    take.is_outdated = is_baked(take)
    for listener in change_listeners:
        listener(take)


def _hand_on(take: Stored, name: str) -> None:
    """Give a new take the value that a baked one was just given."""
    armature, value = take.id_data, getattr(take.settings, name)
    with unheard():
        setattr(take.settings, name, {"start": take.trim[0], "end": take.trim[1], "parts": ""}[name])
    begun = selected_take(armature) or take
    if is_baked(begun) or begun.origin != take.uid:  # else a script still holds the old take's settings
        begun = begin_take(take, armature)
    setattr(begun.settings, name, value)


def _setting_changed(take: Stored, name: str) -> None:
    scene, settings = bpy.context.scene, take.settings
    if name in ("start", "end"):
        time = getattr(settings, name)
        if is_baked(take):
            return _hand_on(take, name) if exact(time) != exact(take.trim[name == "end"]) else None
        take.trim = settings.start, settings.end
        for listener in trim_listeners if time else ():
            listener(scene, time)
    elif name == "parts" and is_baked(take) and not take.is_layer:
        return _hand_on(take, name) if settings.parts else None
    elif name == "camera" and not settings.camera:
        if take.camera:
            remove_camera(scene, take.camera)
        elif not any(each.camera for each in all_takes()):
            remove_matched_camera(scene)
    changed(take)


def _take_of(group: Any) -> Stored | None:
    """None for an operator's own list of views."""
    holder = group.id_data
    takes = [holder.keypose.draft] if isinstance(holder, bpy.types.Scene) else getattr(holder, "keypose", None)
    for take in getattr(takes, "takes", takes) or ():
        if group in (take, take.settings, *take.views, *take.stretches):
            return take
    return None


def _property_changed(group: Any, name: str) -> None:
    try:
        if name == "selected":
            from ...keypose_addon.blender.takes.showing import show

            if take := selected_take(group.id_data):
                show(take)
        elif (take := _take_of(group)) is None:
            return
        elif name == "name":
            from ...keypose_addon.blender.takes.listing import rename

            rename(take, take.name)
        elif name == "is_done":
            show_markers(bpy.context.scene, take)
        else:
            stamp_version(bpy.context.scene)
            _setting_changed(take, name)
    except KeyposeError as error:  # Blender would only print it
        tell(str(error))
    redraw()
    redraw("DOPESHEET_EDITOR")


def _video_chosen(scene: bpy.types.Scene, path: str) -> None:
    try:
        choose_video(scene, path)
    except KeyposeError as error:
        tell(str(error))
    redraw()


def register() -> None:
    listeners.append(_property_changed)
    video_listeners.append(_video_chosen)


def unregister() -> None:
    listeners.remove(_property_changed)
    video_listeners.remove(_video_chosen)
