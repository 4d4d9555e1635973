"""Editing the target's bone map. Each edit is stored with the armature."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ...keypose_addon.errors import KeyposeError, suggest
from ..common import absolute, redraw, reports_errors, require_target, target_armature
from ..state.properties import setting_listeners

_NO_BONE = "(none)"

_bone_items: list[tuple[str, str, str]] = []  # Blender keeps only pointers to these strings


def present_map(armature: bpy.types.Object) -> dict[str, str]:
    """The stored map without bones that have gone, or else the one found."""
    from ...keypose_addon.blender.armatures.bone_maps import found_map, stored_map

    stored = stored_map(armature)
    if stored is None:
        return found_map(armature)
    return {role: bone for role, bone in stored.items() if bone in armature.data.bones}


def fault_of(armature: bpy.types.Object) -> str:
    """Why a bake would refuse the armature's map; empty if it would not."""
    from ...keypose_addon.blender.armatures.bone_maps import choose_map, require_usable

    try:
        require_usable(choose_map(armature))
    except KeyposeError as error:
        return f"{error.args[1][0].upper()}{error.args[1][1:]}."
    return ""


def _store(context: bpy.types.Context, change: Callable[[bpy.types.Object], dict[str, str] | None]) -> set[str]:
    from ...keypose_addon.blender.animation.keys import require_editable
    from ...keypose_addon.blender.armatures.bone_maps import store_map

    armature = require_target(context)
    require_editable(armature)
    store_map(armature, change(armature))
    if not fault_of(armature):
        for listener in setting_listeners:
            listener(context)
    redraw(region_type="UI")
    return {"FINISHED"}


def _assign(context: bpy.types.Context, role: str, bone: str) -> set[str]:
    def change(armature: bpy.types.Object) -> dict[str, str]:
        from ...keypose_addon.retarget.skeleton.bone_map import ROLES

        if role not in ROLES:
            raise KeyposeError(role, "it is not a role in a bone map", suggest(role, ROLES))
        others = {each: name for each, name in present_map(armature).items() if each != role and name != bone}
        return others | {role: bone} if bone in armature.data.bones else others

    return _store(context, change)


def _bones(operator: Any, context: bpy.types.Context | None) -> list[tuple[str, str, str]]:
    armature = target_armature(context or bpy.context)
    _bone_items[:] = [(name, name, "") for name in (_NO_BONE, *(armature.data.bones.keys() if armature else ()))]
    return _bone_items


class KEYPOSE_OT_pick_bone(bpy.types.Operator):
    bl_idname = "keypose.pick_bone"
    bl_label = "Pick Bone"
    bl_description = "Search the character's bones for the one that plays this part"
    bl_options = {"UNDO"}
    bl_property = "bone"

    role: StringProperty(name="Role")
    bone: EnumProperty(name="Bone", items=_bones)

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.invoke_search_popup(self)
        return {"CANCELLED"}  # the popup runs `execute`, and that is the step to undo

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return _assign(context, self.role, self.bone)


class KEYPOSE_OT_use_active_bone(bpy.types.Operator):
    bl_idname = "keypose.use_active_bone"
    bl_label = "Use Selected Bone"
    bl_description = "Give this part to the bone last clicked in the viewport"
    bl_options = {"UNDO", "INTERNAL"}

    role: StringProperty(name="Role")

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Click one of the character's bones in Pose Mode first")
        armature = target_armature(context)
        return armature is not None and armature.mode == "POSE" and armature.data.bones.active is not None

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return _assign(context, self.role, require_target(context).data.bones.active.name)


class KEYPOSE_OT_mirror_bone_map(bpy.types.Operator):
    bl_idname = "keypose.mirror_bone_map"
    bl_label = "Mirror Bone Map"
    bl_description = "Fill in one side from the other, by the bones' names or else by their places"
    bl_options = {"UNDO"}

    side: EnumProperty(name="From", items=(("L", "Left to Right", ""), ("R", "Right to Left", "")))

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.armatures.rig import read_rig
        from ...keypose_addon.retarget.skeleton.bone_map import mirrored_map

        return _store(context, lambda armature: mirrored_map(read_rig(armature), present_map(armature), self.side))


class KEYPOSE_OT_reset_bone_map(bpy.types.Operator):
    bl_idname = "keypose.reset_bone_map"
    bl_label = "Find Bones Again"
    bl_description = "Forget the edits, and find the bones by their names and the skeleton's shape"
    bl_options = {"UNDO"}

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return _store(context, lambda _: None)


class KEYPOSE_OT_load_bone_map(bpy.types.Operator, ImportHelper):
    bl_idname = "keypose.load_bone_map"
    bl_label = "Load Bone Map"
    bl_description = "Give the character the bone map in a JSON file"
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.armatures.bone_maps import choose_map

        return _store(context, lambda armature: choose_map(armature, str(absolute(self.filepath))).bones)


class KEYPOSE_OT_save_bone_map(bpy.types.Operator, ExportHelper):
    bl_idname = "keypose.save_bone_map"
    bl_label = "Save Bone Map"
    bl_description = "Write the bone map to a JSON file, for other characters with the same bones"

    filename_ext = ".json"
    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.retarget.skeleton.bone_map import save_map

        save_map(absolute(self.filepath), present_map(require_target(context)))
        return {"FINISHED"}


CLASSES = (
    KEYPOSE_OT_pick_bone,
    KEYPOSE_OT_use_active_bone,
    KEYPOSE_OT_mirror_bone_map,
    KEYPOSE_OT_reset_bone_map,
    KEYPOSE_OT_load_bone_map,
    KEYPOSE_OT_save_bone_map,
)
