"""Opening and saving a .blend: older ones are upgraded, and takes keep hold of their files."""

import shutil
from contextlib import suppress
from pathlib import Path
from typing import Any

import bpy

from ...keypose_addon.blender.takes.inputs import video_of
from ...keypose_addon.blender.takes.places import follow_move, is_there, note_places, relink
from ...keypose_addon.blender.takes.stored import all_takes
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.files import recordings_folder, written_whole
from ..common import absolute
from .upgrade import upgrade_scenes


def _bring_recordings(blend: Path) -> None:
    """A live recording exists only in Keypose's own folder, which does not travel with the file."""
    takes = [take for take in all_takes() if not take.id_data.library]
    for recording in {video for take in takes if (video := video_of(take)) and video.parent == recordings_folder()}:
        copy = blend.parent / recordings_folder().name / recording.name
        with suppress(OSError, KeyposeError):  # the take then keeps the original
            if not copy.exists():
                with recording.open("rb") as source, written_whole(copy) as draft, draft.open("wb") as target:
                    shutil.copyfileobj(source, target)
            relink(takes, recording, copy)


@bpy.app.handlers.persistent
def _before_saving(path: str = "", *_: Any) -> None:
    if path:  # and not the startup file
        _bring_recordings(Path(path))
        note_places(Path(path))


@bpy.app.handlers.persistent
def after_opening(*_: Any) -> None:
    upgrade_scenes()
    if bpy.data.filepath:
        follow_move()
    for draft in (scene.keypose.draft for scene in bpy.data.scenes if not scene.library):
        if draft.video and not is_there(absolute(draft.video)):
            draft.video = next((take.video for take in all_takes() if take.footage == draft.footage), draft.video)


def register() -> None:
    bpy.app.handlers.save_pre.append(_before_saving)
    bpy.app.handlers.load_post.append(after_opening)
    if hasattr(bpy.data, "scenes"):
        after_opening()
    else:  # Blender hides the open file from an add-on that is being enabled
        bpy.app.timers.register(after_opening)


def unregister() -> None:
    bpy.app.handlers.save_pre.remove(_before_saving)
    bpy.app.handlers.load_post.remove(after_opening)
    if bpy.app.timers.is_registered(after_opening):
        bpy.app.timers.unregister(after_opening)
