"""The sub-panel with the report after a bake."""

import bpy

from ..common import SidebarPanel, paragraph
from ..ops.report import KEYPOSE_OT_clear_report, KEYPOSE_OT_go_to_frame

_FIRST_ROWS = 5  # the worst, which leave room for the corrections below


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
        state = context.scene.keypose
        for index, stretch in enumerate(last.stretches[: None if state.shows_all_rows else _FIRST_ROWS]):
            row, frames = column.row(align=True), "-".join(map(str, sorted({stretch.first_frame, stretch.last_frame})))
            button = row.operator(KEYPOSE_OT_go_to_frame.bl_idname, text=f"{frames} {stretch.name}")
            button.frame = max(stretch.worst_frame, stretch.first_frame)
            row.operator("keypose.open_editor", text="", icon="GREASEPENCIL").stretch = index
        if len(last.stretches) > _FIRST_ROWS:
            column.prop(state, "shows_all_rows", text=f"Show All {len(last.stretches)}", toggle=True)
        for note in last.notes:
            paragraph(layout, context, note.text, "ERROR" if note.is_warning else "INFO")


CLASSES = (KEYPOSE_PT_report,)
