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


@dataclass(frozen=True)
class _Survey:
    of: tuple[object, ...]
    bones: dict[str, str]
    fault: str


_survey: _Survey | None = None


def _identity(armature: bpy.types.Object) -> tuple[object, ...]:
    texts = [value for value in armature.values() if isinstance(value, str)]  # among them the stored map
    return armature.session_uid, texts, armature.data.bones.keys()


def _take_survey() -> None:
    """From a timer: finding bones updates the scene, which drawing must not."""
    global _survey
    with in_window():
        if armature := target_armature(bpy.context):
            try:
                bones = present_map(armature)
            except KeyposeError:
                bones = {}
            _survey = _Survey(_identity(armature), bones, fault_of(armature))
            redraw(region_type="UI")


def _label(role: str) -> str:
    return re.sub(r"(?=\d)|[_.]", " ", role).title()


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

        manager = context.window_manager
        layout.row().prop(manager, "keypose_bone_section", expand=True)
        column = layout.column(align=True)
        for role in ROLES:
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
    bpy.types.WindowManager.keypose_bone_section = EnumProperty(name="Section", items=items)


def unregister() -> None:
    del bpy.types.WindowManager.keypose_bone_section
    if bpy.app.timers.is_registered(_take_survey):
        bpy.app.timers.unregister(_take_survey)
