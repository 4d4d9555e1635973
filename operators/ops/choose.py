"""Getting a video and a character into the panel: the samples, dropped files, the trim and the person."""

from functools import partial
from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty
from mathutils import Euler, Vector

from ...keypose_addon.background import tasks
from ...keypose_addon.capture.footage.sources import PHOTO_SUFFIXES, VIDEO_SUFFIXES
from ...keypose_addon.files import sample_file
from ..common import CATEGORY, absolute, armatures, redraw, reports_errors, start_bake, target_armature
from ..state import footage, people
from ..state.properties import RELATIVE_PATHS, panel_settings, video_of
from .background import BackgroundOperator
from .fields import glob_of
from .rebake import TRIM_MARGIN_S

_ELBOW_ROOM = 1.5  # metres kept between the sample character and whatever stood on its spot
_CHEST_HEIGHT = 0.9  # metres; a floor is not in the way, the default cube is
_VIEW_AHEAD = Vector((0.9, -0.5, _CHEST_HEIGHT))  # metres from the character to the middle of the sample video's walk
_VIEW_DISTANCE, _VIEW_TURN = 5.0, Euler((1.45, 0, 0.2))  # metres and radians: from the front, a little above
_LARGEST_OBSTACLE = 5.0  # metres across; anything larger is a room or a landscape to stand in


def _free_spot(scene: bpy.types.Scene) -> Vector:
    """The 3D cursor, or the first place to its right where no mesh would hide a character."""
    spot = scene.cursor.location.copy()
    boxes = []
    for each in scene.objects:
        if each.type == "MESH" and each.visible_get() and max(each.dimensions) < _LARGEST_OBSTACLE:
            axes = list(zip(*(each.matrix_world @ Vector(corner) for corner in each.bound_box), strict=True))
            boxes.append(([min(axis) for axis in axes], [max(axis) for axis in axes]))
    for low, high in sorted(boxes):
        reach = (_ELBOW_ROOM / 2, _ELBOW_ROOM / 2, 0.0)
        chest = spot + Vector((0, 0, _CHEST_HEIGHT))
        if all(low[axis] - reach[axis] <= chest[axis] <= high[axis] + reach[axis] for axis in range(3)):
            spot.x = high[0] + _ELBOW_ROOM
    return spot


class KEYPOSE_OT_add_sample_character(bpy.types.Operator):
    bl_idname = "keypose.add_sample_character"
    bl_label = "Add Sample Character"
    bl_description = "Add a rigged character with fingers and a face at the 3D cursor, and select it"
    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Go to Object Mode first")
        return context.mode == "OBJECT"

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.characters.opening import add_sample_character

        spot, is_first = _free_spot(context.scene), not armatures(context.scene)
        add_sample_character().location += spot
        context.scene.keypose.armature = None  # so that the selection counts
        if is_first and (view := getattr(context.space_data, "region_3d", None)):
            # In Blender's opening view a person is a few dozen pixels high.
            view.view_location, view.view_distance = spot + _VIEW_AHEAD, _VIEW_DISTANCE
            view.view_rotation = _VIEW_TURN.to_quaternion()
        return {"FINISHED"}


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
    bl_description = "Start or end the take at the picture on show"
    bl_options = {"INTERNAL", "UNDO"}

    is_end: BoolProperty(options={"SKIP_SAVE"})

    def execute(self, context: bpy.types.Context) -> set[str]:
        settings, time = context.scene.keypose.settings, footage.shown_time(context.scene)
        if self.is_end:
            settings.start, settings.end = settings.start * (settings.start <= time), time + TRIM_MARGIN_S
        else:
            settings.end, settings.start = settings.end * (settings.end >= time), time - TRIM_MARGIN_S
        footage.show_time(context.scene, time, with_playhead=False)
        return {"FINISHED"}


class KEYPOSE_OT_find_people(BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.find_people"
    bl_label = "Choose Person"
    bl_description = "Track everybody in the video, and choose by their picture who is followed"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Choose a video first")
        return (video := video_of(context.scene)) is not None and video.suffix.lower() != ".bvh"

    def prepare(self, context: bpy.types.Context) -> Any:
        self._source = absolute(context.scene.keypose.video or context.scene.keypose.last.source)
        return partial(tasks.find_people, self._source, panel_settings(context.scene))

    def finish(self, context: bpy.types.Context, portraits: Any) -> set[str]:
        people.offer(self._source, portraits)
        redraw()
        return {"FINISHED"}


class KEYPOSE_OT_choose_person(bpy.types.Operator):
    bl_idname = "keypose.choose_person"
    bl_label = "Follow This Person"
    bl_description = "Bake the person in this picture, who is seen during these seconds"
    bl_options = {"INTERNAL", "UNDO"}

    number: IntProperty(min=1)

    def execute(self, context: bpy.types.Context) -> set[str]:
        context.scene.keypose.settings.person = self.number
        people.close()
        return {"FINISHED"}


def _open_sidebar(area: bpy.types.Area | None) -> None:
    if area is None or area.type != "VIEW_3D":
        return
    area.spaces.active.show_region_ui = True
    sidebar = next(region for region in area.regions if region.type == "UI").as_pointer()

    def choose_tab() -> None:
        # A sidebar knows its tabs only once it has been drawn, and may be gone by then.
        for window in bpy.context.window_manager.windows:
            for region in (region for area in window.screen.areas for region in area.regions):
                if region.as_pointer() == sidebar and not region.is_property_readonly("active_panel_category"):
                    region.active_panel_category = CATEGORY
                    region.tag_redraw()

    bpy.app.timers.register(choose_tab, first_interval=0.3)


class KEYPOSE_OT_drop_video(bpy.types.Operator):
    bl_idname = "keypose.drop_video"
    bl_label = "Animate Character with Keypose"
    bl_description = "Choose this video in the Keypose panel, and bake it if a character is selected"
    bl_options = {"INTERNAL", "UNDO"}

    filepath: StringProperty(subtype="FILE_PATH", options={"SKIP_SAVE"})

    def execute(self, context: bpy.types.Context) -> set[str]:
        context.scene.keypose.video = self.filepath
        context.scene.keypose.views.clear()  # they showed another take, and a drop bakes at once
        _open_sidebar(context.area)
        if target_armature(context) is None:
            wanted = "Select" if armatures(context.scene) else "Add"
            self.report({"INFO"}, f"{wanted} a character, then press Bake in the Keypose panel")
            return {"FINISHED"}
        if failure := start_bake():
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
    KEYPOSE_OT_add_sample_character,
    KEYPOSE_OT_use_sample_video,
    KEYPOSE_OT_add_view,
    KEYPOSE_OT_remove_view,
    KEYPOSE_OT_trim_here,
    KEYPOSE_OT_find_people,
    KEYPOSE_OT_choose_person,
    KEYPOSE_OT_drop_video,
    KEYPOSE_FH_video,
)
