"""The top of the sidebar panel, in the order of the job: character, footage, takes."""

import bpy

from ...keypose_addon.blender.scene.instances import instanced_rigs, remedy_for
from ...keypose_addon.errors import KeyposeError
from ..common import Sidebar, armatures, paragraph, target_armature
from ..state import jobs, live_capture
from ..state.properties import VERSION, require_known_version
from .footage import draw_footage
from .takes import draw_takes


class KEYPOSE_PT_main(Sidebar, bpy.types.Panel):
    bl_label = "Keypose"

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        self.layout.operator("keypose.open_manual", icon="HELP", emboss=False)

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        try:
            require_known_version(context.scene)
        except KeyposeError as error:
            paragraph(layout, context, str(error), "ERROR")
            if context.scene.keypose.version > VERSION:
                layout.operator("keypose.reset_settings")
            return
        column = layout.column()
        column.enabled = (jobs.running is None or jobs.running.is_update) and not live_capture.current
        if context.scene.keypose.output == "CHARACTER":
            _draw_character(column, context)
        else:
            column.prop(context.scene.keypose, "output")
        draw_footage(column, context)
        draw_takes(layout, context, column.enabled)


def _draw_character(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    target = target_armature(context)
    layout.label(text="Character")
    if armatures(context.scene):
        row = layout.row(align=True)
        hint = target.name if target else "Select a character"
        row.prop(context.scene.keypose, "armature", text="", icon="ARMATURE_DATA", placeholder=hint, translate=False)
        row.operator("keypose.import_rig", text="", icon="IMPORT")
        row.menu("KEYPOSE_MT_characters", text="", icon="DOWNARROW_HLT")
        return
    row = layout.row(align=True)
    row.operator("keypose.import_rig", text="Import", icon="IMPORT")
    row.operator("keypose.add_sample_character", text="Sample", icon="OUTLINER_OB_ARMATURE")
    row.menu("KEYPOSE_MT_characters", text="", icon="DOWNARROW_HLT")
    for instance in instanced_rigs(context.scene)[:1]:
        paragraph(layout, context, f"{instance.name} is only an instance. {remedy_for(instance)}.", "INFO")


class KEYPOSE_MT_characters(bpy.types.Menu):
    bl_label = "Add a Character"

    def draw(self, context: bpy.types.Context) -> None:
        layout = self.layout
        layout.operator("keypose.import_rig", icon="IMPORT")
        layout.operator("keypose.add_sample_character", icon="OUTLINER_OB_ARMATURE")
        layout.separator()
        layout.operator("keypose.import_puppet", text="Import SVG or Drawing", icon="IMPORT")
        layout.operator("keypose.add_sample_puppet", icon="MONKEY")
        layout.operator("keypose.save_puppet_template", icon="FILE_NEW")


CLASSES = (KEYPOSE_PT_main, KEYPOSE_MT_characters)
