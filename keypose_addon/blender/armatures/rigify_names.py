"""Telling what the bones of a generated Rigify rig were called, after somebody has renamed them.

A control's widget still bears its name, and an original bone lies exactly where its control does.
"""

from collections.abc import Sequence

import bpy


def _place(bone: bpy.types.Bone) -> tuple[float, ...]:
    return tuple(round(value / bone.length, 3) for value in (*bone.head_local, *bone.tail_local))


def generated_names(armature: bpy.types.Object, bones: Sequence[bpy.types.Bone]) -> tuple[str, ...]:
    """Rigify's own name for each bone, as far as posing needs it; nothing for any other rig."""
    # The mark survives a trip through FBX, but the mechanism does not.
    if "rig_id" not in armature.data or not any(bone.constraints for bone in armature.pose.bones):
        return ()
    names = tuple(bone.name for bone in bones)
    if "root" in names and any(name.startswith("ORG-") for name in names):
        return names
    widgets = {bone.name: bone.custom_shape.name for bone in armature.pose.bones if bone.custom_shape}
    root = next((name for name in widgets.values() if name.endswith("_root")), None)
    if root is None or "ORG" not in armature.data.collections_all:
        return ()
    controls = {bone: widget.removeprefix(root.removesuffix("root")) for bone, widget in widgets.items()}
    stems = {}
    for bone in sorted(bones, key=lambda bone: "_fk" in controls.get(bone.name, "")):  # FK controls have the last word
        if bone.name in controls and "_ik" not in controls[bone.name] and "tweak" not in controls[bone.name]:
            stems[_place(bone)] = controls[bone.name].replace("_fk", "")
    originals = {bone.name for bone in armature.data.collections_all["ORG"].bones}
    found: dict[str, None] = {}
    for number, bone in enumerate(bones):
        prefix = "ORG-" if bone.name in originals else "DEF-" if bone.use_deform else "MCH-"
        name = controls.get(bone.name) or prefix + stems.get(_place(bone), f"bone{number}")
        found[name if name not in found else f"{prefix}bone{number}"] = None
    return tuple(found)
