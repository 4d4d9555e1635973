"""The top of the sidebar panel: video, character, Bake."""

import bpy

from ...keypose_addon.blender.scene.instances import instanced_rigs, remedy_for
from ...keypose_addon.errors import KeyposeError
from ..common import Sidebar, armatures, paragraph, target_armature
from ..state import jobs, live_capture
from ..state.properties import require_known_version
from .presets import KEYPOSE_PT_presets
from .progress import draw_progress
from .video import draw_video


class KEYPOSE_PT_main(Sidebar, bpy.types.Panel):
    bl_label = "Keypose"

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        KEYPOSE_PT_presets.draw_panel_header(self.layout)

    def draw(self, context: bpy.types.Context) -> None:
        layout, state = self.layout, context.scene.keypose
        try:
            require_known_version(context.scene)
        except KeyposeError as error:
            paragraph(layout, context, str(error), "ERROR")
            layout.operator("keypose.reset_settings")
            return

        column = layout.column()
        column.enabled = (jobs.running is None or jobs.running.is_update) and not live_capture.current
        draw_video(column, context)
        has_target = state.output == "GESTURES" or _draw_character(column, context)
        if state.output == "GESTURES":
            column.prop(state, "output")

        layout.separator(factor=0.5)
        row = layout.row()
        row.scale_y = 1.6
        if jobs.is_busy():
            draw_progress(row)
        else:
            row.enabled = bool(state.video) and has_target and not live_capture.current
            row.operator("keypose.bake_from_video", text="Bake", icon="KEYINGSET")
        if state.last.paused and state.last.follows_settings:
            paragraph(layout, context, state.last.paused, "ERROR")


def _draw_character(layout: bpy.types.UILayout, context: bpy.types.Context) -> bool:
    target, any_there = target_armature(context), bool(armatures(context.scene))
    is_implied = target and target != context.scene.keypose.armature
    layout.label(text=f"Character: {target.name}" if target and is_implied else "Character", translate=False)
    if any_there:
        row = layout.row(align=True)
        hint = "The selected one" if target else "Select one"
        row.prop(context.scene.keypose, "armature", text="", icon="ARMATURE_DATA", placeholder=hint)
        row.operator("keypose.add_sample_character", text="", icon="ADD")
        row.operator("keypose.import_rig", text="", icon="IMPORT")
    else:
        layout.operator("keypose.add_sample_character", icon="OUTLINER_OB_ARMATURE")
        layout.operator("keypose.import_rig", icon="IMPORT")
        for instance in instanced_rigs(context.scene)[:1]:
            paragraph(layout, context, f"{instance.name} is only an instance. {remedy_for(instance)}.", "INFO")
    return target is not None


CLASSES = (KEYPOSE_PT_main,)
