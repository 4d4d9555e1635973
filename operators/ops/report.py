"""The buttons of the report after a bake."""

import bpy
from bpy.props import IntProperty

from ..state import report


class KEYPOSE_OT_go_to_frame(bpy.types.Operator):
    bl_idname = "keypose.go_to_frame"
    bl_label = "Go to Stretch"
    bl_description = "Here the pose is most likely wrong. Go to the worst of these frames"
    bl_options = {"INTERNAL"}

    frame: IntProperty()

    def execute(self, context: bpy.types.Context) -> set[str]:
        context.scene.frame_current = self.frame
        return {"FINISHED"}


class KEYPOSE_OT_clear_report(bpy.types.Operator):
    bl_idname = "keypose.clear_report"
    bl_label = "Clear Report"
    bl_description = "Remove the report and its markers on the timeline. The keys stay"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        report.clear(context.scene)
        context.scene.keypose.last.summary = ""
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_go_to_frame, KEYPOSE_OT_clear_report)
