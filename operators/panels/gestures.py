"""How the Gestures sub-panel is drawn."""

from typing import Any

import bpy

from ..common import SidebarPanel, paragraph
from ..state import jobs
from ..state.gestures_list import OWN_SETTINGS, active_recording
from .fields import draw_file, draw_setting
from .progress import draw_waiting


class KEYPOSE_UL_gestures(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, data: Any, item: Any, icon: Any, active: Any, name: Any) -> None:
        layout.prop(item, "name", text="", emboss=False, icon="ACTION" if item.action else "FILE_MOVIE")


class KEYPOSE_PT_gestures(SidebarPanel, bpy.types.Panel):
    bl_label = "Gestures"

    def draw(self, context: bpy.types.Context) -> None:
        layout, state = self.layout, context.scene.keypose_gestures
        layout.enabled = not jobs.is_busy()
        layout.row(heading="Bake To").prop(context.scene.keypose, "output", expand=True)
        row = layout.row()
        row.template_list("KEYPOSE_UL_gestures", "", state, "recordings", state, "active", rows=3)
        buttons = row.column(align=True)
        buttons.operator("keypose.add_gestures", text="", icon="ADD")
        buttons.operator("keypose.remove_gesture", text="", icon="REMOVE")
        if (entry := active_recording(state)) is None:
            paragraph(layout, context, "Add one video for each gesture, filmed from the front.", "INFO")
            return
        column = layout.column(align=True)
        draw_file(column, entry, "video", "INPUT")
        for name in OWN_SETTINGS:
            draw_setting(column, entry, name)
        paragraph(layout, context, entry.summary.capitalize() if entry.action else "Not measured yet")
        if jobs.is_busy():
            draw_waiting(layout)
        else:
            layout.operator("keypose.measure_gestures", icon="KEYINGSET")
        if entry.action:
            layout.prop(entry, "action", text="")
            layout.operator("keypose.select_gestures", icon="GRAPH")

        column = layout.column()
        column.enabled = any(each.action for each in state.recordings)
        column.label(text="Rive File and Mapping")
        draw_file(column, state, "riv", "RIVE", "Sample character")
        draw_file(column, state, "mapping", "MAPPING", "Proposed from names")
        column.prop(state, "view_model")
        column.operator("keypose.export_rive", icon="EXPORT")


CLASSES = (KEYPOSE_UL_gestures, KEYPOSE_PT_gestures)
