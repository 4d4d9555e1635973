"""Building armatures, and measuring what Blender really makes of their keys."""

import bpy
import numpy as np
from mathutils import Matrix

from keypose_addon.blender.animation.keys import read_curves
from keypose_addon.blender.armatures.bone_maps import choose_map
from keypose_addon.geometry import unit


def build(rig, connect=False):
    """An armature object. With `connect`, every only child is connected to its parent."""
    armature = bpy.data.objects.new(rig.name, bpy.data.armatures.new(rig.name))
    bpy.context.scene.collection.objects.link(armature)
    bpy.context.view_layer.objects.active = armature
    bpy.context.scene.render.fps = 30
    bpy.ops.object.mode_set(mode="EDIT")
    bones = [armature.data.edit_bones.new(name) for name in rig.names]
    for number, bone in enumerate(bones):
        only_child = rig.children[number] if connect and len(rig.children[number]) == 1 else None
        bone.head, bone.tail = rig.heads[number], rig.heads[only_child[0]] if only_child else rig.tails[number]
        bone.align_roll(rig.axes[number][:, 2])
        if (parent := rig.parents[number]) >= 0:
            bone.parent = bones[parent]
            bone.use_connect = connect and len(rig.children[parent]) == 1
    bpy.ops.object.mode_set(mode="OBJECT")
    return armature


def place(armature, turn, scale=1.0, location=(1, -2, 0.5)):
    armature.matrix_world = Matrix.LocRotScale(location, Matrix(turn), np.ones(3) * scale) @ armature.matrix_world
    bpy.context.view_layer.update()


def disguise(armature, seed=0):
    """Nonsense names and random rolls."""
    random = np.random.default_rng(seed)
    bpy.context.view_layer.objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    for bone in armature.data.edit_bones:
        bone.roll = random.uniform(-3, 3)
    bpy.ops.object.mode_set(mode="OBJECT")
    renamed = {
        bone.name: f"zq{n}"
        for bone, n in zip(armature.data.bones, random.permutation(len(armature.data.bones)), strict=True)
    }
    for old, new in renamed.items():
        armature.data.bones[old].name = new
    return renamed


def evaluated(armature, names, frames=None):
    """World matrices, T x 4 x 4, for each key of `names`, whose values are bones' names."""
    scene = bpy.context.scene
    rows = []
    for frame in frames or range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        rows.append([armature.matrix_world @ armature.pose.bones[name].matrix for name in names.values()])
    return dict(zip(names, np.array(rows).swapaxes(0, 1), strict=True))


def joints(armature, names=None, turn=None, frames=None):
    """Each role's place, T x 3, in the world turned back by `turn`. On Rigify the deform bones are measured."""
    names = names or {role: name.replace("ORG-", "DEF-") for role, name in choose_map(armature).bones.items()}
    turn = np.eye(3) if turn is None else turn
    return {role: matrices[:, :3, 3] @ turn for role, matrices in evaluated(armature, names, frames).items()}


def turns(armature, *names):
    """Each bone's rotation from rest in the world, T x 3 x 3."""
    matrices = evaluated(armature, {name: name for name in names})
    rest = {name: np.array(armature.matrix_world @ armature.data.bones[name].matrix_local) for name in names}
    return [unit((matrices[name] @ np.linalg.inv(rest[name]))[:, :3, :3]) for name in names]


def keyed_bones(armature):
    return {curve.group for curve in read_curves(armature)}


def assert_feet_planted(places, motion, rest_height, tolerance):
    for number, side in enumerate("LR"):
        ankle, down = places[f"foot.{side}"], motion.contacts[:, number].min(1) > 0.5
        assert np.linalg.norm(np.diff(ankle, axis=0)[down[1:] & down[:-1]], axis=1).max() < tolerance
        assert np.abs(ankle[down, 2] - rest_height).max() < tolerance
        assert ankle[:, 2].min() > rest_height - tolerance
