"""What a bake does to the scene, and what it leaves alone."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.blender.armatures.bone_maps import choose_map, store_map, stored_map
from keypose_addon.blender.armatures.facing import body_axes, motion_to_world
from keypose_addon.blender.armatures.poser import Poser
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import add_sample_character, find_armature, open_character
from keypose_addon.cli import main
from keypose_addon.curves.curve import Curve, bone_path
from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import about
from keypose_addon.retarget.map_file import load_map, save_map
from keypose_addon.settings import Settings

from ..retarget.skeletons import Z, limb_errors, skeleton, take_of, true_map, walk, wild
from .scenes import build, joints, keyed_bones, place

pytestmark = [pytest.mark.blender, pytest.mark.usefixtures("empty_scene")]


@pytest.mark.parametrize(("fps", "frames"), [(0, 60), (24, 48), (29.97, 60)])
def test_a_second_stays_a_second_from_the_scenes_first_frame(fps, frames):
    armature, scene = build(skeleton()), bpy.context.scene
    scene.frame_start = 10
    baked = bake(take_of(walk(61)), armature, Settings(fps=fps))
    assert (baked.first_frame, baked.last_frame, scene.frame_end) == (10, 10 + frames, 10 + frames)
    assert scene.render.fps / scene.render.fps_base == pytest.approx(fps or 30)
    assert baked.action.name == "take"


def test_the_rest_pose_and_earlier_animation_are_kept_and_do_not_show_through():
    armature, motion = build(skeleton()), wild()
    rest = [bone.matrix_local.copy() for bone in armature.data.bones]
    stretch = Curve(bone_path("forearm.L", "location"), 0, np.array([1.0, 8]), np.array([0.0, 1]))
    in_strip = keys.write_action(armature, "Strip", [stretch])
    armature.animation_data.nla_tracks.new().strips.new("Strip", 1, in_strip)
    earlier = keys.write_action(armature, "Earlier", [replace(stretch, data_path=bone_path("shin.R", "location"))])
    bake(take_of(motion), armature, Settings())
    assert earlier.use_fake_user
    assert rest == [bone.matrix_local for bone in armature.data.bones]
    assert limb_errors(joints(armature), motion).max() < 0.1


def test_a_failed_bake_changes_nothing(tmp_path):
    armature, scene = build(skeleton()), bpy.context.scene
    save_map(tmp_path / "map.json", {"hips": "nowhere"})
    with pytest.raises(KeyposeError, match="no bone 'nowhere'"):
        bake(take_of(wild()), armature, Settings(fps=60, map=str(tmp_path / "map.json")))
    assert (len(bpy.data.actions), scene.render.fps, scene.frame_end, stored_map(armature)) == (0, 30, 250, None)


def test_any_characters_may_be_in_a_bones_name():
    rig, motion = skeleton(), wild()
    armature = build(replace(rig, names=tuple(f'"]\\é\t{name}' for name in rig.names)))
    bake(take_of(motion), armature, Settings())
    assert limb_errors(joints(armature), motion).max() < 0.1


def test_a_map_file_is_used_and_stays_with_the_armature(tmp_path):
    armature = build(skeleton())
    save_map(tmp_path / "map.json", {"hips": "hips", "head": "neck"})
    bake(take_of(wild()), armature, Settings(map=str(tmp_path / "map.json")))
    bake(take_of(wild()), armature, Settings())
    assert keyed_bones(armature) == {"hips", "spine1", "chest", "neck"}
    armature.data.bones["neck"].name = "throat"
    assert "found afresh" in choose_map(armature).warnings[0]
    store_map(armature, None)
    assert not choose_map(armature).warnings


def test_constraints_that_would_override_the_keys_are_named():
    armature = build(skeleton(root=True))
    for name, enabled in (("shin.L", True), ("shin.R", False)):
        constraint = armature.pose.bones[name].constraints.new("IK")
        constraint.name, constraint.target, constraint.subtarget = "Leg IK", armature, "root"
        constraint.chain_count, constraint.enabled = 2, enabled
    (warning,) = bake(take_of(wild()), armature, Settings()).warnings
    assert "'Leg IK' on shin.L" in warning
    assert "shin.R" not in warning


def test_a_linked_rig_is_refused_and_its_override_keeps_the_bake(tmp_path):
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {build(skeleton("A"))})
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, loaded):
        loaded.objects = ["Rig"]
    scene, motion = bpy.context.scene, wild()
    scene.collection.objects.link(loaded.objects[0])
    with pytest.raises(KeyposeError, match="Library Override"):
        bake(take_of(motion), loaded.objects[0], Settings())
    override = loaded.objects[0].override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
    bake(take_of(motion), override, Settings(fps=30))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    open_character(tmp_path / "shot.blend")
    assert limb_errors(joints(find_armature()), motion).max() < 0.1


def test_one_frame_is_shown_without_keys():
    armature, motion = build(skeleton("A")), wild(1)
    poser = Poser(armature, Settings())
    poser.show(poser.solve(motion))
    assert limb_errors(joints(armature, frames=[1]), motion).max() < 0.1
    assert armature.animation_data is None


def test_the_motions_space_is_found_in_the_world():
    armature, take = build(skeleton("A", shins=1.3)), take_of(wild())
    place(armature, about(Z, np.pi / 2), 2.0)
    assert np.allclose(body_axes(armature), [[1, 0, 0], [0, 0, 1]], atol=1e-6)
    bake(take, armature, Settings())
    matrix, found = motion_to_world(armature, take, Settings()), joints(armature)
    assert np.allclose(
        take.motion.root @ matrix[:3, :3].T + matrix[:3, 3], (found["thigh.L"] + found["thigh.R"]) / 2, atol=1e-4
    )


def test_keys_can_be_replaced_within_a_range_and_read_back():
    owner = bpy.data.objects.new("Empty", None)
    handles = np.array([[[0.5, 0], [1.5, 0]], [[8.0, 3], [10, 3]]])
    keys.write_action(
        owner, "Take", [Curve("location", 1, np.array([1.0, 9]), np.array([0.0, 3]), "G", "BEZIER", handles)]
    )
    assert np.allclose(keys.read_curves(owner)[0].handles, handles)
    keys.write_curves(owner, [Curve("location", 1, np.array([5.0, 9]), np.array([7.0, 8]))], keep_outside=True)
    (curve,) = keys.read_curves(owner)
    assert (curve.group, curve.frames.tolist(), curve.values.tolist()) == ("G", [1, 5, 9], [0, 7, 8])
    keys.remove_curves(owner, ["location"])
    assert keys.read_curves(owner) == []


def test_the_sample_character_joins_the_scene():
    other = build(skeleton())
    armature = add_sample_character()
    assert {armature, other, *armature.children} == set(bpy.context.scene.objects)
    assert find_armature() == armature == bpy.context.active_object
    with pytest.raises(KeyposeError, match="Use 'Rig'"):
        find_armature("rig")


@pytest.mark.parametrize("suffix", [".blend", ".glb", ".gltf", ".vrm", ".fbx", ".obj"])
def test_a_damaged_character_file_is_one_clear_line(tmp_path, capfd, suffix):
    path = tmp_path / f"damaged{suffix}"
    path.write_bytes(b"glTF and then nothing of use" * 9)
    capfd.readouterr()
    assert main(["map", str(path)]) == 2
    output, errors = capfd.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert path.name in errors


def test_a_file_without_an_armature_is_refused(tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "bare.blend"))
    with pytest.raises(KeyposeError, match=r"bare\.blend: it holds no armature"):
        open_character(tmp_path / "bare.blend")


def test_the_map_command_shows_and_saves(tmp_path, capfd):
    rig = skeleton(legs=False)
    build(rig)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "rig.blend"))
    assert main(["map", str(tmp_path / "rig.blend"), "-o", str(tmp_path / "map.json")]) == 0
    lines = [line.split(maxsplit=1) for line in capfd.readouterr().out.splitlines()]
    assert ["spine", "spine1"] in lines
    assert ["thigh.L", "(not found)"] in lines
    assert load_map(tmp_path / "map.json") == (true_map(rig), {})
