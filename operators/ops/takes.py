"""The buttons of the list of takes. Each is one step of Undo."""

from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, StringProperty

from ...keypose_addon.background import tasks
from ...keypose_addon.blender.scene.state import fps_of, to_object_mode
from ...keypose_addon.blender.takes.inputs import video_of
from ...keypose_addon.blender.takes.places import is_there, relink
from ...keypose_addon.blender.takes.settings import RELATIVE_PATHS
from ...keypose_addon.blender.takes.stored import Stored, all_takes, is_baked, take_by_uid
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.files.identity import footage_id
from ..common import absolute, redraw, reports_errors, require_target, target_armature
from ..state import changes, live_capture, lookups
from ..state.properties import current_take, is_draft, panel_settings
from .background import BackgroundOperator
from .fields import glob_of
from .rebake import update_take

if TYPE_CHECKING:
    from ...keypose_addon.settings.clips import ClipRange


def _done() -> set[str]:
    redraw()
    redraw("DOPESHEET_EDITOR")
    return {"FINISHED"}


class _OfCharacter:
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls: Any, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Choose a character, and stop live capture")
        return target_armature(context) is not None and not live_capture.current


class _OfTake(_OfCharacter):
    @classmethod
    def poll(cls: Any, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select a take, and stop live capture")
        return not is_draft(current_take()) and not live_capture.current


class _OfBakedTake(_OfCharacter):
    @classmethod
    def poll(cls: Any, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Select a baked take, and stop live capture")
        return is_baked(current_take()) and not live_capture.current


class KEYPOSE_OT_add_take(_OfCharacter, bpy.types.Operator):
    bl_idname = "keypose.add_take"
    bl_label = "Add Take"
    bl_description = "Begin another take of this video. Moving Start or End, or choosing another video, does so too"

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        origin_is_draft = is_draft(current_take())
        take = changes.begin_take(current_take(), require_target(context))
        if not origin_is_draft:
            changes.set_trim(take, 0, 0)
        return _done()


class KEYPOSE_OT_duplicate_take(_OfTake, bpy.types.Operator):
    bl_idname = "keypose.duplicate_take"
    bl_label = "Duplicate Take"
    bl_description = "Copy the take with its settings, corrections, keys and tweaks, to try something else on it"

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.takes.listing import duplicate
        from ...keypose_addon.blender.takes.showing import show

        show(duplicate(current_take(), current_take().name), keeps_frame=True)
        return _done()


class KEYPOSE_OT_delete_take(_OfTake, bpy.types.Operator):
    bl_idname = "keypose.delete_take"
    bl_label = "Delete Take"
    bl_description = "Delete the take with its keys and tweaks. Its video stays, and Undo brings it back"

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.takes.listing import delete

        delete(current_take())
        return _done()


def retrimmable(take: Stored) -> Stored | None:
    """The baked take from which this one was begun by moving Start or End."""
    origin = None if is_draft(take) or is_baked(take) else take_by_uid(take.id_data, take.origin)
    return origin if origin and origin.footage == take.footage and origin.trim[:] != take.trim[:] else None


class KEYPOSE_OT_retrim_take(_OfTake, bpy.types.Operator):
    bl_idname = "keypose.retrim_take"
    bl_label = "Trim Take"
    bl_description = "Give this Start and End to the take that was selected before, instead of making a new one"
    bl_options = {"INTERNAL", "UNDO"}

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.takes.listing import delete
        from ...keypose_addon.blender.takes.showing import show

        if (origin := retrimmable(take := current_take())) is None:
            return {"CANCELLED"}
        show(origin, keeps_frame=True)
        changes.set_trim(origin, *take.trim)
        delete(take)
        update_take(current_take())
        return _done()


class KEYPOSE_OT_split_video(_OfCharacter, BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.split_video"
    bl_label = "Split"
    bl_description = "Propose a take for each movement between Start and End. Rename or delete them, then press Bake"

    def prepare(self, context: bpy.types.Context) -> Any:
        if (video := video_of(take := current_take())) is None:
            raise KeyposeError("Video", "none is chosen", "Choose one in the Keypose panel")
        self._of = require_target(context).session_uid, take.uid, take.video
        settings = panel_settings(context.scene)
        return partial(tasks.after_tracking_all, video, settings, partial(tasks.find_clips, video, settings))

    def finish(self, context: bpy.types.Context, clips: list["ClipRange"]) -> set[str]:
        from ...keypose_addon.blender.takes.listing import delete, rename
        from ...keypose_addon.blender.takes.showing import show

        armature, scene, whole = require_target(context), context.scene, current_take()
        if (armature.session_uid, whole.uid, whole.video) != self._of:
            raise KeyposeError("Split", "another character or take was chosen meanwhile", "Press Split again")
        uid, first, fps = whole.uid, len(armature.keypose.takes), fps_of(scene)
        for clip in clips:
            take = changes.begin_take(take_by_uid(armature, uid) or scene.keypose.draft, armature)
            rename(take, clip.name)
            changes.set_trim(take, clip.start, clip.end)
            take.origin, take.start, take.first_frame, take.fps = "", clip.start, scene.frame_start, 0
            take.frames = scene.frame_start, scene.frame_start + round((clip.end - clip.start) * fps)
        show(armature.keypose.takes[first])
        if (whole := take_by_uid(armature, uid)) and not is_baked(whole):
            delete(whole)
        found = f"Proposed {len(clips)} takes" if len(clips) > 1 else "Found no pause or cut, so proposed one take"
        self.report({"INFO"}, f"{found}. Rename or delete, then press Bake")
        return _done()


class KEYPOSE_OT_tweak_take(_OfBakedTake, bpy.types.Operator):
    bl_idname = "keypose.tweak_take"
    bl_label = "Tweak"
    bl_description = (
        "Pose bones and key them (I) in a layer of your own above the take. "
        "It stays when the take is baked again, and is exported with it"
    )

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.takes.showing import show
        from ...keypose_addon.blender.takes.tweaks import add_tweak

        show(take := current_take(), keeps_frame=True)
        add_tweak(take)
        context.scene.frame_set(context.scene.frame_current)
        armature = take.id_data
        if armature.visible_get() and armature.mode != "POSE":
            to_object_mode()
            for each in context.view_layer.objects:
                each.select_set(each == armature)
            context.view_layer.objects.active = armature
            bpy.ops.object.mode_set(mode="POSE")
            armature.show_in_front = True  # inside its skin, no bone could be clicked
        return _done()


class KEYPOSE_OT_remove_tweaks(_OfBakedTake, bpy.types.Operator):
    bl_idname = "keypose.remove_tweaks"
    bl_label = "Delete Tweaks"
    bl_description = "Delete your layers above this take. Undo brings them back"

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.takes.showing import show
        from ...keypose_addon.blender.takes.tweaks import remove_tweaks

        show(current_take(), keeps_frame=True)
        remove_tweaks(current_take())
        context.scene.frame_set(context.scene.frame_current)
        return _done()


def missing_file(take: Stored) -> str:
    """The first of its videos that is not there."""
    paths = (take.video, *(view.filepath for view in take.views))
    return next((path for path in paths if path and not is_there(absolute(path))), "")


class KEYPOSE_OT_find_video(bpy.types.Operator):
    bl_idname = "keypose.find_video"
    bl_label = "Find Video"
    bl_description = "Say where it is now, for all takes of it. Other missing files are looked for in the same folder"
    bl_options = {"UNDO"}

    filepath: StringProperty(subtype="FILE_PATH", options={"HIDDEN", "SKIP_SAVE"} | RELATIVE_PATHS)
    filter_glob: StringProperty(default=glob_of("INPUT"), options={"HIDDEN"})
    filter_image: BoolProperty(default=True, options={"HIDDEN"})
    filter_folder: BoolProperty(default=True, options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        take, new = current_take(), absolute(self.filepath)
        if not self.filepath or not is_there(new):
            raise KeyposeError(new, "there is no such file", "Choose the video that the take was made from")
        old = missing_file(take) or take.video
        if old == take.video and footage_id(new) != take.footage:
            self.report({"WARNING"}, f"{new.name} is not the very file that was baked. Check that it keeps step")
        takes = [each for each in all_takes() if not each.id_data.library]
        relink([context.scene.keypose.draft, *takes], absolute(old), new)
        lookups.forget()
        return _done()


CLASSES = (
    KEYPOSE_OT_add_take,
    KEYPOSE_OT_duplicate_take,
    KEYPOSE_OT_delete_take,
    KEYPOSE_OT_retrim_take,
    KEYPOSE_OT_split_video,
    KEYPOSE_OT_tweak_take,
    KEYPOSE_OT_remove_tweaks,
    KEYPOSE_OT_find_video,
)
