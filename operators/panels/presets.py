"""The menu of presets beside Settings."""

import bpy
from bl_ui.utils import PresetPanel

from ..ops.presets import BUILT_IN, KEYPOSE_OT_apply_preset, KEYPOSE_OT_reset_settings, KEYPOSE_OT_save_preset


class KEYPOSE_PT_presets(PresetPanel, bpy.types.Panel):
    bl_label = "Presets"
    preset_subdir = KEYPOSE_OT_save_preset.preset_subdir
    preset_operator = "script.execute_preset"
    preset_add_operator = KEYPOSE_OT_save_preset.bl_idname

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column(align=True)
        column.emboss = "PULLDOWN_MENU"
        for key, (label, _, _) in BUILT_IN.items():
            column.operator(KEYPOSE_OT_apply_preset.bl_idname, text=label).preset = key
        column.separator()
        column.operator(KEYPOSE_OT_reset_settings.bl_idname)
        self.layout.separator()
        if bpy.utils.preset_paths(self.preset_subdir):
            super().draw(context)
        else:  # Blender would announce "Missing Paths" until the first preset is saved
            row, manager = self.layout.row(), context.window_manager
            row.prop(manager, "preset_name", text="")
            row.operator(self.preset_add_operator, text="", icon="ADD", emboss=False).name = manager.preset_name


CLASSES = (KEYPOSE_PT_presets,)
