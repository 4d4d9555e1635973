"""Presets: a few built in for common jobs, and the user's own through Blender's preset system."""

from typing import Any

import bpy
from bl_operators.presets import AddPresetBase
from bpy.props import EnumProperty

from ...keypose_addon.blender.takes.settings import DEFAULTS, OF_EXPORT, write_settings
from ...keypose_addon.blender.takes.stored import is_baked
from ..state.changes import begin_take
from ..state.properties import EXPORT_OPTIONS, VERSION, current_take

# These describe one video, one rig or one game rather than a way of working, so a preset leaves them alone.
_OF_THE_TAKE = (
    *("start", "end", "person", "source_fps", "face_rest_time", "map", "pose_model", "detector_model"),
    *OF_EXPORT,
)
BUILT_IN: dict[str, tuple[str, str, dict[str, Any]]] = {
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

    preset: EnumProperty(items=[(key, label, about) for key, (label, about, _) in BUILT_IN.items()])

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        return BUILT_IN[properties.preset][1]

    def execute(self, context: bpy.types.Context) -> set[str]:
        defaults, take = {name: DEFAULTS[name] for name in DEFAULTS if name not in _OF_THE_TAKE}, current_take()
        if "parts" in BUILT_IN[self.preset][2] and is_baked(take) and not take.is_layer:
            take = begin_take(take, take.id_data)  # all of the preset is for the layer
        write_settings(take.settings, defaults | BUILT_IN[self.preset][2])
        return {"FINISHED"}


class KEYPOSE_OT_reset_settings(bpy.types.Operator):
    bl_idname = "keypose.reset_settings"
    bl_label = "Reset Settings"
    bl_description = "Put the take's and the export's settings back to their defaults. A baked take keeps its trim"
    bl_options = {"UNDO"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        kept = ("start", "end") if is_baked(take := current_take()) else ()
        write_settings(take.settings, {name: default for name, default in DEFAULTS.items() if name not in kept})
        for name in EXPORT_OPTIONS:
            context.scene.keypose.export.property_unset(name)
        context.scene.keypose.version = VERSION
        return {"FINISHED"}


class KEYPOSE_OT_save_preset(AddPresetBase, bpy.types.Operator):
    bl_idname = "keypose.save_preset"
    bl_label = "Save Preset"
    bl_description = "Add or remove a preset of your own"

    preset_menu = "KEYPOSE_PT_presets"
    preset_subdir = "keypose"
    preset_defines = ["state = bpy.context.scene.keypose"]
    # Only Parts comes first: it may begin a new take, which the other settings are then for.
    preset_values = [f"state.settings.{name}" for name in {"parts": ""} | DEFAULTS if name not in _OF_THE_TAKE]


CLASSES = (KEYPOSE_OT_apply_preset, KEYPOSE_OT_reset_settings, KEYPOSE_OT_save_preset)
