"""The sub-panel for flat characters."""

import bpy

from ..common import SidebarPanel, paragraph, target_armature, target_kind


class KEYPOSE_PT_puppets(SidebarPanel, bpy.types.Panel):
    bl_label = "2D Character"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return target_kind(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        layout, kind, armature = self.layout, target_kind(context), target_armature(context)
        assert armature
        painting = context.mode == "PAINT_WEIGHT"
        text = "Finish Painting" if painting else "Paint Weights"
        layout.operator("keypose.paint_puppet", text=text, icon="WPAINT_HLT", depress=painting)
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
