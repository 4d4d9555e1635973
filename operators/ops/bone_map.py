"""Editing the target's bone map. Each edit is stored with the armature."""

from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ...keypose_addon.blender.takes.stored import is_baked
from ...keypose_addon.errors import KeyposeError, suggest
from ..common import absolute, redraw, reports_errors, require_target, target_armature
from ..state.changes import changed
from ..state.properties import current_take

_NO_BONE = "(none)"

_AUTOMATIC = "(automatic)"
_Change = Callable[[bpy.types.Object], Any]

# Blender keeps only pointers to these strings.
_bone_items: list[tuple[str, str, str]] = []
_key_items: list[tuple[str, str, str]] = []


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


def _store(context: bpy.types.Context, bones: _Change | None = None, shapes: _Change | None = None) -> set[str]:
    """Each of `bones` and `shapes` gives that half of the new map. The other half stays."""
    from ...keypose_addon.blender.animation.keys import require_editable
    from ...keypose_addon.blender.armatures.bone_maps import store_map, stored_shapes

    armature = require_target(context)
    require_editable(armature)
    store_map(armature, (bones or present_map)(armature), (shapes or stored_shapes)(armature))
    if not fault_of(armature):
        for take in armature.keypose.takes:  # the map is theirs too, but only the selected one is baked again
            take.is_outdated = is_baked(take)
        changed(current_take())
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


def _shape_keys(operator: Any, context: bpy.types.Context | None) -> list[tuple[str, str, str]]:
    from ...keypose_addon.blender.armatures.face_meshes import free_keys, meshes_of

    armature = target_armature(context or bpy.context)
    names = [name for mesh in (meshes_of(armature) if armature else ()) for name in free_keys(mesh)]
    _key_items[:] = [(name, name, "") for name in dict.fromkeys((_AUTOMATIC, _NO_BONE, *names))]
    return _key_items


class KEYPOSE_OT_pick_shape_key(bpy.types.Operator):
    bl_idname = "keypose.pick_shape_key"
    bl_label = "Pick Shape Key"
    bl_options = {"UNDO"}
    bl_property = "key"

    shape: StringProperty(name="Shape")
    key: EnumProperty(name="Shape Key", items=_shape_keys)
    add: BoolProperty(name="Add", description="Keep the keys that play it already", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: bpy.types.Context, properties: Any) -> str:
        if properties.add:
            return "Add another key that moves with this shape, such as one of the teeth"
        return "Search the character's shape keys for the one that plays this shape"

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.invoke_search_popup(self)
        return {"CANCELLED"}

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.armatures.bone_maps import stored_shapes
        from ...keypose_addon.blender.armatures.face_meshes import character_shapes
        from ...keypose_addon.retarget.face.face_keys import SHAPES

        if self.shape not in SHAPES:
            raise KeyposeError(self.shape, "it is not a shape in a bone map", suggest(self.shape, SHAPES))
        armature = require_target(context)
        shapes = stored_shapes(armature)
        kept = shapes.pop(self.shape, None) or character_shapes(armature, shapes).get(self.shape, {})
        if self.key != _AUTOMATIC:
            shapes[self.shape] = {} if self.key == _NO_BONE else (kept if self.add else {}) | {self.key: 1.0}
        return _store(context, shapes=lambda _: shapes)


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
    bl_description = "Forget the edits, and find the bones and shape keys by their names and the skeleton's shape"
    bl_options = {"UNDO"}

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return _store(context, lambda _: None, lambda _: None)


class KEYPOSE_OT_load_bone_map(bpy.types.Operator, ImportHelper):
    bl_idname = "keypose.load_bone_map"
    bl_label = "Load Bone Map"
    bl_description = "Give the character the bone map in a JSON file"
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.armatures.bone_maps import choose_map

        loaded = choose_map(require_target(context), str(absolute(self.filepath)))
        return _store(context, lambda _: loaded.bones, lambda _: loaded.shapes)


class KEYPOSE_OT_save_bone_map(bpy.types.Operator, ExportHelper):
    bl_idname = "keypose.save_bone_map"
    bl_label = "Save Bone Map"
    bl_description = "Write the bone map to a JSON file, for other characters with the same bones"

    filename_ext = ".json"
    filter_glob: StringProperty(default="*.json", options={"HIDDEN"})

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        from ...keypose_addon.blender.armatures.bone_maps import stored_shapes
        from ...keypose_addon.retarget.map_file import save_map

        armature = require_target(context)
        save_map(absolute(self.filepath), present_map(armature), stored_shapes(armature))
        return {"FINISHED"}


CLASSES = (
    KEYPOSE_OT_pick_bone,
    KEYPOSE_OT_pick_shape_key,
    KEYPOSE_OT_use_active_bone,
    KEYPOSE_OT_mirror_bone_map,
    KEYPOSE_OT_reset_bone_map,
    KEYPOSE_OT_load_bone_map,
    KEYPOSE_OT_save_bone_map,
)
