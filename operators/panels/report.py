"""The sub-panel with the report after a bake."""

import bpy

from ..common import SidebarPanel, paragraph
from ..ops.report import KEYPOSE_OT_clear_report, KEYPOSE_OT_go_to_frame


class KEYPOSE_PT_report(SidebarPanel, bpy.types.Panel):
    bl_label = "Report"
    bl_options: set[str] = set()  # open: it appears only when it has something to say

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return bool(context.scene.keypose.last.summary)

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        self.layout.operator(KEYPOSE_OT_clear_report.bl_idname, text="", icon="X", emboss=False)

    def draw(self, context: bpy.types.Context) -> None:
        layout, last = self.layout, context.scene.keypose.last
        paragraph(layout, context, last.summary, "CHECKMARK")
        playing = context.screen.is_animation_playing
        layout.operator(
            "screen.animation_play", text="Pause" if playing else "Play", icon="PAUSE" if playing else "PLAY"
        )
        column = layout.column(align=True)
        for stretch in last.stretches:
            frames = "-".join(map(str, sorted({stretch.first_frame, stretch.last_frame})))
            text = f"{frames}: {stretch.name}"
            column.operator(KEYPOSE_OT_go_to_frame.bl_idname, text=text, icon="MARKER").frame = stretch.first_frame
        for note in last.notes:
            paragraph(layout, context, note.text, "ERROR" if note.is_warning else "INFO")


CLASSES = (KEYPOSE_PT_report,)
