"""Touches, clearance and supports, judged on the mesh as Blender evaluates it."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

from benchmarks.contact_mesh import Surface
from benchmarks.contact_poses import Performance, floor_work, touching
from benchmarks.contacts import OFF, measure
from keypose_addon.blender.armatures.bone_maps import choose_map
from keypose_addon.blender.armatures.rig import read_rig
from keypose_addon.blender.armatures.skin import read_skin
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.export.outputs import write_output
from keypose_addon.geometry import about, length
from keypose_addon.retarget.bvh.from_bvh import load_bvh_motion
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import PARTS

from ..retarget.skeletons import X, Y, Z, limb_errors, posed, skeleton, take_of, walk
from .scenes import build, joints, place

pytestmark = pytest.mark.blender
SAMPLES = Path(__file__).resolve().parents[2] / "sample_rigs"
PERFORMANCES = touching() | floor_work()


def sample(name):
    open_character(SAMPLES / f"sample_{name}.blend")
    return find_armature()


def first_half(name):
    whole = PERFORMANCES[name]
    return Performance(whole.motion.at(whole.motion.times[:25]), whole.touches, whole.during[:25])


def held(name):
    """Two frames from the middle."""
    whole = PERFORMANCES[name]
    return Performance(
        replace(whole.motion.at(whole.motion.times[[24, 24]]), times=np.arange(2) / 30),
        whole.touches,
        whole.during[[24, 24]],
    )


@pytest.mark.parametrize(
    ("rig", "names"),
    [("child", ("nose", "knees", "pinch")), ("stout", ("hips", "swinging arms")), ("tall", ("claps",))],
)
def test_hands_meet_what_they_met_and_stay_outside_without_a_jolt(rig, names):
    surface = Surface(sample(rig))
    for name in names:
        off, on = (measure(first_half(name), surface, Settings(fps=30, **flags)) for flags in (OFF, {}))
        most = 0.005 if name == "pinch" else 0.01
        assert max(on["gap"], default=0) < most, name
        assert max(on["depth"]) < 0.01, name
        assert max(on["jolt"]) < max(off["jolt"]) + 1.5, name
        assert max(off["gap"] + off["depth"]) > most, f"{name} needs no mending on this rig"


@pytest.mark.parametrize(("rig", "names"), [("child", ("all fours", "pull-up")), ("stout", ("sitting", "push-up"))])
def test_supports_rest_on_the_floor_and_stay_still(rig, names):
    surface = Surface(sample(rig))
    for name in names:
        found = measure(first_half(name), surface, Settings(fps=30))
        assert max(found["floor"], default=0) < 0.02, name
        assert max(found["sunk"]) < 0.02, name
        assert np.mean(found["slip"] or 0) < 0.02, name


def test_each_switch_does_its_own_part_and_all_off_point_exactly():
    surface = Surface(sample("child"))
    for switch, name, figure in (
        ("touch", "knees", "gap"),
        ("collisions", "cheek", "depth"),
        ("supports", "all fours", "sunk"),
    ):
        alone, others = (
            OFF | {switch: True},
            {"collisions": False, "touch": False} if switch == "collisions" else {switch: False},
        )
        assert max(measure(held(name), surface, Settings(fps=30, **alone))[figure]) < 0.02
        assert max(measure(held(name), surface, Settings(fps=30, **others))[figure]) > 0.02
    bake(take_of(motion := held("hips").motion), surface.armature, Settings(fps=30, foot_lock=False, **OFF))
    assert limb_errors(joints(surface.armature), motion).max() < 0.01


def test_legs_that_cross_stay_out_of_each_other():
    motion, armature = posed(2, thigh_L=about(Y, 0.13) @ about(X, -0.04), thigh_R=about(Y, -0.13)), sample("stout")
    for collisions in (False, True):
        bake(take_of(motion), armature, Settings(fps=30, collisions=collisions))
        at = joints(armature)
        assert (length(at["foot.L"] - at["foot.R"]).min() > 0.07) == collisions


def test_keys_do_not_depend_on_the_objects_place_or_the_pose_it_was_left_in():
    armature, take = sample("stout"), take_of(held("chest").motion)
    bake(take, armature, Settings(fps=30))
    before = joints(armature)
    place(armature, about(Z, 2.0), 0.01, (0, 0, 0))
    bake(take, armature, Settings(fps=30))
    after = joints(armature, turn=about(Z, 2.0))
    assert max(np.abs(100 * after[role] - before[role]).max() for role in before) < 0.004


def test_skin_is_read_at_rest_with_its_modifiers_and_again_when_it_changes():
    armature = sample("child")
    bpy.data.objects["Hair"].hide_render = True
    plain = read_skin(armature, rig := read_rig(armature))
    assert read_skin(armature, rig) is plain
    armature.pose.bones["LeftArm"].rotation_quaternion = (0.7, 0.7, 0, 0)
    bpy.data.objects["Body"].modifiers.new("Padding", "DISPLACE").strength = 0.02
    padded = read_skin(armature, rig)
    assert np.allclose(np.ptp(padded.points, axis=0)[0] - np.ptp(plain.points, axis=0)[0], 0.02, atol=0.006)
    assert armature.data.pose_position == "POSE"


def test_a_bvh_with_its_own_proportions_keeps_its_clap(tmp_path):
    bake(take_of(first_half("claps").motion), tall := sample("tall"), Settings(fps=30))
    write_output(tmp_path / "claps.bvh", [tall])
    claps = replace(first_half("claps"), motion=load_bvh_motion(tmp_path / "claps.bvh", Settings()))
    wrists = np.array([joints(tall)[f"hand.{side}"][9] for side in "LR"])
    loaded = (claps.motion.positions() + claps.motion.misfit)[9, [PARTS[f"hand.{side}"][0] for side in "LR"]]
    assert length(loaded[0] - loaded[1]) == pytest.approx(length(wrists[0] - wrists[1]) * 0.83 / 1.01, abs=0.003)
    surface = Surface(sample("child"))
    off, on = (max(measure(claps, surface, Settings(fps=30, **flags))["gap"]) for flags in (OFF, {}))
    assert on < 0.015 < off


def test_a_pinch_closes_in_a_clip_of_a_hand_alone():
    pinch = held("pinch")
    alone = replace(pinch.motion, confidence={"hand.L": np.ones(2)}, contacts=None)
    assert max(measure(replace(pinch, motion=alone), Surface(sample("child")), Settings(fps=30))["gap"]) < 0.005


@pytest.mark.usefixtures("empty_scene")
def test_feet_are_locked_on_a_box_that_a_bvh_shows(tmp_path):
    steps = walk(90)
    rise = 0.3 * (steps.times > 1.5)[:, None] * Z
    first, second = build(skeleton()), build(skeleton("A", shins=1.3))
    bake(take_of(replace(steps, root=steps.root + rise)), first, Settings(foot_lock=False))
    write_output(tmp_path / "box.bvh", [first])
    standing = steps.contacts[:, 0, 0].astype(bool) & (np.abs(steps.times - 2.3) < 0.2)
    for supports in (False, True):
        settings = Settings(supports=supports)
        bake(take_of(load_bvh_motion(tmp_path / "box.bvh", settings)), second, settings)
        ankle = joints(second)["foot.L"][standing]
        assert (np.ptp(ankle, axis=0).max() < 0.001) == supports
    assert ankle[0, 2] == pytest.approx(0.075 + 0.3 * (0.42 + 1.3 * 0.41) / 0.83, abs=0.015)


@pytest.mark.parametrize("frames", [1, 2, 3])
@pytest.mark.parametrize("missing", [(), ("hand.L", "hand.R"), ("arm.R", "hand.R", "leg.L", "head")])
@pytest.mark.usefixtures("empty_scene")
def test_a_few_frames_of_some_parts_bake_on_a_bare_rig(frames, missing):
    armature = build(skeleton("A", fingers=("index",)))
    for name in ("hips", "push-up"):
        motion = PERFORMANCES[name].motion.at(np.arange(24, 24 + frames) / 30).from_time(0.8)
        motion = replace(motion, confidence={part: np.ones(frames) for part in PARTS if part not in (*missing, "face")})
        bake(take_of(motion), armature, Settings())
        assert length(joints(armature)["hand.L"] - motion.positions()[:, PARTS["hand.L"][0]]).max() < 0.1


def test_rigify_keeps_its_hands_on_its_own_skin(generate_rigify):
    open_character(generate_rigify("basic_human"))
    rig, radii = find_armature("rig"), {"hips": 0.26, "hand.L": 0.04, "forearm.L": 0.05, "foot.L": 0.06}
    names = choose_map(rig).bones
    for role, radius in radii.items():
        bone = rig.data.bones[names[role].replace("ORG-", "DEF-")]
        bpy.ops.mesh.primitive_uv_sphere_add(radius=radius, location=(bone.head_local + bone.tail_local) / 2)
        ball = bpy.context.object
        ball.vertex_groups.new(name=bone.name).add(range(len(ball.data.vertices)), 1, "REPLACE")
        ball.modifiers.new("Skin", "ARMATURE").object = rig
    surface = Surface(rig)
    assert max(measure(held("hips"), surface, Settings(fps=30, **OFF))["depth"]) > 0.03
    for mode in ("fk", "ik"):
        bake(take_of(held("hips").motion), rig, Settings(fps=30, rigify=mode))
        bpy.context.scene.frame_set(1)
        surface.look()
        assert max(surface.depth("L"), surface.gap("hand.L", "trunk")) < 0.015


def test_an_arm_that_spins_while_straight_is_not_whipped_round():
    spin = np.where(np.arange(30) < 15, 0, 1.7)
    arm = about(Y, 1.6) @ about(X, spin)
    motion, armature = posed(30, upper_arm_L=arm, forearm_L=about(Z, -0.05), hand_L=about(X, -spin)), sample("stout")
    bake(take_of(motion), armature, Settings(fps=30))
    wrist = joints(armature)["hand.L"]
    assert wrist[:, 0].min() > joints(armature)["upper_arm.L"][0, 0] + 0.04
    assert length(np.diff(wrist, 2, 0)).max() < 0.025
