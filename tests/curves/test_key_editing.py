"""Reduction, loops and the NLA, judged by what Blender evaluates."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from keypose_addon.blender.animation import keys
from keypose_addon.blender.animation.baked import Baked
from keypose_addon.blender.animation.finishing import with_key_editing
from keypose_addon.curves.curve import Curve, bone_path, vector_curves
from keypose_addon.curves.loop import best_loop, looped
from keypose_addon.curves.reduce import reduced
from keypose_addon.geometry import about
from keypose_addon.settings import Settings
from keypose_addon.solve import skeleton
from keypose_addon.solve.motion import Motion

pytestmark = pytest.mark.blender

FRAMES = np.arange(1.0, 121)
MODES = ("QUATERNION", "YXZ", "QUATERNION", "AXIS_ANGLE", "ZYX", "QUATERNION")


def wander(random, columns, size):
    return gaussian_filter1d(random.normal(size=(len(FRAMES), columns)), 6, axis=0) * size


@with_key_editing
def bake_wandering(take, armature, settings):
    random = np.random.default_rng(1)
    curves = vector_curves(bone_path("0", "location"), FRAMES, wander(random, 3, 1) + FRAMES[:, None] / 100, "0")
    for bone in armature.pose.bones:
        turns = wander(random, 3, 2)
        if bone.rotation_mode == "QUATERNION":
            channel, turns = "rotation_quaternion", Rotation.from_rotvec(turns).as_quat()[:, [3, 0, 1, 2]]
        elif bone.rotation_mode == "AXIS_ANGLE":
            channel, turns = "rotation_axis_angle", np.c_[turns, np.ones(len(turns))]
        else:
            channel = "rotation_euler"
        curves += vector_curves(bone_path(bone.name, channel), FRAMES, turns, bone.name)
    smile = Curve('key_blocks["smile"].value', 0, FRAMES, np.clip(wander(random, 1, 3)[:, 0], 0, 1))
    keys.write_action(bpy.data.shape_keys[0], "Take Face", [smile])
    return Baked(keys.write_action(armature, "Take", curves), 1, len(FRAMES))


@pytest.fixture
def chain(empty_scene):
    """Six bones in a crooked line, in mixed rotation modes, and a mesh with a shape key."""
    bpy.ops.mesh.primitive_plane_add()
    for name in ("Basis", "smile"):
        bpy.context.object.shape_key_add(name=name)
    armature = bpy.data.objects.new("Chain", bpy.data.armatures.new("Chain"))
    empty_scene.collection.objects.link(armature)
    bpy.context.view_layer.objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    random, parent = np.random.default_rng(0), None
    for number in range(len(MODES)):
        bone = armature.data.edit_bones.new(str(number))
        bone.head = parent.tail if parent else (0, 0, 0)
        bone.tail, bone.roll, bone.parent = np.array(bone.head) + random.normal(size=3) / 3, random.normal(), parent
        parent = bone
    bpy.ops.object.mode_set(mode="OBJECT")
    for bone, mode in zip(armature.pose.bones, MODES, strict=True):
        bone.rotation_mode = mode
    return armature


def evaluated(armature, frames=FRAMES):
    poses, smiles = [], []
    for frame in frames:
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        poses.append([np.array(bone.matrix) for bone in armature.pose.bones])
        smiles.append(bpy.data.shape_keys[0].key_blocks["smile"].value)
    return np.array(poses), np.array(smiles)


def degrees_apart(first, second):
    between = first[..., :3, :3] @ np.swapaxes(second[..., :3, :3], -1, -2)
    return np.degrees(Rotation.from_matrix(between.reshape(-1, 3, 3)).magnitude())


def key_count(owner):
    return sum(len(fcurve.keyframe_points) for fcurve in keys.fcurves_of(owner))


@pytest.mark.parametrize("degrees", [0.5, 3.0])
def test_reduction_keeps_the_end_of_a_chain_within_the_angle(chain, degrees):
    bake_wandering(None, chain, Settings())
    (dense, smiles), count = evaluated(chain), key_count(chain)
    bake_wandering(None, chain, Settings(reduce=degrees))
    sparse, sparse_smiles = evaluated(chain)
    assert degrees / 2 < degrees_apart(dense, sparse).max() <= degrees
    assert np.abs(smiles - sparse_smiles).max() <= np.radians(degrees)
    assert np.abs(dense - sparse)[:, 0, :3, 3].max() < 0.005 * degrees
    assert key_count(chain) < count / 4
    assert key_count(bpy.data.shape_keys[0]) < len(FRAMES) / 2
    assert all(fcurve.group for fcurve in keys.fcurves_of(chain))
    assert keys.fcurves_of(chain)[0].keyframe_points[1].handle_left_type == "ALIGNED"


@pytest.mark.parametrize("degrees", [0.0, 1.0])
def test_a_loop_repeats_with_no_jump_or_jolt(chain, degrees):
    baked = bake_wandering(None, chain, Settings(loop=True, reduce=degrees))
    poses, smiles = evaluated(chain, [1, 1.05, 119.95, 120, 120.05])
    assert np.allclose(poses[0], poses[3], atol=1e-4)
    assert np.allclose(poses[1], poses[4], atol=1e-4)
    assert smiles[0] == pytest.approx(smiles[3], abs=1e-6)
    arriving, leaving = poses[3] - poses[2], poses[4] - poses[3]
    assert np.abs(arriving - leaving).max() < 0.1 * np.abs(leaving).max()
    assert baked.action.use_cyclic


def test_a_strip_plays_as_the_action_did(chain):
    bake_wandering(None, chain, Settings())
    poses, smiles = evaluated(chain, [10, 70])
    baked = bake_wandering(None, chain, Settings(nla=True))
    assert chain.animation_data.action is None
    assert chain.animation_data.nla_tracks[-1].strips[0].action == baked.action
    pushed, pushed_smiles = evaluated(chain, [10, 70])
    assert np.allclose(poses, pushed, atol=1e-5)
    assert np.allclose(smiles, pushed_smiles, atol=1e-5)


def test_a_whole_turn_is_kept_by_the_loop():
    angles = np.linspace(0, 2 * np.pi + 0.1, len(FRAMES))
    spin = np.stack([np.cos(angles / 2), 0 * angles, 0 * angles, np.sin(angles / 2)], 1)
    curves = vector_curves("rotation_quaternion", FRAMES, spin) + vector_curves(
        "rotation_euler", FRAMES, angles[:, None]
    )
    w, _, _, z, euler = (curve.values for curve in looped(curves, 30))
    even = np.linspace(0, 2 * np.pi, len(FRAMES))
    assert np.allclose(euler, even)
    assert np.allclose(np.unwrap(2 * np.arctan2(z, w)), even, atol=1e-3)


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_the_shortest_takes_are_edited_too(count):
    curve = Curve("location", 0, FRAMES[:count], FRAMES[:count] ** 2)
    assert all(each.values[0] == pytest.approx(each.values[-1]) for each in looped([curve], 30))
    assert reduced([curve], 1)[0].frames[[0, -1]].tolist() == [1, count]
    assert reduced([replace(curve, interpolation="BEZIER")], 1) == []


def test_the_best_loop_is_a_whole_number_of_cycles():
    times = np.arange(140) / 30
    rotations = np.tile(np.eye(3), (len(times), len(skeleton.JOINTS), 1, 1))
    rotations[:, skeleton.INDEX["thigh.L"]] = about(np.array([1.0, 0, 0]), np.sin(times * 2 * np.pi / 1.1))
    start, end = best_loop(Motion(times, times[:, None] * (0, -1.0, 0), rotations, {}))
    assert end - start > 2
    assert (end - start) / 1.1 == pytest.approx(round((end - start) / 1.1), abs=0.01)
