"""Putting a flat pose on an armature, as keys or for the moment."""

from dataclasses import replace

import bpy
import numpy as np

from ...arrays import Array
from ...curves.curve import Curve, bone_path
from ...geometry import turn_by
from ...puppets.flat import FlatPose, as_complex


def flat_rest(bone: bpy.types.Bone) -> tuple[complex, complex]:
    """A bone's head and tail at rest."""
    return complex(*bone.head_local.xz), complex(*bone.tail_local.xz)


def channels(armature: bpy.types.Object, pose: FlatPose) -> dict[tuple[str, str], Array]:
    """The T x 3 values of each (bone, property) that give the pose. Bones that the user deleted are left out."""
    scales = np.ones_like(pose.turns) if pose.scales is None else pose.scales
    depths = np.zeros_like(pose.turns) if pose.depths is None else pose.depths
    heads, spins = as_complex(pose.heads), scales * turn_by(pose.turns)
    column = {name: index for index, name in enumerate(pose.bones) if name in armature.data.bones}
    zero = np.zeros(len(heads))
    found = {}
    for name, own in column.items():
        bone = armature.data.bones[name]
        head, tail = flat_rest(bone)
        shift, spin, depth = heads[:, own] - head, spins[:, own], depths[:, own]
        if parent := next((above for above in bone.parent_recursive if above.name in column), None):
            up = column[parent.name]
            shift = (heads[:, own] - heads[:, up]) / spins[:, up] + flat_rest(parent)[0] - head
            spin, depth = spin / spins[:, up], depth - depths[:, up]
        shift = shift * 1j * turn_by(-np.angle(tail - head))  # a bone's own Y runs along it
        found[name, "location"] = np.stack([shift.real, shift.imag, depth], axis=-1)
        found[name, "rotation_euler"] = np.stack([zero, zero, np.unwrap(np.angle(spin))], axis=-1)
        if pose.scales is not None:
            # Depth is never scaled, so that the draw order holds.
            found[name, "scale"] = np.stack([abs(spin), abs(spin), zero + 1], axis=-1)
    return found


def show_pose(armature: bpy.types.Object, pose: FlatPose) -> None:
    """Take up the pose's last frame, without keys."""
    for (name, channel), values in channels(armature, pose).items():
        setattr(armature.pose.bones[name], channel, values[-1])


def pose_curves(armature: bpy.types.Object, pose: FlatPose, frames: Array) -> list[Curve]:
    """The curves for `animation.keys`. Only what moves in the plane, or in depth, gets one."""
    used = {"location": (0, 1) if pose.depths is None else (0, 1, 2), "rotation_euler": (2,), "scale": (0, 1)}
    curves = []
    for (name, channel), values in channels(armature, pose).items():
        for index in used[channel]:
            # Depth jumps: parts that slid through each other would flicker.
            kind = "CONSTANT" if (channel, index) == ("location", 2) else "LINEAR"
            curves.append(sparse(Curve(bone_path(name, channel), index, frames, values[:, index], name, kind)))
    return curves


def sparse(curve: Curve) -> Curve:
    """Without the keys inside a stretch in which the value holds still."""
    values = np.round(curve.values, 6)
    needed = np.ones(len(values), bool)
    needed[1:-1] = (values[1:-1] != values[:-2]) | ((values[1:-1] != values[2:]) & (curve.interpolation != "CONSTANT"))
    return replace(curve, frames=curve.frames[needed], values=curve.values[needed])
