"""Choosing, by their portraits, who in a video is followed."""

from functools import partial
from typing import Any

import bpy
from bpy.props import IntProperty

from ...keypose_addon.background import tasks
from ...keypose_addon.blender.takes.inputs import video_of
from ..common import absolute, main_region, redraw
from ..state import people
from ..state.properties import current_take, panel_settings
from .background import BackgroundOperator


class KEYPOSE_OT_find_people(BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.find_people"
    bl_label = "Choose Person"
    bl_description = "Track everybody in the video, and choose by their picture who is followed"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Choose a video first")
        return (video := video_of(current_take())) is not None and video.suffix.lower() != ".bvh"

    def prepare(self, context: bpy.types.Context) -> Any:
        return partial(tasks.find_people, absolute(current_take().video), panel_settings(context.scene))

    def finish(self, context: bpy.types.Context, portraits: Any) -> set[str]:
        if not bpy.app.background:
            people.current = people.Gallery(portraits)
            bpy.ops.keypose.click_portrait("INVOKE_DEFAULT")
        return {"FINISHED"}


def _person_under(gallery: people.Gallery, screen: bpy.types.Screen, event: bpy.types.Event) -> int:
    for area in (area for area in screen.areas if area.type == "VIEW_3D"):
        mouse = event.mouse_x - main_region(area).x, event.mouse_y - main_region(area).y
        for number, box in enumerate(gallery.boxes(area), 1):
            if box.holds(mouse):
                return number
    return 0


class KEYPOSE_OT_click_portrait(bpy.types.Operator):
    bl_idname = "keypose.click_portrait"
    bl_label = "Click a Portrait"
    bl_options = {"INTERNAL"}

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.modal_handler_add(self)
        redraw()
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if (gallery := people.current) is None:
            return {"CANCELLED", "PASS_THROUGH"}
        if event.type in ("MOUSEMOVE", "LEFTMOUSE") and gallery.hovered != (
            hovered := _person_under(gallery, context.screen, event)
        ):
            gallery.hovered = hovered
            redraw(region_type="WINDOW")
        if event.value != "PRESS" or event.type not in ("LEFTMOUSE", "RIGHTMOUSE", "ESC"):
            return {"PASS_THROUGH"}
        self.cancel(context)
        if event.type == "LEFTMOUSE" and gallery.hovered:
            bpy.ops.keypose.choose_person("EXEC_DEFAULT", True, number=gallery.hovered)
        return {"FINISHED"}

    def cancel(self, context: bpy.types.Context) -> None:
        people.current = None
        redraw()


class KEYPOSE_OT_choose_person(bpy.types.Operator):
    bl_idname = "keypose.choose_person"
    bl_label = "Follow This Person"
    bl_options = {"INTERNAL", "UNDO"}

    number: IntProperty(min=1)

    def execute(self, context: bpy.types.Context) -> set[str]:
        current_take().settings.person = self.number
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_find_people, KEYPOSE_OT_click_portrait, KEYPOSE_OT_choose_person)
