"""What leaves as .glb or .fbx is the character that Blender shows, as other programs read it."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation.keys import write_action
from keypose_addon.blender.armatures.bone_maps import store_map
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.export.outputs import write_output
from keypose_addon.curves.curve import Curve, bone_path
from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import about
from keypose_addon.settings import Settings

from ..blender.scenes import build, evaluated, place
from ..retarget.skeletons import X, Z, posed, skeleton, take_of, true_map, walk, wild
from .characters import add_key, everything, figure, gap, on_joints, shown_skin, skinned, with_face
from .readers import read

pytestmark = pytest.mark.blender
both_formats = pytest.mark.parametrize("suffix", [".glb", ".fbx"])
AT_30 = Settings(fps=30)
CLOSE = 2e-4  # metres


def exported(armature, path, **settings):
    before = everything()
    warnings = write_output(path, [armature], settings=Settings(**settings))
    assert everything() == before
    return warnings


def assert_joints_match(found, armature, frames):
    names = {name: name for name in found.parents if name in armature.data.bones}
    for name, matrices in evaluated(armature, names, [bpy.context.scene.frame_start + each for each in frames]).items():
        assert np.abs(found.places(name) - matrices[:, :3, 3]).max() < CLOSE, name
        rest = armature.matrix_world @ armature.data.bones[name].head_local
        assert np.abs(found.places(name, at_rest=True) - rest).max() < CLOSE, name


def textured(body, name, colour, shader):
    """As a .glb's pictures come: in the file, with no path."""
    image, material = bpy.data.images.new("picture", 4, 4), bpy.data.materials.new(name)
    image.pixels = (*colour, 1) * 16
    image.pack()
    material.use_nodes = True
    tree = material.node_tree
    picture, surface = tree.nodes.new("ShaderNodeTexImage"), tree.nodes.new(shader)
    picture.image = image
    tree.links.new(picture.outputs["Color"], surface.inputs[0])
    tree.links.new(surface.outputs[0], tree.get_output_node("ALL").inputs["Surface"])
    body.data.materials.append(material)


@both_formats
def test_each_material_keeps_its_own_texture_lit_or_not(empty_scene, tmp_path, suffix):
    armature, body = figure()
    colours = {"red": (1, 0, 0), "blue": (0, 0, 1), "unlit": (0, 1, 0)}
    for name, colour in colours.items():
        textured(body, name, colour, "ShaderNodeBackground" if name == "unlit" else "ShaderNodeBsdfPrincipled")
    for face in body.data.polygons:
        face.material_index = face.index % 3
    exported(armature, tmp_path / "source.glb", takes="one")
    open_character(tmp_path / "source.glb")
    bake(take_of(wild(2)), find_armature(), AT_30)
    assert exported(find_armature(), tmp_path / f"out{suffix}") == ()
    textures = read(tmp_path / f"out{suffix}").textures
    assert {name: tuple(np.array(each.convert("RGB"))[0, 0] / 255) for name, each in textures.items()} == colours


def test_a_missing_texture_is_named(empty_scene, tmp_path):
    armature, body = figure()
    textured(body, "skin", (1, 0, 0), "ShaderNodeBsdfPrincipled")
    gone = bpy.data.images.new("gone", 1, 1)
    gone.source, gone.filepath = "FILE", str(tmp_path / "gone.png")
    body.data.materials[0].node_tree.nodes["Image Texture"].image = gone
    empty_scene.frame_end = 2
    (warning,) = exported(armature, tmp_path / "out.fbx")
    assert "missing: gone.png" in warning


@both_formats
def test_modifiers_are_applied_beside_shape_keys(empty_scene, tmp_path, suffix):
    armature = build(skeleton("A", fingers=()))
    body = on_joints(armature, lambda name: name.endswith(".L"))
    for name in [group.name.replace(".L", ".R") for group in body.vertex_groups]:
        body.vertex_groups.new(name=name)
    add_key(body, "jawOpen", range(8), (0.03, 0, -0.1))
    add_key(body, "muscles", range(8, 16), (0, 0.1, 0)).value = 0.5
    for kind in ("SUBSURF", "MIRROR"):
        body.modifiers.new(kind, kind)
        body.modifiers.move(len(body.modifiers) - 1, 0)
    bake(take_of(with_face(wild(3), jawOpen=(0.44, 0.6, 0.9))), armature, AT_30)
    assert exported(armature, tmp_path / f"out{suffix}") == ()
    found = read(tmp_path / f"out{suffix}", frames=range(3), skin=True)
    assert gap(found.skin, shown_skin(2)) < CLOSE
    assert found.resting_face == pytest.approx({"jawOpen": 0, "muscles": 0.5})
    assert found.weights("jawOpen") == pytest.approx((0.44, 0.6, 0.9), abs=1e-4)
    assert found.weights("muscles") == pytest.approx(0.5)


@pytest.mark.parametrize("kind", ["MIRROR", "DECIMATE"])
def test_a_shape_key_survives_a_modifier_that_it_changes(empty_scene, tmp_path, kind):
    armature = build(skeleton("A", fingers=()))
    body = skinned(armature, {"head": (np.array([0.1, 0, 1.6]), 0.1)})
    import bmesh  # only there once bpy is loaded

    opened = bmesh.new()
    opened.from_mesh(body.data)
    opened.faces.remove(opened.faces[:][0])  # the one on the mirror's plane
    opened.to_mesh(body.data)
    add_key(body, "jawOpen", range(8), (0.002, 0, -0.2))  # off the mirror's plane, so that the seam opens
    body.modifiers.new(kind, kind)
    body.modifiers.move(1, 0)
    bake(take_of(with_face(posed(2), jawOpen=1)), armature, AT_30)
    warnings = exported(armature, tmp_path / "out.glb")
    assert ["approximate" in each for each in warnings] == [True] * (kind == "DECIMATE")
    found = read(tmp_path / "out.glb", frames=[1], skin=True)
    assert gap(found.skin, shown_skin(1)) < 0.0021 and found.resting_face == {"jawOpen": 0}


@both_formats
def test_props_stay_on_their_bones_on_a_character_of_any_place_and_size(empty_scene, tmp_path, suffix):
    armature, body = figure()
    bpy.ops.mesh.primitive_cone_add(vertices=5, radius1=0.05, depth=0.6, location=(0.1, 0, 0.2), rotation=(1, 0, 0))
    sword = bpy.context.object
    sword.name, sword.parent, sword.parent_type, sword.parent_bone = "hand.R", armature, "BONE", "hand.R"
    sword.scale = (-1, 2, 1)
    spare = on_joints(armature, name="Spare outfit")
    spare.hide_render = spare.hide_viewport = True
    place(armature, about(Z, 2.0) @ about(X, 0.2), 1.7)
    bake(take_of(wild(3)), armature, AT_30)
    bpy.context.view_layer.objects.active = armature
    bpy.ops.object.mode_set(mode="POSE")
    exported(armature, tmp_path / f"out{suffix}")
    found = read(tmp_path / f"out{suffix}", frames=range(3), skin=True)
    assert_joints_match(found, armature, range(3))
    assert found.meshes == 2 and gap(found.skin, shown_skin(2, [body, sword])) < CLOSE


@both_formats
def test_every_clip_is_kept_with_its_own_face_also_through_a_second_bake(empty_scene, tmp_path, suffix):
    armature, body = figure()
    add_key(body, "jawOpen", range(8), (0, 0, -0.1))
    nod = write_action(
        armature, "nod", [Curve(bone_path("head", "location"), 0, np.array([5.0, 20]), np.array([0, 0.1]))]
    )
    nod.use_fake_user = True
    hands = {}
    for name, jaw in (("first", 0.3), ("second", None), ("third", 0.8)):
        motion = wild(4, seed=len(hands))
        bake(replace(take_of(with_face(motion, jawOpen=jaw) if jaw else motion), source=Path(name)), armature, AT_30)
        hands[name] = evaluated(armature, {"hand": "hand.L"})["hand"][:, :3, 3]
    exported(armature, tmp_path / f"one{suffix}", takes="one")
    assert list(read(tmp_path / f"one{suffix}").clips) == ["third"]
    exported(armature, tmp_path / f"all{suffix}")

    open_character(tmp_path / f"all{suffix}")
    bake(take_of(wild(2)), find_armature(), Settings(fps=60))
    exported(find_armature(), path := tmp_path / f"again{suffix}")
    found = read(path, "nod", frames=[0])
    assert next(iter(found.clips)) == "take" and found.resting_face == {"jawOpen": 0}
    assert found.clips == pytest.approx({"take": 1 / 30, "nod": 0.5} | dict.fromkeys(hands, 0.1), abs=1e-4)
    assert np.allclose(found.places("hand.L"), found.places("hand.L", at_rest=True), atol=CLOSE)
    for name, jaw in (("first", 0.3), ("second", 0), ("third", 0.8)):
        found = read(path, name, frames=range(4), validate=False)
        assert np.abs(found.places("hand.L") - hands[name]).max() < CLOSE
        assert found.weights("jawOpen") == pytest.approx(jaw, abs=1e-4)


def test_another_characters_clips_stay_out(empty_scene, tmp_path):
    (ours, _), (theirs, _) = figure(), figure()
    bake(replace(take_of(wild(2)), source=Path("theirs")), theirs, AT_30)
    bake(take_of(wild(2)), ours, Settings(nla=True))
    exported(ours, tmp_path / "out.glb")
    found = read(tmp_path / "out.glb")
    assert list(found.clips) == ["take"] and found.meshes == 1


def test_a_failed_export_leaves_the_scene_and_the_old_file(empty_scene, tmp_path):
    armature, _ = figure()
    for _ in range(2):
        bake(take_of(wild(2)), armature, AT_30)
    (tmp_path / "out.fbx").write_text("old")
    before, calls = everything(), []

    def cancel(stage, share):
        calls.append(share)
        if len(calls) == 3:  # within the second clip
            raise KeyposeError("Export", "it was cancelled", "Start it again")

    with pytest.raises(KeyposeError, match="cancelled"):
        write_output(tmp_path / "out.fbx", [armature], cancel)
    assert everything() == before and [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_the_deform_bones_of_any_control_rig_leave_as_one_body(empty_scene, tmp_path):
    rig = skeleton("A", fingers=())
    controls = replace(rig, names=tuple(f"c_{name}" for name in rig.names))
    parents = (*rig.parents, *[-1] * len(rig.names))
    doubled = {key: np.concatenate([getattr(rig, key)] * 2) for key in ("heads", "tails", "axes")}
    armature = build(replace(rig, names=controls.names + rig.names, parents=parents, **doubled))
    for name in rig.names:
        armature.data.bones[f"c_{name}"].use_deform = False
        constraint = armature.pose.bones[name].constraints.new("COPY_TRANSFORMS")
        constraint.target, constraint.subtarget = armature, f"c_{name}"
    store_map(armature, {role: f"c_{name}" for role, name in true_map(rig).items()})
    bake(take_of(wild(2)), armature, AT_30)
    exported(armature, tmp_path / "out.glb")
    found = read(tmp_path / "out.glb", frames=range(2))
    assert found.parents == {
        name: rig.names[up] if up >= 0 else None for name, up in zip(rig.names, rig.parents, strict=True)
    }
    assert_joints_match(found, armature, range(2))


@pytest.fixture(scope="module")
def rigify_file(generate_rigify):
    return generate_rigify("basic_human")


@pytest.mark.parametrize(("suffix", "renamed"), [(".glb", False), (".fbx", False), (".glb", True)])
def test_rigify_leaves_as_one_tree_under_a_root_that_travels(rigify_file, tmp_path, suffix, renamed):
    open_character(rigify_file)
    rig = find_armature("rig")
    bones = {bone.name: bone for bone in rig.data.bones}
    for number, bone in enumerate(bones.values()):
        bone.name, bone.bbone_segments = f"zq{number}" if renamed else bone.name, 1  # engines have no bendy bones
    body = on_joints(rig)
    bake(take_of(walk(20)), rig, AT_30)
    write_output(tmp_path / f"out{suffix}", [rig], settings=Settings(root_motion=True))
    found, root = read(tmp_path / f"out{suffix}", frames=(0, 19), skin=True), bones["root"].name
    assert found.tops == [root] and len(found.parents) == 1 + sum(bone.use_deform for bone in bones.values())
    for child, parent in (
        ("DEF-spine", "root"), ("DEF-thigh.L", "DEF-spine"), ("DEF-shoulder.R", "DEF-spine.003"),
        ("DEF-upper_arm.L", "DEF-shoulder.L"), ("DEF-hand.L", "DEF-forearm.L.001"), ("DEF-breast.L", "DEF-spine.003"),
    ):  # fmt: skip
        assert found.parents[bones[child].name] == bones[parent].name
    assert np.diff(found.places(root), axis=0)[0, 1] < -0.25
    del found.parents[root]
    assert_joints_match(found, rig, (0, 19))
    assert gap(found.skin, shown_skin(19, [body])) < 0.002


OTHER_PEOPLES = [
    ("quaternius_platformer.glb", ".glb", 19, 0),
    ("rpm_male_clothed.glb", ".fbx", 1, 8),
    ("vrm0_meebit.vrm", ".fbx", 1, 2),
    ("vrm0_meebit.vrm", ".glb", 1, 2),
]


@pytest.mark.parametrize(("name", "suffix", "clips", "textures"), OTHER_PEOPLES)
def test_other_peoples_characters(shared, tmp_path, name, suffix, clips, textures):
    open_character(shared / "rigs" / name)
    armature = find_armature()
    bake(take_of(with_face(walk(3), jawOpen=0.44)), armature, AT_30)
    assert exported(armature, tmp_path / f"out{suffix}") == ()
    found, source = (
        read(tmp_path / f"out{suffix}", frames=(0, 2), skin=True),
        read(shared / "rigs" / name, validate=False),
    )
    assert_joints_match(found, armature, (0, 2))
    assert gap(found.skin, shown_skin(2)) < CLOSE and not any(found.resting_face.values())
    assert len(found.clips) == clips and found.clips == pytest.approx(source.clips | {"take": 2 / 30}, abs=1e-4)
    assert len(found.textures) == textures
    assert all(found.textures[material].tobytes() == each.tobytes() for material, each in source.textures.items())


@pytest.mark.parametrize(
    ("name", "clip", "frame"),
    [
        (
            "quaternius_platformer.glb",
            "CharacterArmature|Wave",
            12,
        ),  # it relies on the nodes' pose, which is not the bind pose
        ("blender_names_Warrior.glb", "jump", 12),
        ("unreal_mannequin.fbx", "Unreal Take", 18),  # on a key: between them, Blender does not follow its curves
        ("mixamo_walking.fbx", "mixamo.com", 12),
    ],
)
def test_a_characters_own_clip_plays_as_it_did(shared, tmp_path, name, clip, frame):
    source, output = shared / "rigs" / name, tmp_path / name
    open_character(source)
    bpy.data.batch_remove([each for each in bpy.data.objects if each.type == "MESH"])
    bake(take_of(wild(2)), find_armature(), AT_30)
    write_output(output, [find_armature()])
    before, after = (read(path, clip, frames=(0, frame), validate=False) for path in (source, output))
    assert max(np.abs(before.places(bone) - after.places(bone)).max() for bone in before.parents) < 0.005
