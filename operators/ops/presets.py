"""Presets: a few built in for common jobs, and the user's own through Blender's preset system."""

from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bl_ui.utils import PresetPanel
from bpy.props import EnumProperty

from ...keypose_addon.settings import Settings, options
from ..state.properties import VERSION

# These describe one video or one rig rather than a way of working, so a preset leaves them alone.
_OF_THE_TAKE = ("start", "end", "person", "source_fps", "face_rest_time", "map", "pose_model", "detector_model")
_BUILT_IN: dict[str, tuple[str, str, dict[str, Any]]] = {
    "DEFAULT": ("Full Performance", "Body, hands and face, with travel and planted feet. The default settings", {}),
    "BODY": ("Body Only", "No fingers or face, which tracks faster", {"hands": False, "face": False}),
    "DESK": ("At a Desk", "Head and shoulders before a webcam: no travel", {"in_place": True, "foot_lock": False}),
    "FAST": ("Dance and Sport", "Little smoothing, to keep quick moves sharp", {"smoothing": 0.4}),
    "FACE": ("Face over Take", "Lay a close-up's head and face over the present take", {"parts": "head,face"}),
    "EDIT": ("Few Keys", "Sparse Bezier keys, for editing by hand", {"reduce": 2.0}),
    "GAME": ("Game Loop", "On the spot, looping, with few keys", {"in_place": True, "loop": True, "reduce": 1.0}),
}


class KEYPOSE_OT_apply_preset(bpy.types.Operator):
    bl_idname = "keypose.apply_preset"
    bl_label = "Apply Preset"
    bl_options = {"UNDO"}

    preset: EnumProperty(items=[(key, label, about) for key, (label, about, _) in _BUILT_IN.items()])

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return _BUILT_IN[properties.preset][1]

    def execute(self, context: bpy.types.Context) -> set[str]:
        chosen = _BUILT_IN[self.preset][2]
        for name, default, _ in options(Settings):
            if name not in _OF_THE_TAKE:
                setattr(context.scene.keypose.settings, name, chosen.get(name, default))
        return {"FINISHED"}


class KEYPOSE_OT_reset_settings(bpy.types.Operator):
    bl_idname = "keypose.reset_settings"
    bl_label = "Reset Settings"
    bl_description = "Put every setting back to its default"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        for name, default, _ in options(Settings):
            setattr(context.scene.keypose.settings, name, default)
        context.scene.keypose.version = VERSION
        return {"FINISHED"}


class KEYPOSE_OT_save_preset(AddPresetBase, bpy.types.Operator):
    bl_idname = "keypose.save_preset"
    bl_label = "Save Preset"
    bl_description = "Add or remove a preset of your own"

    preset_menu = "KEYPOSE_PT_presets"
    preset_subdir = "keypose"
    preset_defines = ["settings = bpy.context.scene.keypose.settings"]
    preset_values = [f"settings.{name}" for name, _, _ in options(Settings) if name not in _OF_THE_TAKE]


class KEYPOSE_PT_presets(PresetPanel, bpy.types.Panel):
    bl_label = "Presets"
    preset_subdir = KEYPOSE_OT_save_preset.preset_subdir
    preset_operator = "script.execute_preset"
    preset_add_operator = KEYPOSE_OT_save_preset.bl_idname

    def draw(self, context: bpy.types.Context) -> None:
        column = self.layout.column(align=True)
        column.emboss = "PULLDOWN_MENU"
        for key, (label, _, _) in _BUILT_IN.items():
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


CLASSES = (KEYPOSE_OT_apply_preset, KEYPOSE_OT_reset_settings, KEYPOSE_OT_save_preset, KEYPOSE_PT_presets)
