"""Expressions on real characters, and parts baked over a take."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.blender.armatures.face import FacePoser
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.photo import key_pose
from keypose_addon.capture.landmarks import BLENDSHAPES
from keypose_addon.curves.curve import Curve
from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import about
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import PARTS
from keypose_addon.take import Take

from . import sightings

pytestmark = pytest.mark.blender
TIMES = np.array([0.0, 0.5])
LAST = 13
LOOK = (0.4, 0.2)


def take_of(parts, turn=0.0, seconds=0.5, **shapes):
    """From rest to a turn of every joint, an expression and a look to the upper left."""
    motion = sightings.standing(TIMES / 0.5 * seconds, parts)
    motion.rotations[1, 3:] = about(np.eye(3)[2], turn)
    if "face" in parts:
        face = np.outer([0, 1], [shapes.get(name, 0.0) for name in BLENDSHAPES])
        motion = replace(motion, face=face, gaze=np.array([[(0, 0)] * 2, [LOOK] * 2]))
    return Take(Path("clip.mp4"), motion)


@pytest.fixture
def character():
    open_character(None)
    bpy.context.scene.render.fps = 24
    return find_armature()


def baked(take, armature, **settings):
    result = bake(take, armature, Settings(fps=24, **settings))
    bpy.context.scene.frame_set(LAST)
    return result


def add_mesh(armature, names, bone=None):
    """A triangle that each key moves, skinned to `bone`."""
    mesh = bpy.data.objects.new("Extra", bpy.data.meshes.new("Extra"))
    mesh.data.from_pydata(np.eye(3).tolist(), [], [(0, 1, 2)])
    bpy.context.scene.collection.objects.link(mesh)
    mesh.modifiers.new("Armature", "ARMATURE").object = armature
    mesh.vertex_groups.new(name=bone or "None").add([0, 1, 2], 1, "REPLACE")
    mesh.shape_key_add(name="Basis")
    for name in names:
        key = mesh.shape_key_add(name=name, from_mix=False)
        key.data[0].co.z, key.value = 1, 0
    return mesh.data.shape_keys


def add_bones(armature, *names):
    """Under the head, each pointing another way."""
    head = next(bone.name for bone in armature.data.bones if bone.name.lower() == "head")
    bpy.context.view_layer.objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    for number, name in enumerate(names):
        bone, parent = armature.data.edit_bones.new(name), armature.data.edit_bones[head]
        bone.head, bone.tail, bone.parent = parent.head, np.add(parent.head, (0.03, 0.02 * number, 0.01)), parent
    bpy.ops.object.mode_set(mode="OBJECT")


def ahead(armature, name):
    """Where the bone now takes the direction that was forward."""
    bone = armature.pose.bones[name]
    return np.array((bone.matrix @ bone.bone.matrix_local.inverted()).to_3x3()) @ (0, -1, 0)


def curves(owner):
    return {(curve.data_path, curve.index): curve.values.tolist() for curve in keys.read_curves(owner)}


LOOKING = (np.sin(LOOK[0]) * np.cos(LOOK[1]), -np.cos(LOOK[0]) * np.cos(LOOK[1]), np.sin(LOOK[1]))


def test_every_mesh_gets_its_own_spelling(character):
    teeth, anime = (
        add_mesh(character, ['a"b]_Jaw_Open', "tall"]),
        add_mesh(character, ["あ", "う", "ウィンク", "まばたき"]),
    )
    stranger = add_mesh(None, ["jawOpen"])
    baked(take_of(PARTS, jawOpen=0.6, eyeBlinkLeft=1), character)
    face = bpy.data.objects["Face"].data.shape_keys.key_blocks
    assert [face[name].value for name in ("jawOpen", "eyeBlinkLeft", "eyeBlinkRight")] == pytest.approx([0.6, 1, 0])
    assert [key.value for key in teeth.key_blocks[1:]] == pytest.approx([0.6, 0])
    assert [key.value for key in anime.key_blocks[1:]] == pytest.approx([1, 0, 1, 0])
    assert stranger.animation_data is None


@pytest.mark.parametrize(
    ("jaw", "eye", "mode"),
    [("jaw", "eye.L", "QUATERNION"), ("Bip01 MJaw", "Bip01 LEye", "ZXY"), ("CC_Base_JawRoot", "左目", "AXIS_ANGLE")],
)
def test_jaw_and_eye_bones_turn_whatever_their_axes(character, jaw, eye, mode):
    add_bones(character, "UpperJaw", jaw, "LEyeBlinkTop", eye)
    character.pose.bones[jaw].rotation_mode = character.pose.bones[eye].rotation_mode = mode
    baked(take_of(["head", "face"], jawOpen=1), character)
    assert ahead(character, jaw) == pytest.approx((0, -0.914, -0.407), abs=0.01)
    assert ahead(character, eye) == pytest.approx(LOOKING, abs=0.01)
    assert not any("Upper" in path or "Blink" in path for path, _ in curves(character))


def test_a_key_and_a_bone_never_make_the_same_movement(character):
    add_bones(character, "jaw", "eye.L")
    chin, eyeball = add_mesh(character, ["jawOpen"], "jaw"), add_mesh(character, ["eyeLookInLeft"], "eye.L")
    baked(take_of(["head", "face"], jawOpen=1, eyeLookInLeft=1), character)
    assert chin.key_blocks[1].value == 1 and ahead(character, "jaw") == pytest.approx((0, -1, 0), abs=0.01)
    assert eyeball.key_blocks[1].value == 0 and ahead(character, "eye.L") == pytest.approx(LOOKING, abs=0.01)


def test_a_face_take_goes_over_a_body_take_which_is_kept(character):
    body = baked(take_of(sightings.BODY_PARTS, turn=0.3, seconds=1), character).action
    before = curves(character)
    baked(take_of(["head", "face"], turn=-0.5, jawOpen=1), character)
    after = curves(character)
    assert {path.split('"')[1].lower() for path, index in before if after[path, index] != before[path, index]} == {
        "neck",
        "head",
    }
    assert bpy.data.objects["Face"].data.shape_keys.key_blocks["jawOpen"].value == 1
    assert bpy.context.scene.frame_end == 25
    character.animation_data.action = body
    assert curves(character) == before


def test_chosen_parts_replace_only_themselves(character):
    face = bpy.data.objects["Face"].data.shape_keys
    baked(take_of(PARTS, turn=0.3, jawOpen=0.5), character)
    before, expression = curves(character), curves(face)
    baked(take_of(PARTS, turn=-0.5, jawOpen=1), character, parts="legs")
    assert curves(face) == expression and curves(character) != before
    before = curves(character)
    baked(take_of(PARTS, turn=0.9, jawOpen=1), character, parts="face")
    assert curves(character) == before and face.key_blocks["jawOpen"].value == 1
    with pytest.raises(KeyposeError, match="none of the chosen parts"):
        baked(take_of(["head", "face"]), character, parts="hands")


def test_a_take_without_a_face_puts_the_last_face_away_but_not_the_users_keys(character):
    extra = add_mesh(character, ["jawOpen", "tall"])
    own = keys.write_action(extra, "Own", [Curve('key_blocks["tall"].value', 0, np.ones(1), np.ones(1))])
    baked(take_of(PARTS, jawOpen=1), character)
    assert [key.value for key in extra.key_blocks[1:]] == [1, 1] and keys.current_action(extra) != own
    baked(take_of(sightings.BODY_PARTS), character)
    assert [key.value for key in extra.key_blocks[1:]] == [0, 1]
    assert keys.current_action(bpy.data.objects["Face"].data.shape_keys) is None


def test_live_shows_without_keys_and_a_photo_keys_one_frame(character):
    motion, face = take_of(PARTS, jawOpen=0.5).motion.at(TIMES[1:]), bpy.data.objects["Face"]
    poser = FacePoser(character, Settings())
    bpy.context.view_layer.update()

    def shape():
        return np.array(
            [vertex.co for vertex in face.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices]
        )

    resting = shape()
    poser.show(motion)
    assert np.abs(shape() - resting).max() > 0.003 and keys.current_action(face.data.shape_keys) is None
    for frame in (7, 9):
        bpy.context.scene.frame_set(frame)
        key_pose(Take(Path("photo.jpg"), replace(motion, times=np.zeros(1))), character, Settings())
    assert curves(face.data.shape_keys)['key_blocks["jawOpen"].value', 0] == [0.5, 0.5]


def test_rigify_opens_its_jaw_looks_and_winks(generate_rigify):
    open_character(generate_rigify("human", left_out=("palm", "f_", "thumb")))  # fingers only slow the generation
    rig = bpy.data.objects["rig"]
    baked(take_of(["head", "face"], jawOpen=1, eyeBlinkLeft=1), rig)
    posed = rig.pose.bones
    assert posed["DEF-chin"].head.z < posed["DEF-chin"].bone.head_local.z - 0.02
    assert ahead(rig, "ORG-eye.L") == pytest.approx(LOOKING, abs=0.02)
    left, right = ((posed[f"DEF-lid.T.{s}.002"].head - posed[f"DEF-lid.B.{s}.002"].head).length for s in "LR")
    assert left < 0.25 * right
