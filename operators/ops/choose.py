"""Getting footage into the selected take: the sample, dropped files, further views and the trim."""

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty

from ...keypose_addon.blender.takes.settings import RELATIVE_PATHS
from ...keypose_addon.blender.takes.stored import is_baked
from ...keypose_addon.capture.footage.sources import PHOTO_SUFFIXES, VIDEO_SUFFIXES
from ...keypose_addon.files import sample_file
from ..common import armatures, reports_errors, start, target_armature
from ..state import changes, footage
from ..state.properties import current_take
from .fields import glob_of
from .rebake import TRIM_MARGIN_S
from .welcome import open_sidebar


class KEYPOSE_OT_use_sample_video(bpy.types.Operator):
    bl_idname = "keypose.use_sample_video"
    bl_label = "Use Sample Video"
    bl_description = "Choose the short video that comes with Keypose, to try it out"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        context.scene.keypose.video = str(sample_file("showcase.mp4"))
        return {"FINISHED"}


class KEYPOSE_OT_add_view(bpy.types.Operator):
    bl_idname = "keypose.add_view"
    bl_label = "Add View"
    bl_description = "Add a video of the same performance from another side, which makes the result far more accurate"
    bl_options = {"INTERNAL", "UNDO"}

    filepath: StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"} | RELATIVE_PATHS)
    filter_glob: StringProperty(default=glob_of("VIEW"), options={"HIDDEN"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        context.scene.keypose.views.add().filepath = self.filepath
        return {"FINISHED"}


class KEYPOSE_OT_remove_view(bpy.types.Operator):
    bl_idname = "keypose.remove_view"
    bl_label = "Remove View"
    bl_description = "Bake without this video"
    bl_options = {"INTERNAL", "UNDO"}

    index: IntProperty(options={"SKIP_SAVE"})

    def execute(self, context: bpy.types.Context) -> set[str]:
        views = context.scene.keypose.views
        if not 0 <= self.index < len(views):
            return {"CANCELLED"}
        views[self.index].filepath = ""  # as a change, so that the take follows
        views.remove(self.index)
        return {"FINISHED"}


class KEYPOSE_OT_trim_here(bpy.types.Operator):
    bl_idname = "keypose.trim_here"
    bl_label = "Trim Here"
    bl_description = "Start or end the take at the picture on show. On a baked take, that begins a new one"
    bl_options = {"INTERNAL", "UNDO"}

    is_end: BoolProperty(options={"SKIP_SAVE"})

    def execute(self, context: bpy.types.Context) -> set[str]:
        time = footage.shown_time(context.scene)
        if self.is_end:
            footage.set_end(time + TRIM_MARGIN_S)
        else:
            footage.set_start(max(time - TRIM_MARGIN_S, 0))
        footage.show_time(context.scene, time, with_playhead=False)
        return {"FINISHED"}


class KEYPOSE_OT_drop_video(bpy.types.Operator):
    bl_idname = "keypose.drop_video"
    bl_label = "Animate Character with Keypose"
    bl_description = "Choose this video in the Keypose panel, and bake it if a character is selected"
    bl_options = {"INTERNAL", "UNDO"}

    filepath: StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        changes.choose_video(context.scene, self.filepath)
        if is_baked(take := current_take()):  # the same video again
            changes.set_trim(changes.begin_take(take, take.id_data), 0, 0)
        open_sidebar(context.area)
        if target_armature(context) is None:
            wanted = "Select" if armatures(context.scene) else "Add"
            self.report({"INFO"}, f"{wanted} a character, then press Bake in the Keypose panel")
            return {"FINISHED"}
        if failure := start(bpy.ops.keypose.bake_from_video):
            self.report({"ERROR"}, failure)
        return {"FINISHED"}


class KEYPOSE_FH_video(bpy.types.FileHandler):
    bl_idname = "KEYPOSE_FH_video"
    bl_label = KEYPOSE_OT_drop_video.bl_label
    bl_import_operator = KEYPOSE_OT_drop_video.bl_idname
    bl_file_extensions = ";".join((*VIDEO_SUFFIXES, *PHOTO_SUFFIXES, ".npz"))

    @classmethod
    def poll_drop(cls, context: bpy.types.Context) -> bool:
        return context.area is not None and context.area.type == "VIEW_3D"


CLASSES = (
    KEYPOSE_OT_use_sample_video,
    KEYPOSE_OT_add_view,
    KEYPOSE_OT_remove_view,
    KEYPOSE_OT_trim_here,
    KEYPOSE_OT_drop_video,
    KEYPOSE_FH_video,
)
