"""Characters made by other programs, Rigify, and the round trip through each exported format."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation.keys import read_curves
from keypose_addon.blender.armatures.bone_maps import choose_map
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.export.outputs import write_output
from keypose_addon.blender.scene.open_file import require_addon
from keypose_addon.capture.landmarks import BLENDSHAPES
from keypose_addon.errors import KeyposeError
from keypose_addon.files import sample_file
from keypose_addon.geometry import about, angle_between, inverse, length, to_rotvec
from keypose_addon.retarget.bvh.from_bvh import load_bvh_motion
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import INDEX

from ..retarget.skeletons import X, Z, limb_errors, posed, skeleton, take_of, turned, walk, wild
from .scenes import assert_feet_planted, build, disguise, evaluated, joints, keyed_bones, place, turns

pytestmark = pytest.mark.blender
HUMANOIDS = (
    "bip01_rocketbox_Male_Adult_04.fbx",
    "blender_names_Warrior.glb",
    "khronos_CesiumMan.glb",
    "mixamo_Xbot.glb",
    "mixamo_walking.fbx",
    "rpm_male_clothed.glb",
    "unreal_names_male.glb",
)


def check_poses(armature, turn=None, tolerance=0.1, **settings):
    poses, steps = wild(6), walk(24)
    assert not bake(take_of(poses), armature, Settings(fps=30, **settings)).warnings
    assert limb_errors(joints(armature, turn=turn), poses).max() < tolerance
    bake(take_of(steps), armature, Settings(fps=30, **settings))
    rest = armature.matrix_world @ armature.data.bones[choose_map(armature).bones["foot.L"]].head_local
    assert_feet_planted(joints(armature), steps, rest.z, 0.002)


def check_as_it_is_and_disguised(path):
    open_character(path)
    armature = find_armature()
    for mesh in [each for each in bpy.data.objects if each.type == "MESH"]:
        bpy.data.objects.remove(mesh)  # skinning is most of the time that a frame takes
    named = choose_map(armature).bones
    check_poses(armature)
    renamed = disguise(armature)
    place(armature, about(Z, 2.0), 0.37)
    assert choose_map(armature).bones == {role: renamed[name] for role, name in named.items()}
    check_poses(armature, about(Z, 2.0))


@pytest.mark.parametrize("name", ["sample", "sample_t_pose", "sample_child", "sample_tall", "sample_stout"])
def test_sample_rigs(name):
    check_as_it_is_and_disguised(sample_file(f"{name}.blend"))


@pytest.mark.parametrize("name", HUMANOIDS)
def test_other_peoples_rigs(shared, name):
    check_as_it_is_and_disguised(shared / "rigs" / name)


def test_the_fox_is_not_guessed_at(shared):
    open_character(shared / "rigs" / "khronos_Fox.glb")
    with pytest.raises(KeyposeError, match="four legs"):
        bake(take_of(wild()), find_armature(), Settings())


@pytest.fixture(scope="module")
def rigify_file(generate_rigify):
    return generate_rigify("basic_human")


def test_rigify_through_its_fk_and_ik_controls(rigify_file):
    open_character(rigify_file)
    check_poses(find_armature("metarig"))
    rig = find_armature("rig")
    rig.pose.bones["foot_heel_ik.L"].rotation_euler.x = rig.pose.bones["forearm_tweak.R"].location.x = 0.4
    objects, found = set(bpy.data.objects), {}
    for mode in ("fk", "ik"):
        check_poses(rig, tolerance=0.5, rigify=mode)
        assert rig.pose.bones["thigh_parent.L"]["IK_FK"] == (mode == "fk")
        assert {"torso", "hips", "chest", "head", "shin_fk.L", "hand_ik.R", "thigh_ik_target.L"} < keyed_bones(rig)
        assert not any(name.startswith(("ORG", "MCH", "DEF")) for name in keyed_bones(rig))
        bake(take_of(wild(4)), rig, Settings(rigify=mode))
        found[mode] = np.array(turns(rig, "DEF-spine", "DEF-spine.003", "DEF-spine.006", "DEF-hand.L", "DEF-toe.R"))
    assert np.degrees(length(to_rotvec(found["fk"] @ inverse(found["ik"])))).max() < 0.5
    assert np.allclose(found["fk"][2], wild(4).rotations[:, INDEX["head"]], atol=0.002)
    assert set(bpy.data.objects) == objects


def test_rigify_with_every_bone_renamed(rigify_file):
    open_character(rigify_file)
    rig = find_armature("rig")
    deforming = {role: rig.data.bones[name.replace("ORG-", "DEF-")] for role, name in choose_map(rig).bones.items()}
    for number, bone in enumerate(list(rig.data.bones)):
        bone.name = f"zq{number}"
    place(rig, about(Z, 2.0), 0.01)
    for mode in ("fk", "ik"):
        assert not bake(take_of(wild(4)), rig, Settings(fps=30, rigify=mode)).warnings
        places = joints(rig, {role: bone.name for role, bone in deforming.items()}, about(Z, 2.0))
        assert limb_errors(places, wild(4)).max() < 0.5


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
def test_an_exported_rigify_rig_keeps_its_motion_and_takes_a_new_one(rigify_file, tmp_path, suffix):
    open_character(rigify_file)
    bake(take_of(wild(3)), find_armature("rig"), Settings(fps=30))
    write_output(tmp_path / f"rigify{suffix}", [find_armature("rig")])
    open_character(tmp_path / f"rigify{suffix}")
    rig = find_armature()
    first = round(rig.animation_data.action.frame_range[0])
    assert limb_errors(joints(rig, frames=range(first, first + 3)), wild(3)).max() < 0.5
    check_poses(rig)  # although its limbs now hang from nothing, or from what is left of the mechanism
    assert np.allclose(*turns(rig, "DEF-spine.003", "DEF-breast.L"), atol=1e-3)


@pytest.mark.parametrize("suffix", [".blend", ".glb", ".fbx", ".bvh"])
@pytest.mark.parametrize("nla", [False, True])
def test_exports_come_back_as_the_same_motion(empty_scene, tmp_path, suffix, nla):
    # Built as Mixamo's characters are: in centimetres with Y up, in an object that undoes both.
    armature = build(turned(skeleton("A", root=True, twists=True, fingers=("index",)), about(X, -np.pi / 2), 100))
    place(armature, about(X, np.pi / 2), 0.01, (0, 0, 0))
    bpy.ops.mesh.primitive_cube_add()
    bpy.context.object.parent = armature
    bpy.context.object.modifiers.new("Skin", "ARMATURE").object = armature
    bpy.context.object.vertex_groups.new(name="hips").add(range(8), 1, "REPLACE")
    bake(take_of(wild(3, seed=5)), armature, Settings())
    bake(take_of(wild(5)), armature, Settings(nla=nla))
    names, path = choose_map(armature).bones, tmp_path / f"out{suffix}"
    expected = joints(armature, names)
    write_output(path, [armature])
    assert list(tmp_path.iterdir()) == [path]
    if suffix == ".bvh":
        bpy.ops.wm.read_homefile(use_empty=True)
        require_addon("io_anim_bvh")
        bpy.ops.import_anim.bvh(filepath=str(path))
    else:
        open_character(path)
    armature = find_armature()
    first = round(armature.animation_data.action.frame_range[0]) if suffix != ".blend" else 1
    found = joints(armature, names, frames=range(first, first + 5))
    assert max(np.abs(found[role] - expected[role]).max() for role in names) < 2e-4


def test_an_exported_bvh_retargets_to_the_same_motion(empty_scene, tmp_path):
    first, second, motion = build(skeleton("A", spine=3)), build(skeleton("bent", shins=1.2)), walk(20)
    bake(take_of(motion), first, Settings(foot_lock=False))
    write_output(tmp_path / "walk.bvh", [first])
    bake(take_of(load_bvh_motion(tmp_path / "walk.bvh", Settings())), second, Settings(foot_lock=False))
    assert limb_errors(joints(second), motion).max() < 0.1
    head = evaluated(second, {"head": "head"})["head"] @ np.linalg.inv(second.data.bones["head"].matrix_local)
    assert angle_between(head[:, :3, 2], Z).max() < 0.002


@pytest.mark.parametrize("suffix", [".glb", ".fbx"])
def test_exports_carry_the_face(tmp_path, suffix):
    open_character(None)
    motion = posed(3)
    face = np.zeros((3, len(BLENDSHAPES)))
    face[:, BLENDSHAPES.index("jawOpen")] = (0, 0.4, 0.8)
    motion = replace(motion, face=face, confidence=motion.confidence | {"face": np.ones(3)})
    bpy.data.batch_remove([bpy.data.objects["Body"], bpy.data.objects["Hair"]])
    bake(take_of(motion), find_armature(), Settings(fps=30))
    write_output(tmp_path / f"face{suffix}", [find_armature()])
    open_character(tmp_path / f"face{suffix}")
    (curve,) = [each for each in read_curves(bpy.data.shape_keys[0]) if "jawOpen" in each.data_path]
    assert np.allclose(curve.values, (0, 0.4, 0.8), atol=0.01)
