"""What the panel stores: settings, characters and gestures in a .blend, presets and bone maps."""

import json
from pathlib import Path

import bpy
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.blender.armatures.bone_maps import found_map, stored_map
from keypose_addon.curves.curve import bone_path
from keypose_addon.settings import Settings

pytestmark = pytest.mark.blender

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"


def chosen():
    from keypose.operators.state.properties import panel_settings

    defaults = vars(Settings())
    return {name: value for name, value in vars(panel_settings(bpy.context.scene)).items() if value != defaults[name]}


def test_settings_of_version_1_open(addon):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / "panel_settings_v1.blend"))
    state = bpy.context.scene.keypose
    assert (state.version, state.video, state.live_source, state.countdown) == (2, "//walk.mp4", "VIDEO", 5)
    assert chosen() == {
        "solver": "direct", "smoothing": 0.3, "person": 2, "hands": False, "parts": "head,face", "rigify": "ik",
        "reduce": 1.5, "map": str(FIXTURES / "bones.json"),
    }  # fmt: skip


@pytest.mark.parametrize(("name", "wrist"), [("Vector", "leftWrist"), ("Drawing", "left_hand")])
def test_flat_characters_of_version_1_bake_and_export(addon, wave, tmp_path, name, wrist):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / "characters_v1.blend"))
    armature = bpy.context.scene.keypose.armature = bpy.data.objects[name]
    assert bpy.ops.keypose.bake_from_video(filepath=wave, solver="direct", end=0.6) == {"FINISHED"}
    bpy.context.scene.frame_set(18)
    bone = armature.pose.bones[wrist]
    assert bone.tail.z > bone.bone.tail_local.z + 0.1
    assert bpy.ops.keypose.export_puppet(filepath=str(tmp_path / "out.gif"), size=64) == {"FINISHED"}


def test_gestures_and_a_bone_map_of_version_1_open(addon, tmp_path):
    from keypose.keypose_addon.blender.gestures import read_spec

    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / "characters_v1.blend"))
    scene = bpy.context.scene
    thinking, celebrating = scene.keypose_gestures.recordings
    assert (thinking.name, celebrating.video) == ("thinking", "//celebrating.npz")
    spec = read_spec(scene, celebrating.action)
    assert spec.loop and spec.tracks["arm_left.rot"].sample(spec.duration).min() == pytest.approx(-80, abs=2.5)
    assert bpy.ops.keypose.export_rive(filepath=str(tmp_path / "pip.riv")) == {"FINISHED"}
    assert stored_map(bpy.data.objects["Mapped"])["head"] == "Bone"


def test_newer_settings_are_refused_until_reset(addon):
    state = bpy.context.scene.keypose
    state.version, state.settings.mirror = 3, True
    with pytest.raises(Exception, match=r"from a newer Keypose\. Update Keypose"):
        chosen()
    bpy.ops.keypose.reset_settings()
    assert chosen() == {}


def test_a_preset_replaces_the_last_one_and_keeps_the_trim(addon):
    bpy.context.scene.keypose.settings.start = 2
    for preset in bpy.ops.keypose.apply_preset.get_rna_type().properties["preset"].enum_items.keys()[1:]:
        bpy.ops.keypose.apply_preset(preset=preset)
        assert len(chosen()) > 1
    bpy.ops.keypose.apply_preset(preset="BODY")
    assert chosen() == {"start": 2, "hands": False, "face": False}


def test_part_switches_and_the_parts_setting_agree(addon):
    settings = bpy.context.scene.keypose.settings
    settings.parts = "hands, face"
    assert settings.part_switches == {"left-hand", "right-hand", "face"}
    settings.part_switches = {"head", "left-arm"}
    assert Settings(**chosen()).chosen_parts() == {"head", "arm.L"}


def test_a_bone_map_is_edited_mirrored_saved_and_loaded(character, wave, tmp_path):
    found, file = found_map(character), tmp_path / "map.json"
    bpy.ops.keypose.pick_bone(role="toe.R", bone="(none)")
    assert stored_map(character) == {role: bone for role, bone in found.items() if role != "toe.R"}
    bpy.ops.keypose.mirror_bone_map(side="L")
    assert stored_map(character) == found

    bpy.ops.object.mode_set(mode="POSE")
    character.data.bones.active = character.data.bones[found["neck"]]
    bpy.ops.keypose.use_active_bone(role="head")
    edited = stored_map(character)
    assert edited["head"] == found["neck"]
    assert "neck" not in edited

    bpy.ops.keypose.save_bone_map(filepath=str(file))
    bpy.ops.keypose.reset_bone_map()
    assert stored_map(character) is None
    bpy.ops.keypose.load_bone_map(filepath=str(file))
    assert stored_map(character) == edited
    bpy.ops.keypose.bake_from_video(filepath=wave, solver="direct")
    keyed = {fcurve.data_path for fcurve in keys.fcurves_of(character)}
    assert bone_path(found["neck"], "rotation_quaternion") in keyed
    assert bone_path(found["head"], "rotation_quaternion") not in keyed

    file.write_text(json.dumps({"hips": "Tail"}))
    with pytest.raises(RuntimeError, match="no bone 'Tail'"):
        bpy.ops.keypose.load_bone_map(filepath=str(file))
    assert stored_map(character) == edited
