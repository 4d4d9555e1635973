"""Measuring how Blender's IK solver resizes a Rigify limb.

Rigify lets its IK chains stretch, so the solver shortens a limb a little as it bends it, and the elbow or knee ends up
degrees away from its FK place. Rigify's own snapping makes up for that with the scale of the limb's first control, by
trial on every frame. The effect depends on the bend alone, so it is tabulated once here, on a bare stand-in.
"""

import bpy
import numpy as np

from ...retarget.skeleton.rig import IkTable

# Distances to the target as shares of the limb's length, close together where the bend changes fast.
_SPANS = np.concatenate([np.linspace(0.1, 0.85, 16), np.linspace(0.87, 1.03, 33), [1.04, 1.06, 1.1, 1.2]])
_SETTINGS = ("ik_stretch", *(f"{kind}_{axis}" for kind in ("lock_ik", "ik_stiffness") for axis in "xyz"))


def _stretching_chains(armature: bpy.types.Object) -> list[bpy.types.PoseBone]:
    """The lower bone of each two-bone chain that may stretch."""
    return [
        bone
        for bone in armature.pose.bones
        if bone.parent and bone.ik_stretch
        if any(each.type == "IK" and each.chain_count == 2 and each.use_stretch for each in bone.constraints)
    ]


def probe_ik(armature: bpy.types.Object) -> dict[str, IkTable]:
    """By the name of each chain's first bone. The armature itself is only read."""
    chains = _stretching_chains(armature)
    if not chains:
        return {}
    scene = bpy.data.scenes.new("Keypose probe")
    made = [stand_in := bpy.data.objects.new("Keypose probe", armature.data)]
    try:
        made += [bpy.data.objects.new("Keypose probe", None) for _ in chains]
        for each in made:
            scene.collection.objects.link(each)
        layer = scene.view_layers[0]
        layer.update()
        for lower, target in zip(chains, made[1:], strict=True):
            for bone in (lower, lower.parent):
                for setting in _SETTINGS:
                    setattr(stand_in.pose.bones[bone.name], setting, getattr(bone, setting))
            constraint = stand_in.pose.bones[lower.name].constraints.new("IK")
            constraint.target, constraint.chain_count = target, 2
        rows = []
        for span in _SPANS:
            for lower, target in zip(chains, made[1:], strict=True):
                start, size = lower.parent.bone.head_local, lower.bone.length + lower.parent.bone.length
                target.location = start + (lower.bone.tail_local - start).normalized() * size * float(span)
            layer.update()
            solved = stand_in.evaluated_get(layer.depsgraph).pose.bones
            rows.append([solved[lower.name].y_axis.angle(solved[lower.parent.name].y_axis, 0) for lower in chains])
    finally:
        bpy.data.batch_remove([scene, *made])
    return {
        lower.parent.name: IkTable(np.minimum.accumulate(bends)[::-1], _SPANS[::-1])
        for lower, bends in zip(chains, np.transpose(rows), strict=True)
    }
