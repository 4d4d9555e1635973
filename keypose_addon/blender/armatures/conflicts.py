"""Telling the user what in a rig would override the baked keys."""

from collections.abc import Collection

import bpy

from ...retarget.skeleton.rig import Rig
from .rig import driven_bones, is_active

_HARMLESS = {"COPY_SCALE", "LIMIT_SCALE", "MAINTAIN_VOLUME"}
_LISTED = 6


def _reach(bone: bpy.types.PoseBone, constraint: bpy.types.Constraint) -> list[str]:
    """The bones that a constraint turns or moves."""
    if constraint.type not in ("IK", "SPLINE_IK"):
        return [bone.name]
    chain = [bone, *bone.parent_recursive][0 if getattr(constraint, "use_tail", True) else 1 :]
    return [each.name for each in chain[: constraint.chain_count or None]]


def conflicts(armature: bpy.types.Object, keyed: Collection[str], rig: Rig) -> tuple[str, ...]:
    """Warnings, for keys on the bones `keyed`."""
    allowed_for = {name for name, own in zip(rig.names, rig.rigify_names, strict=False) if own.startswith("MCH-")}
    found = [
        f"'{constraint.name}' on {bone.name}"
        for bone in armature.pose.bones
        if bone.name not in allowed_for
        for constraint in bone.constraints
        if is_active(constraint)
        and constraint.type not in _HARMLESS
        and any(name in keyed for name in _reach(bone, constraint))
    ]
    found += [f"the driver on {name}" for name in sorted(driven_bones(armature)) if name in keyed]
    warnings = []
    if found:
        listed = ", ".join(found[:_LISTED]) + (f" and {len(found) - _LISTED} more" if found[_LISTED:] else "")
        warnings.append(
            f"{armature.name}: constraints override the keys: {listed}. Disable them, or switch the rig to FK."
        )
    if armature.data.pose_position == "REST":
        warnings.append(f"{armature.name}: it is held in Rest Position. Choose Pose Position to see the keys.")
    return tuple(warnings)
