"""The shipped characters and clips are sound, and are what their scripts make."""

import re
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).resolve().parent.parent / "sample_rigs"
# Metres, with the bun.
HEIGHTS = {"sample": 1.77, "sample_t_pose": 1.77, "sample_child": 1.17, "sample_tall": 1.97, "sample_stout": 1.63}
SIDES = {"Left": 1, "Right": -1}
PAIRED_SHAPES = """browDown browOuterUp cheekSquint eyeBlink eyeLookDown eyeLookIn eyeLookOut eyeLookUp eyeSquint
eyeWide jaw mouth mouthDimple mouthFrown mouthLowerDown mouthPress mouthSmile mouthStretch mouthUpperUp noseSneer"""
SINGLE_SHAPES = """browInnerUp cheekPuff jawForward jawOpen mouthClose mouthFunnel mouthPucker mouthRollLower
mouthRollUpper mouthShrugLower mouthShrugUpper tongueOut"""


def open_character(name="sample"):
    import bpy

    bpy.ops.wm.open_mainfile(filepath=str(FOLDER / f"{name}.blend"))
    return bpy.data.objects


def points(vertices):
    flat = np.empty(3 * len(vertices), np.float32)
    vertices.foreach_get("co", flat)
    return flat.reshape(-1, 3)


def shapes(objects):
    basis, *keys = objects["Face"].data.shape_keys.key_blocks
    return points(basis.data), {key.name: points(key.data) - points(basis.data) for key in keys}


def seen_from_the_front(face, weights, xs, zs):
    """The material that each ray of a grid meets first, with those shape keys set."""
    import bpy

    for key in face.data.shape_keys.key_blocks:
        key.value = weights.get(key.name, 0)
    posed = face.evaluated_get(bpy.context.evaluated_depsgraph_get())
    hits = [[posed.ray_cast((x, -1, z), (0, 1, 0))[3] for x in xs] for z in zs]
    return np.array([[face.data.materials[face.data.polygons[i].material_index].name for i in row] for row in hits])


@pytest.mark.parametrize("name", HEIGHTS)
@pytest.mark.blender
def test_character_stands_on_the_floor_fully_skinned(name):
    objects = open_character(name)
    rig = objects["Sample"]
    assert {o.name for o in objects} == {"Sample", "Body", "Face", "Hair"}
    assert len(rig.data.bones) == 52
    everything = np.concatenate([points(skin.data.vertices) for skin in rig.children])
    assert len(everything) < 20_000
    assert everything[:, 2].min() == pytest.approx(0, abs=0.003)
    assert everything[:, 2].max() == pytest.approx(HEIGHTS[name], abs=0.02)
    for side, sign in SIDES.items():
        assert sign * rig.data.bones[side + "HandPinky3"].head_local.x > 0.2
        assert rig.data.bones[side + "ToeBase"].head_local.y < rig.data.bones[side + "Foot"].head_local.y
    moved = set()
    for skin in rig.children:
        assert [modifier.object for modifier in skin.modifiers] == [rig]
        weights = [{member.group: member.weight for member in vertex.groups} for vertex in skin.data.vertices]
        assert max(map(len, weights)) <= 4
        assert np.allclose([sum(w.values()) for w in weights], 1, atol=1e-4)
        moved |= {skin.vertex_groups[group].name for group in set().union(*weights)}
        for material in skin.data.materials:
            shader = material.node_tree.nodes["Principled BSDF"]
            assert shader.inputs["Base Color"].default_value[:] == pytest.approx(material.diffuse_color[:])
    assert moved == set(rig.data.bones.keys())


@pytest.mark.parametrize("name", HEIGHTS)
def test_file_is_small_opens_in_the_oldest_blender_and_names_no_machine(name):
    zstandard = pytest.importorskip("zstandard")  # comes with bpy
    path = FOLDER / f"{name}.blend"
    assert path.stat().st_size < 1_500_000
    with zstandard.open(path) as stream:
        content = stream.read()
    assert content.startswith(b"BLENDER-v402")
    assert not re.findall(rb"/(?:home|root|tmp|work|Users)[/\0]|:\\Users", content)


@pytest.mark.blender
def test_shipped_character_is_what_the_scripts_make():
    import bpy

    from sample_rigs.character import build_character
    from sample_rigs.variants import VARIANTS

    def snapshot(objects):
        return shapes(objects)[1] | {name: points(objects[name].data.vertices) for name in ("Body", "Face", "Hair")}

    assert set(VARIANTS) == set(HEIGHTS)
    shipped = snapshot(open_character())
    build_character(VARIANTS["sample"])
    for name, made in snapshot(bpy.data.objects).items():
        np.testing.assert_allclose(made, shipped[name], atol=1e-4, err_msg=name)


@pytest.mark.blender
def test_all_arkit_shapes_move_the_face_on_the_side_they_name():
    rest, moves = shapes(open_character())
    assert set(moves) == {*SINGLE_SHAPES.split(), *(stem + side for stem in PAIRED_SHAPES.split() for side in SIDES)}
    assert len(moves) == 52
    for name, move in moves.items():
        distance = np.linalg.norm(move, axis=1)
        assert 0.002 < distance.max() < 0.06, name
        for side, sign in SIDES.items():
            if name in ("jaw" + side, "mouth" + side):
                assert sign * move[:, 0].sum() > 0, name
            elif name.endswith(side):
                assert sign * np.average(rest[:, 0], weights=distance) > 0.005, name


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.blender
def test_lids_close_and_the_gaze_goes_where_its_name_says(side):
    face = open_character()["Face"]
    outwards, zs = np.linspace(0.018, 0.057, 27), np.linspace(1.555, 1.586, 21)

    def seen(weights):
        return seen_from_the_front(face, weights, SIDES[side] * outwards, zs)

    def opening(weights):
        return np.isin(seen(weights), ("White", "Iris", "Pupil")).sum()

    def pupil(weights):
        return np.argwhere(seen(weights) == "Pupil").mean(axis=0)

    assert opening({"eyeWide" + side: 1}) > opening({}) > opening({"eyeBlink" + side: 0.5}) > 0
    assert opening({"eyeBlink" + side: 1}) == 0
    for way, step in {"Up": (1, 0), "Down": (-1, 0), "Out": (0, 1), "In": (0, -1)}.items():
        assert (pupil({f"eyeLook{way}{side}": 1}) - pupil({})) @ step > 2, way


@pytest.mark.blender
def test_jaw_opens_the_mouth_and_mouth_close_shuts_the_lips_again():
    face = open_character()["Face"]

    def gap(weights):
        millimetres = seen_from_the_front(face, weights, [0.001], np.arange(1.4555, 1.52, 0.001))
        return np.isin(millimetres, ("Mouth", "Tongue", "White")).sum()

    assert gap({}) == 0
    assert gap({"jawOpen": 1}) > 25
    assert gap({"jawOpen": 1, "mouthClose": 1}) <= 1


@pytest.mark.parametrize("name", ["sample", "sample_closeup"])
@pytest.mark.blender
def test_truth_is_where_blender_puts_the_bones(name):
    import bpy

    from sample_rigs.clips import CLIPS, JOINTS, animate

    truth = np.load(FOLDER / f"{name}_truth.npz")
    rig = open_character()["Sample"]
    poses = CLIPS[name].poses()
    assert truth["time"] == pytest.approx(np.arange(len(poses)) / 30)
    animate(rig, poses[::12])
    head = rig.pose.bones["Head"]
    for frame, (joints, turn) in enumerate(zip(truth["joints"][::12], truth["head"][::12], strict=True), start=1):
        bpy.context.scene.frame_set(frame)
        np.testing.assert_allclose([rig.pose.bones[joint].head for joint in JOINTS], joints, atol=1e-4)
        np.testing.assert_allclose((head.matrix @ head.bone.matrix_local.inverted()).to_3x3(), turn, atol=1e-4)


def test_a_foot_is_always_planted_and_only_the_left_hand_waves():
    joints = np.load(FOLDER / "sample_truth.npz")["joints"]
    ankle_steps = np.linalg.norm(np.diff(joints[:, 10:], axis=0), axis=-1)
    assert ankle_steps.min(axis=1).max() < 1e-6
    assert (joints[-1, 10:] - joints[0, 10:]) == pytest.approx(np.array([(0.3, 0, 0)] * 2), abs=1e-6)
    left, right = (joints[:, 4:6, 2] - joints[:, :2, 2]).max(axis=0)
    assert left > 0.1 > -0.1 > right


def test_tracker_sees_the_true_limbs_in_every_frame(sample_take):
    def limbs(joints):
        segments = joints[:, [2, 3, 4, 5, 8, 9, 10, 11]] - joints[:, [0, 1, 2, 3, 6, 7, 8, 9]]
        return segments / np.linalg.norm(segments, axis=-1, keepdims=True)

    truth = np.load(FOLDER / "sample_truth.npz")
    landmarks = [*range(11, 17), *range(23, 29)]
    body = sample_take.person.body
    assert sample_take.capture.times == pytest.approx(truth["time"], abs=0.002)
    assert body.confidence[:, landmarks].min() > 0.5
    seen = body.world[:, landmarks][..., [0, 2, 1]] * (1, 1, -1)
    assert np.degrees(np.arccos(np.sum(limbs(seen) * limbs(truth["joints"]), axis=-1))).mean() < 13
    assert (FOLDER / "sample.mp4").stat().st_size < 500_000
