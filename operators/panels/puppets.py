"""The sub-panel for flat characters."""

import bpy

from ..common import SidebarPanel, paragraph, target_armature, target_kind


class KEYPOSE_PT_puppets(SidebarPanel, bpy.types.Panel):
    bl_label = "2D Characters"

    def draw(self, context: bpy.types.Context) -> None:
        layout, kind, armature = self.layout, target_kind(context), target_armature(context)
        column = layout.column(align=True)
        column.operator("keypose.import_puppet", text="Import SVG or Drawing", icon="IMPORT")
        column.operator("keypose.add_sample_puppet", icon="MONKEY")
        column.operator("keypose.save_puppet_template", icon="FILE_NEW")
        if kind is None or armature is None:
            return
        painting = context.mode == "PAINT_WEIGHT"
        column = layout.column(align=True)
        text = "Finish Painting" if painting else "Paint Weights"
        column.operator("keypose.paint_puppet", text=text, icon="WPAINT_HLT", depress=painting)
        column.operator("keypose.export_puppet", text="Export Animation", icon="EXPORT")
        if kind == "svg" and (face := armature.data.collections_all.get("Face")) and face.bones:
            layout.prop(face, "is_visible", text="Show Face Joints")
        if painting:
            mesh = context.object
            groups = (mesh, "vertex_groups", mesh.vertex_groups, "active_index")
            layout.template_list("MESH_UL_vgroups", "keypose", *groups, rows=5)
            if kind == "svg":
                paragraph(layout, context, "Paint over the wire's corners: they are the curves' points.", "INFO")
        elif kind == "drawn":
            paragraph(layout, context, "To fit the skeleton, move its joints in Edit Mode, then bake.", "INFO")


CLASSES = (KEYPOSE_PT_puppets,)
