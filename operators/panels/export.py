"""The sub-panel for exporting a rigged character."""

import bpy

from ..common import SidebarPanel, paragraph, target_armature, target_kind
from ..ops.export import chosen_suffix

_NOTES = {
    ".vrma": "The present take, with expressions and gaze, for any VRM avatar.",
    ".bvh": "The skeleton and the present take.",
}


class KEYPOSE_PT_export(SidebarPanel, bpy.types.Panel):
    bl_label = "Export"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return target_armature(context) is not None and target_kind(context) is None

    def draw(self, context: bpy.types.Context) -> None:
        state, suffix = context.scene.keypose, chosen_suffix(context.scene)
        choices = self.layout.column()
        choices.use_property_split, choices.use_property_decorate = True, False
        choices.prop(state, "export_format")
        if suffix in _NOTES:
            paragraph(self.layout, context, _NOTES[suffix], "INFO")
        else:
            choices.prop(state.settings, "engine")
            choices.row().prop(state.settings, "takes", expand=True)
            switches = self.layout.column()
            switches.prop(state.settings, "animation_only")
            row = switches.row()
            row.active = not state.settings.in_place
            row.prop(state.settings, "root_motion")
        self.layout.operator("keypose.export_character", text=f"Export {suffix}", icon="EXPORT")


CLASSES = (KEYPOSE_PT_export,)
