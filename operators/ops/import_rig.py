"""File > Import for rigged characters, with what Keypose adds to Blender's own importers."""

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ImportHelper

from ..common import absolute, reports_errors


class KEYPOSE_OT_import_rig(bpy.types.Operator, ImportHelper):
    bl_idname = "keypose.import_rig"
    bl_label = "Import Character"
    bl_description = (
        "Add a rigged character from a .vrm, .glb, .gltf or .fbx. A VRM keeps its bone and expression tables"
    )
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.vrm;*.glb;*.gltf;*.fbx", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.characters.opening import add_rigged_character

        context.scene.keypose.armature = add_rigged_character(absolute(self.filepath))
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_import_rig,)


def _menu_entry(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.operator(KEYPOSE_OT_import_rig.bl_idname, text="Keypose Character (.vrm, .glb, .fbx)")


def register() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_menu_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_menu_entry)
