"""A VRM's own tables on the way in, shape keys mapped by hand, and VRM Animation on the way out."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest

from keypose_addon.blender.armatures.bone_maps import choose_map, stored_shapes
from keypose_addon.blender.bake import bake
from keypose_addon.blender.characters.opening import find_armature, open_character
from keypose_addon.blender.export.outputs import write_output
from keypose_addon.errors import KeyposeError
from keypose_addon.files.gltf.document import Gltf
from keypose_addon.geometry import about, angle_between
from keypose_addon.retarget.map_file import load_map
from keypose_addon.retarget.skeleton.humanoid import VRM_NAMES
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import DIRECTIONS, INDEX

from ..blender.scenes import build, disguise, joints, place
from ..retarget.skeletons import Z, limb_errors, posed, skeleton, take_of, true_map, walk, wild
from .characters import add_key, everything, figure, on_joints, with_face
from .readers import play_on

pytestmark = pytest.mark.blender
AT_30 = Settings(fps=30)
KEYS = ("k0", "k1", "k2", "k3")
FIXTURES = Path(__file__).parent.parent / "fixtures"
MAP_V2 = FIXTURES / "bone_map_v2.json"


def write_vrm(path, version, custom=None):
    """Nonsense names throughout, and ring and index exchanged, which only the table can tell. Gives the right map."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    rig = skeleton("T", spine=3)
    armature = build(rig)
    body = on_joints(armature)
    for number, name in enumerate(KEYS):
        add_key(body, name, [number], (0, 0, 0.1))
    renamed = disguise(armature)
    bones = {role: renamed[name] for role, name in true_map(rig).items()}
    for joint in "123":
        bones[f"ring{joint}.L"], bones[f"index{joint}.L"] = bones[f"index{joint}.L"], bones[f"ring{joint}.L"]
    place(armature, about(Z, np.pi * (version == 0)), 1, (0, 0, 0))
    bpy.context.scene.frame_end = 1
    write_output(path.with_suffix(".glb"), [armature])
    gltf = Gltf.read(path.with_suffix(".glb"))
    tree, (mesh,) = gltf.tree, gltf.tree["meshes"]
    del tree["animations"]
    mesh["primitives"][0]["extras"] = mesh.pop("extras")
    nodes = {node["name"]: number for number, node in enumerate(tree["nodes"])}
    table = {VRM_NAMES[role]: nodes[name] for role, name in bones.items()}
    table |= {"upperChest": table["chest"], "chest": nodes[renamed["spine2"]]}
    binds = {"aa": {0: 1, 1: 0.5}, "blinkLeft": {2: 1}}
    if version == 0:
        old = {"ThumbProximal": "ThumbIntermediate", "ThumbMetacarpal": "ThumbProximal"}
        table = {next((n.replace(a, b) for a, b in old.items() if a in n), n): node for n, node in table.items()}
        groups = [
            {
                "name": "?",
                "presetName": name,
                "binds": [{"mesh": 0, "index": k, "weight": 100 * w} for k, w in keys.items()],
            }
            for name, keys in zip(("a", "blink_l"), binds.values(), strict=True)
        ]
        humanoid = {"humanBones": [{"bone": name, "node": node} for name, node in table.items()]}
        tree["extensions"] = {
            "VRM": {"meta": {}, "humanoid": humanoid, "blendShapeMaster": {"blendShapeGroups": groups}}
        }
    else:

        def expressions(of):
            return {
                name: {"morphTargetBinds": [{"node": nodes["Body"], "index": k, "weight": w} for k, w in keys.items()]}
                for name, keys in of.items()
            }

        tables = {
            "specVersion": "1.0",
            "meta": {"name": "Test", "authors": ["Keypose"], "licenseUrl": "https://vrm.dev/licenses/1.0/"},
            "humanoid": {"humanBones": {name: {"node": node} for name, node in table.items()}},
            "expressions": {"preset": expressions(binds), "custom": expressions(custom or {})},
            "lookAt": {"type": "bone"},
        }
        tree["extensions"] = {"VRMC_vrm": tables}
    tree["extensionsUsed"] = list(tree["extensions"])
    path.write_bytes(gltf.as_glb())
    return bones


def key_values():
    return {key.name: round(key.value, 3) for key in bpy.data.shape_keys[0].key_blocks[1:]}


@pytest.mark.parametrize("version", [0, 1])
def test_a_vrms_tables_give_its_bones_and_its_face(tmp_path, version):
    bones = write_vrm(tmp_path / "avatar.vrm", version)
    open_character(tmp_path / "avatar.vrm")
    assert choose_map(find_armature()).bones == bones
    assert bake(take_of(with_face(posed(2), jawOpen=0.3, eyeBlinkLeft=0.9)), find_armature(), AT_30).warnings == ()
    assert key_values() == {"k0": 0.5, "k1": 0.25, "k2": 0.9, "k3": 0}


@pytest.mark.parametrize("version", [0, 1])
def test_a_vrma_plays_on_its_own_avatar_as_it_was_baked(tmp_path, version):
    write_vrm(tmp_path / "avatar.vrm", version)
    open_character(tmp_path / "avatar.vrm")
    armature = find_armature()
    bake(take_of(with_face(wild(3), jawOpen=(0, 0.3, 0.6), eyeBlinkLeft=0.9)), armature, AT_30)
    write_output(tmp_path / "take.vrma", [armature])
    played = play_on(tmp_path / "avatar.vrm", tmp_path / "take.vrma", range(3))
    for role, places in joints(armature, turn=about(Z, np.pi * (version == 0))).items():
        assert np.allclose(played.places("upperChest" if role == "chest" else VRM_NAMES[role]), places, atol=3e-4), role
    assert played.weights("aa") == pytest.approx((0, 0.5, 1), abs=1e-3)
    assert played.weights("blinkLeft") == pytest.approx(0.9, abs=1e-3)


def test_a_vrma_from_any_rig_has_the_limbs_the_face_and_the_gaze(tmp_path):
    write_vrm(tmp_path / "avatar.vrm", 1)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    armature, motion = build(skeleton("bent", spine=1, twists=True)), wild(3)  # it has no face of its own
    place(armature, about(Z, 2.0), 0.5)
    bake(take_of(with_face(motion, gaze=(20, 10), jawOpen=0.3)), armature, AT_30)
    write_output(tmp_path / "take.vrma", [armature])
    played = play_on(tmp_path / "avatar.vrm", tmp_path / "take.vrma", range(3))
    assert limb_errors({role: played.places(name) for role, name in VRM_NAMES.items()}, motion).max() < 0.1
    assert played.weights("aa") == pytest.approx(0.5, abs=1e-3)
    # In VRM a positive yaw is to the avatar's left, and a positive pitch is down.
    assert played.weights("yaw") == pytest.approx(20, abs=0.1) and played.weights("pitch") == pytest.approx(
        -10, abs=0.1
    )


def test_an_avatar_with_arkit_expressions_gets_those_in_place_of_presets(tmp_path):
    write_vrm(tmp_path / "avatar.vrm", 1, custom={"JawOpen": {3: 1}})
    open_character(tmp_path / "avatar.vrm")
    bake(take_of(with_face(posed(2), jawOpen=0.3)), find_armature(), AT_30)
    assert key_values() == {"k0": 0, "k1": 0, "k2": 0, "k3": 0.3}
    write_output(tmp_path / "take.vrma", [find_armature()])
    played = play_on(tmp_path / "avatar.vrm", tmp_path / "take.vrma", [0])
    assert (*played.weights("JawOpen"), *played.weights("aa")) == pytest.approx((0.3, 0), abs=1e-3)


@pytest.mark.parametrize("name", ["vrm0_meebit.vrm", "vrm1_bones_only.vrm"])
def test_the_samples_vrma_walks_other_peoples_avatars(shared, tmp_path, name):
    open_character(None)
    motion = walk(20)
    bake(take_of(motion), find_armature(), Settings(fps=30, foot_lock=False))
    write_output(tmp_path / "take.vrma", [find_armature()])
    played = play_on(shared / "rigs" / name, tmp_path / "take.vrma", range(20))
    for role in ("upper_arm.L", "forearm.R", "thigh.R", "shin.L"):  # an avatar's own T-pose may be a little crooked
        along = DIRECTIONS[INDEX[role]]
        errors = angle_between(played.turns(VRM_NAMES[role]) @ along, motion.rotations[:, INDEX[role]] @ along)
        assert np.degrees(errors).max() < 0.1
    armature = find_armature()
    size = played.places("hips", at_rest=True)[0, 2] / armature.data.bones["Hips"].head_local.z
    assert np.allclose(played.places("hips"), size * joints(armature)["hips"], atol=1e-3)


def test_an_avatar_and_a_take_stored_by_the_first_version_still_play(tmp_path):
    write_vrm(tmp_path / "avatar.vrm", 1)
    open_character(FIXTURES / "avatar_take_v1.blend")
    write_output(tmp_path / "take.vrma", [find_armature()])
    played = play_on(tmp_path / "avatar.vrm", tmp_path / "take.vrma", [1])
    assert (*played.weights("aa"), *played.weights("yaw")) == pytest.approx((0.5, 20), abs=0.01)
    assert choose_map(find_armature()).rig.humanoid.keys() == {*VRM_NAMES.values(), "upperChest"}
    bake(take_of(with_face(posed(2), jawOpen=0.6)), find_armature(), AT_30)
    assert key_values() == {"k0": 1, "k1": 0.5, "k2": 0, "k3": 0}


def test_a_vrma_needs_a_humanoid(empty_scene, tmp_path):
    bpy.ops.object.armature_add()
    with pytest.raises(KeyposeError, match="two-legged"):
        write_output(tmp_path / "take.vrma", [bpy.context.object])


def test_the_panel_imports_a_vrm_into_the_open_scene(addon, tmp_path):
    bones = write_vrm(tmp_path / "avatar.vrm", 1)  # whose character stays in the scene
    before = everything()
    (tmp_path / "cut.vrm").write_bytes((tmp_path / "avatar.vrm").read_bytes()[:-100])
    with pytest.raises(RuntimeError, match="cut short"):
        bpy.ops.keypose.import_rig(filepath=str(tmp_path / "cut.vrm"))
    assert everything() == before
    bpy.ops.keypose.import_rig(filepath=str(tmp_path / "avatar.vrm"))
    assert (added := bpy.context.scene.keypose.armature).name == "Rig.001" and choose_map(added).bones == bones


def keyed_figure():
    armature, body = figure()
    for number, name in enumerate((*KEYS, "eyeBlinkRight")):
        add_key(body, name, [number], (0, 0, 0.1))
    return armature


def test_shape_keys_mapped_by_hand_are_baked_and_stored(empty_scene):
    armature, take = keyed_figure(), take_of(with_face(posed(2), jawOpen=0.4, eyeBlinkLeft=0.6, eyeBlinkRight=1))
    (warning,) = bake(take, armature, Settings(map=str(MAP_V2))).warnings
    assert "no free shape key 'k33' for tongueOut. Use 'k3'" in warning
    assert key_values() == {"k0": 0.4, "k1": 0.4, "k2": 0.3, "k3": 0, "eyeBlinkRight": 0}
    assert stored_shapes(armature) == load_map(MAP_V2)[1]


def test_shape_keys_are_picked_in_the_panel_and_saved_with_the_bones(addon, tmp_path):
    armature = keyed_figure()
    bpy.ops.keypose.pick_shape_key(shape="jawOpen", key="k0")
    bpy.ops.keypose.pick_shape_key(shape="jawOpen", key="k1", add=True)
    bpy.ops.keypose.pick_shape_key(shape="eyeBlinkRight", key="(none)")
    bpy.ops.keypose.pick_bone(role="toe.L", bone="(none)")
    bpy.ops.keypose.save_bone_map(filepath=str(tmp_path / "map.json"))
    bpy.ops.keypose.reset_bone_map()
    assert stored_shapes(armature) == {}
    bpy.ops.keypose.load_bone_map(filepath=str(tmp_path / "map.json"))
    assert stored_shapes(armature) == {"jawOpen": {"k0": 1, "k1": 1}, "eyeBlinkRight": {}}
    bpy.ops.keypose.pick_shape_key(shape="eyeBlinkRight", key="(automatic)")
    assert list(stored_shapes(armature)) == ["jawOpen"]


@pytest.mark.parametrize(
    ("shapes", "words"), [({"jawOpn": "k0"}, "Use 'jawOpen'"), ({"a": 3}, "shape key's name"), ([1], "table")]
)
def test_bad_shapes_are_refused(tmp_path, shapes, words):
    (tmp_path / "map.json").write_text(json.dumps({"bones": {"hips": "hips"}, "shapes": shapes}))
    with pytest.raises(KeyposeError, match=words):
        load_map(tmp_path / "map.json")
