"""The bone map's sub-panel: what was found, what is missing, and a row for each role."""

import re
from dataclasses import dataclass

import bpy
from bpy.props import EnumProperty

from ...keypose_addon.errors import KeyposeError
from ..common import SidebarPanel, in_window, paragraph, redraw, target_armature, target_kind
from ..ops.bone_map import fault_of, present_map

_SECTIONS = {
    "Trunk": r"[a-z]+$",
    "Arms": r"(shoulder|upper_arm|forearm|hand)\.",
    "Legs": r"(thigh|shin|foot|toe)\.",
    "Fingers": r"[a-z]+\d\.",
}
_FACE = "Face"


@dataclass(frozen=True)
class _Survey:
    of: tuple[object, ...]
    bones: dict[str, str]
    fault: str
    doubts: tuple[str, ...]
    shapes: dict[str, dict[str, float]]


_survey: _Survey | None = None


def _identity(armature: bpy.types.Object) -> tuple[object, ...]:
    texts = [value for value in armature.values() if isinstance(value, str)]  # among them the stored map
    keys = [owner.key_blocks.keys() for owner in bpy.data.shape_keys]
    return armature.session_uid, texts, armature.data.bones.keys(), keys


def _take_survey() -> None:
    """From a timer: finding bones updates the scene, which drawing must not."""
    from ...keypose_addon.blender.armatures.bone_maps import choose_map
    from ...keypose_addon.blender.armatures.face_meshes import character_shapes

    global _survey
    with in_window():
        if armature := target_armature(bpy.context):
            bones: dict[str, str] = {}
            try:
                bones = present_map(armature)
                mapped = choose_map(armature)
            except KeyposeError:
                mapped = None
            doubts = tuple(each.partition(": ")[2].partition(". ")[0] for each in mapped.warnings) if mapped else ()
            shapes = character_shapes(armature, mapped.shapes if mapped else {})
            _survey = _Survey(_identity(armature), bones, fault_of(armature), doubts, shapes)
            redraw(region_type="UI")


def _label(role: str) -> str:
    return re.sub(r"(?=\d)|[_.]", " ", role).title()


def _draw_shapes(layout: bpy.types.UILayout, shapes: dict[str, dict[str, float]]) -> None:
    from ...keypose_addon.retarget.face.face_keys import SHAPES

    layout.label(text=f"{len(shapes)} shapes have keys")
    for shape in SHAPES:
        split = layout.split(factor=0.5, align=True)
        split.label(text=re.sub(r"Left$", " L", re.sub(r"Right$", " R", shape)), translate=False)
        row = split.row(align=True)
        names = ", ".join(name.rpartition(".")[2] or name for name in shapes.get(shape, ())) or "None"
        row.operator("keypose.pick_shape_key", text=names, translate=False).shape = shape
        another = row.operator("keypose.pick_shape_key", text="", icon="ADD")
        another.shape, another.add = shape, True


class KEYPOSE_PT_bone_map(SidebarPanel, bpy.types.Panel):
    bl_label = "Bone Map"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return target_armature(context) is not None and target_kind(context) is None

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.layout, target_armature(context)
        assert armature
        if _survey is None or _survey.of != _identity(armature):
            if not bpy.app.timers.is_registered(_take_survey):
                bpy.app.timers.register(_take_survey)
            if _survey is None or _survey.of[0] != armature.session_uid:
                layout.label(text="Looking for bones...")
                return
        from ...keypose_addon.retarget.skeleton.bone_map import ROLES, missing_roles

        bones, missing = _survey.bones, missing_roles(_survey.bones)
        if context.scene.keypose.settings.map:
            paragraph(layout, context, "The file under Settings > Rig is used instead of this map.", "INFO")
        if _survey.fault:
            paragraph(layout, context, _survey.fault, "ERROR")
        elif missing:
            paragraph(layout, context, f"{len(bones)} bones found. Missing: {', '.join(map(_label, missing))}", "ERROR")
        else:
            paragraph(layout, context, f"{len(bones)} bones found", "CHECKMARK")
        for doubt in _survey.doubts:
            paragraph(layout, context, f"{doubt[0].upper()}{doubt[1:]}", "ERROR")

        manager = context.window_manager
        layout.grid_flow(row_major=True, columns=3, align=True).prop(manager, "keypose_bone_section", expand=True)
        column = layout.column(align=True)
        if manager.keypose_bone_section == _FACE:
            _draw_shapes(column, _survey.shapes)
        for role in ROLES if manager.keypose_bone_section in _SECTIONS else ():
            if re.match(_SECTIONS[manager.keypose_bone_section], role):
                split = column.split(factor=0.4, align=True)
                split.alert = role in missing
                split.label(text=_label(role))
                row = split.row(align=True)
                # Prefixes such as "mixamorig:" would push the telling part of a name out of view.
                name = bones.get(role, "").rpartition(":")[2] or "None"
                row.operator("keypose.pick_bone", text=name, translate=False).role = role
                row.operator("keypose.use_active_bone", text="", icon="EYEDROPPER").role = role

        row = layout.row(align=True)
        row.operator_menu_enum("keypose.mirror_bone_map", "side", text="Mirror", icon="MOD_MIRROR")
        row.operator("keypose.reset_bone_map", text="Reset", icon="FILE_REFRESH")
        row = layout.row(align=True)
        row.operator("keypose.load_bone_map", text="Load", icon="IMPORT")
        row.operator("keypose.save_bone_map", text="Save", icon="EXPORT")


CLASSES = (KEYPOSE_PT_bone_map,)


def register() -> None:
    items = [(name, name, f"Show the bones of the {name.lower()}") for name in _SECTIONS]
    items.append((_FACE, _FACE, "Show which shape key plays each part of an expression"))
    bpy.types.WindowManager.keypose_bone_section = EnumProperty(name="Section", items=items)


def unregister() -> None:
    del bpy.types.WindowManager.keypose_bone_section
    if bpy.app.timers.is_registered(_take_survey):
        bpy.app.timers.unregister(_take_survey)
