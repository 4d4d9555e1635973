"""The sub-panel for exporting the character with its takes."""

import bpy

from ..common import SidebarPanel, target_armature, target_kind
from ..ops.export import draw_options, exported_takes
from ..state import editor, jobs, live_capture
from .progress import draw_waiting


class KEYPOSE_PT_export(SidebarPanel, bpy.types.Panel):
    bl_label = "Export"
    bl_options: set[str] = set()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        armature = target_armature(context)
        is_at_work = editor.current or live_capture.current
        return bool(armature and (armature.keypose.takes or armature.animation_data)) and not is_at_work

    def draw(self, context: bpy.types.Context) -> None:
        layout, state, armature = self.layout, context.scene.keypose, target_armature(context)
        assert armature
        if target_kind(context):
            layout.operator("keypose.export_puppet", text="Export Animation", icon="EXPORT")
            return
        suffix, count = draw_options(layout, state, state.export), len(exported_takes(armature, state.export.takes))
        row = layout.row()
        row.scale_y = 1.4
        if jobs.is_busy():
            draw_waiting(row)
        else:
            what = f"{count} Take{'s' * (count > 1)} as " if count else ""
            row.operator("keypose.export_character", text=f"Export {what}{suffix}", icon="EXPORT")


CLASSES = (KEYPOSE_PT_export,)
