"""The buttons of a take's report."""

from typing import Any

import bpy
from bpy.props import IntProperty, StringProperty

from ...keypose_addon.blender.takes.report import clear_report
from ..common import redraw
from ..state.properties import current_take


class KEYPOSE_OT_go_to_frame(bpy.types.Operator):
    bl_idname = "keypose.go_to_frame"
    bl_label = "Go to Stretch"
    bl_options = {"INTERNAL"}

    frame: IntProperty()
    advice: StringProperty(options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return f"{properties.advice} Click to go to the worst of these frames"

    def execute(self, context: bpy.types.Context) -> set[str]:
        state, context.scene.frame_current = context.scene.keypose, self.frame
        for row in current_take().stretches.values()[::-1]:  # so that a fix of a range is ready for it
            if max(row.worst_frame, row.first_frame) == self.frame:
                state.fix_first, state.fix_last, state.fix_part = row.first_frame, row.last_frame, row.part
        return {"FINISHED"}


class KEYPOSE_OT_clear_report(bpy.types.Operator):
    bl_idname = "keypose.clear_report"
    bl_label = "Clear Report"
    bl_description = "Remove the selected take's report, and its markers on the timeline. The keys stay"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        clear_report(context.scene, current_take())
        redraw("DOPESHEET_EDITOR")
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_go_to_frame, KEYPOSE_OT_clear_report)
