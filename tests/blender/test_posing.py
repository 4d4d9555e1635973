"""Judged by the bones as Blender evaluates them."""

from dataclasses import replace

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from keypose_addon.blender.animation.keys import read_curves
from keypose_addon.blender.armatures.bone_maps import store_map
from keypose_addon.blender.bake import bake
from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import about, angle_between, from_rotvec, inverse, length, rotate, to_rotvec, twist_angle
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import FINGERS, INDEX, JOINTS, OFFSETS, joint_positions

from ..retarget.skeletons import (
    X,
    Y,
    Z,
    limb_errors,
    posed,
    skeleton,
    take_of,
    true_map,
    turned,
    walk,
    wild,
    with_nonsense_names,
    world_rotations,
)
from ..retarget.test_mapping import BUILDS
from .scenes import assert_feet_planted, build, joints, keyed_bones, place, turns

pytestmark = [pytest.mark.blender, pytest.mark.usefixtures("empty_scene")]
EXACT = 0.1  # degrees


def degrees_between(first, second):
    return np.degrees(length(to_rotvec(first @ inverse(second))))


@pytest.mark.parametrize("seed", range(len(BUILDS) - 1))
def test_limbs_point_exactly_for_any_build_roll_name_and_object_transform(seed):
    rig, motion = skeleton(**BUILDS[seed], seed=seed), wild(seed=seed)
    nameless = with_nonsense_names(rig, seed)
    armature = build(nameless, connect=seed % 2 == 1)
    armature.parent = bpy.data.objects.new("Parent", None)
    bpy.context.scene.collection.objects.link(armature.parent)
    inner, outer = Rotation.random(2, random_state=seed).as_matrix()
    place(armature, inner, 0.01)
    place(armature.parent, outer, 3.0, (0, 0, 0))
    bake(take_of(motion), armature, Settings())
    names = {role: nameless.names[rig.index[name]] for role, name in true_map(rig).items()}
    assert limb_errors(joints(armature, names, outer @ inner), motion).max() < EXACT


@pytest.mark.parametrize("seed", range(5))
def test_a_rest_pose_with_every_joint_turned(seed):
    rig, motion = skeleton(), wild()
    local = from_rotvec(np.random.default_rng(seed).normal(0, 0.15, (len(JOINTS), 3)))
    local[INDEX["chest"] + 1 :] = local[INDEX["chest"] + 1 :] @ local[INDEX["chest"] + 1 :]
    points = joint_positions(OFFSETS[0], world_rotations(local), OFFSETS)
    heads = points[[INDEX[name.replace("spine1", "spine")] for name in rig.names]]
    armature = build(replace(rig, heads=heads, tails=heads + rig.tails - rig.heads))
    bake(take_of(motion), armature, Settings())
    assert limb_errors(joints(armature), motion).max() < EXACT


def test_uneven_object_scale_does_not_bend_directions():
    armature, motion = build(skeleton("A")), wild()
    armature.scale = (1.3, 0.8, 1.0)
    bake(take_of(motion), armature, Settings())
    assert limb_errors(joints(armature), motion).max() < EXACT


def test_a_target_opposite_to_the_rest_direction():
    motion = posed(upper_arm_L=about(Z, np.pi), thigh_R=about(X, np.pi), forearm_R=about(Z, np.pi))
    armature = build(skeleton())
    bake(take_of(motion), armature, Settings(touch=False))  # the arms lie in each other
    assert limb_errors(joints(armature), motion).max() < EXACT


@pytest.mark.parametrize("pose", ["T", "bent"])
def test_trunk_head_and_fingers_follow_with_their_twist(pose):
    armature, motion = build(skeleton(pose, spine=4, necks=2, palms=True, ends=True)), wild()
    bake(take_of(motion), armature, Settings())
    for name, turn in zip(("hips", "chest", "head"), turns(armature, "hips", "chest", "head"), strict=True):
        assert degrees_between(turn, motion.rotations[:, INDEX[name]]).max() < EXACT
    ours, truth = joints(armature), motion.positions()
    for finger in FINGERS:
        for start, end in (
            ("hand.L", f"{finger}1.L"),
            (f"{finger}1.R", f"{finger}2.R"),
            (f"{finger}2.L", f"{finger}3.L"),
        ):
            angles = angle_between(ours[end] - ours[start], truth[:, INDEX[end]] - truth[:, INDEX[start]])
            assert np.degrees(angles).max() < EXACT


def test_rotation_modes_inherit_settings_and_a_previous_pose_make_no_difference():
    random, motion = np.random.default_rng(1), wild()
    rig = skeleton("A", root=True, twists=True, loose_feet=True, legs_on_spine=True)
    plain, odd = build(rig), build(rig)
    modes = ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "AXIS_ANGLE", "QUATERNION")
    for number, bone in enumerate(odd.pose.bones):
        bone.rotation_quaternion, bone.location = random.normal(size=4), random.normal(0, 0.1, 3)
        bone.rotation_mode, bone.scale = modes[number % len(modes)], random.uniform(0.5, 2, 3)
        bone.bone.use_inherit_rotation, bone.bone.use_local_location = (random.random(2) < 0.5).tolist()
        bone.bone.inherit_scale = ("FULL", "NONE", "AVERAGE", "ALIGNED")[number % 4]
    for armature in (plain, odd):
        bake(take_of(motion), armature, Settings())
    assert [bone.rotation_mode for bone in odd.pose.bones] == [modes[n % len(modes)] for n in range(len(rig.names))]
    expected, found = joints(plain), joints(odd)
    assert limb_errors(found, motion).max() < EXACT
    assert max(np.abs(found[role] - expected[role]).max() for role in expected) < 1e-4


@pytest.mark.parametrize("mode", ["QUATERNION", "XYZ", "ZXY", "AXIS_ANGLE"])
def test_curves_never_jump_through_whole_turns(mode):
    armature = build(skeleton())
    armature.pose.bones["hips"].rotation_mode = mode
    bake(take_of(posed(200, hips=about(Z, np.linspace(0, 4.5 * np.pi, 200)))), armature, Settings())
    curves = [curve for curve in read_curves(armature) if curve.group == "hips" and "rotation" in curve.data_path]
    assert max(np.abs(np.diff(curve.values)).max() for curve in curves) < 0.7


def test_a_bent_rest_pose_bends_further_about_its_own_hinge():
    rig = skeleton("bent", pieces=True)
    armature = build(rig)
    bake(take_of(wild()), armature, Settings())
    top, middle, end = (rig.heads[rig.index[name]] for name in ("upper_arm.L", "forearm.L", "hand.L"))
    hinge = np.cross(middle - top, end - middle)
    upper, lower = turns(armature, "upper_arm_piece.L", "forearm.L")
    assert np.degrees(angle_between(rotate(upper, hinge), rotate(lower, hinge))).max() < 1


@pytest.mark.parametrize(
    ("build_as", "shares"),
    [
        ({}, {"forearm.L": 0.5}),
        ({"twists": True}, {"forearm.L": 0, "forearm_twist.L": 0.5}),
        ({"pieces": True}, {"forearm.L": 0, "forearm_piece.L": 0.5}),
    ],
)
def test_the_hands_roll_is_shared_along_the_forearm(build_as, shares):
    armature = build(skeleton(**build_as))
    bake(take_of(posed(hand_L=about(X, 1.5))), armature, Settings())
    for name, share in (shares | {"hand.L": 1}).items():
        assert twist_angle(turns(armature, name)[0], X) == pytest.approx(1.5 * share, abs=0.01)


def test_the_spine_bends_evenly_and_shoulders_lift_with_the_arms():
    armature = build(skeleton(spine=6))
    bake(take_of(posed(spine=about(X, 0.4), chest=about(X, 0.4), upper_arm_L=about(Y, -1.4))), armature, Settings())
    chain = turns(armature, "hips", *(f"spine{n}" for n in range(1, 6)), "chest", "shoulder.L", "shoulder.R")
    bends = np.diff([to_rotvec(turn)[0, 0] for turn in chain[:7]])
    assert 0.05 < bends.min() < bends.max() < 0.3
    assert degrees_between(chain[7], chain[6]) > 20
    assert degrees_between(chain[8], chain[6]) < EXACT


def test_only_the_parts_that_were_seen_are_keyed():
    motion = posed(hand_R=about(Y, 0.5), upper_arm_R=about(Y, 1.0))

    def keyed(*parts):
        armature = build(skeleton("A", root=True, fingers=("index",)))
        bake(take_of(replace(motion, confidence={part: np.ones(1) for part in parts})), armature, Settings())
        return armature

    assert keyed_bones(keyed("head")) == {"neck", "head"}
    assert keyed_bones(keyed("arm.R")) == {"shoulder.R", "upper_arm.R", "forearm.R"}
    assert keyed_bones(hand := keyed("hand.R")) == {"hand.R", "index1.R", "index2.R", "index3.R"}
    assert hand.pose.bones["hand.R"].rotation_quaternion.angle == pytest.approx(0.5, abs=0.3)


@pytest.mark.parametrize(
    "build_as", [{"shins": 1.4, "pose": "A"}, {"shins": 0.6, "pieces": True, "legs_on_spine": True}]
)
def test_planted_feet_neither_slide_nor_sink_and_knees_do_not_pop(build_as):
    rig, motion = skeleton(**build_as), walk()
    noise = np.cumsum(np.random.default_rng(0).normal(0, 0.002, motion.root.shape), 0)
    motion = replace(motion, root=motion.root * [1, 1.05, 1] + noise)
    armature = build(rig)
    found = {}
    for lock in (False, True):
        bake(take_of(motion), armature, Settings(foot_lock=lock))
        found[lock] = joints(armature)
    rest_height = rig.heads[rig.index["foot.L"], 2]
    assert_feet_planted(found[True], motion, rest_height, 1e-4)
    with pytest.raises(AssertionError):
        assert_feet_planted(found[False], motion, rest_height, 1e-3)
    loose, locked = (angle_between(at["shin.L"] - at["thigh.L"], at["foot.L"] - at["shin.L"]) for at in found.values())
    assert np.abs(np.diff(locked, 2)).max() < 1.5 * np.abs(np.diff(loose, 2)).max()
    assert (locked > 0.5 * loose).all()


@pytest.mark.parametrize("connect", [False, True])
def test_travel_goes_on_the_hips_on_the_root_or_nowhere(connect):
    armature, take = build(turned(skeleton(root=True), about(Z, np.pi / 2)), connect), take_of(walk(30))
    found = []
    for settings in (Settings(), Settings(root_motion=True), Settings(in_place=True)):
        bake(take, armature, settings)
        found.append(joints(armature))
    hips, root, in_place = found
    assert hips["hips"][-1, 0] == pytest.approx(0.435, abs=0.01)  # this rig faces +X
    assert np.allclose(root["foot.L"], hips["foot.L"], atol=1e-5)
    assert np.allclose(root["root"][:, :2], hips["hips"][:, :2], atol=1e-5)
    assert connect or np.allclose([*hips["root"].T, root["root"][:, 2]], 0, atol=1e-6)
    assert np.abs(in_place["hips"][:, :2]).max() < 1e-5
    assert np.allclose(in_place["hips"][:, 2], hips["hips"][:, 2], atol=1e-5)


def test_an_animal_needs_a_map_and_then_moves_from_its_own_rest_pose():
    rig = skeleton(fingers=())
    crouch = posed(
        hips=about(X, 1.5),
        thigh_L=about(X, -1.5),
        thigh_R=about(X, -1.5),
        upper_arm_L=about(Z, -1.5),
        upper_arm_R=about(Z, 1.5),
    )
    heads = crouch.positions()[0, [JOINTS.index(name.replace("spine1", "spine")) for name in rig.names]]
    armature = build(replace(rig, heads=heads, tails=heads + 0.05 * Z))
    standing = posed(
        2, upper_arm_L=about(Y, np.pi / 2), upper_arm_R=about(Y, -np.pi / 2), head=about(Z, np.array([0, 0.6]))
    )
    with pytest.raises(KeyposeError, match=r"not found.*four legs.*keypose map"):
        bake(take_of(standing), armature, Settings())
    store_map(armature, true_map(rig))
    bake(take_of(standing), armature, Settings())
    for role, places in joints(armature).items():
        assert np.allclose(places[0], heads[rig.index[true_map(rig)[role]]], atol=1e-4)
    assert degrees_between(turns(armature, "head")[0][1], about(Z, 0.6)) < EXACT
