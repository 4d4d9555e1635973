"""The bake operator as a script calls it. What needs a window is in tests/gui."""

import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.capture.data import select_frames, unseen_like
from keypose_addon.capture.storage.capture_file import save_capture
from keypose_addon.settings import Settings, options

pytestmark = pytest.mark.blender

ROOT = Path(__file__).resolve().parents[2]


def bake(filepath, **settings):
    return bpy.ops.keypose.bake_from_video(filepath=str(filepath), **{"solver": "direct"} | settings)


def hand_heights(character, frame):
    from keypose_addon.blender.armatures.bone_maps import found_map

    bpy.context.scene.frame_set(frame)
    bones = found_map(character)
    return [character.pose.bones[bones[f"hand.{side}"]].head.z for side in "LR"]


def everything():
    scene = bpy.context.scene
    blocks = [each.name for kind in (bpy.data.actions, bpy.data.objects) for each in kind]
    takes = [(take.name, take.mark) for each in bpy.data.objects for take in each.keypose.takes]
    return blocks, scene.frame_start, scene.frame_end, scene.frame_current, len(scene.timeline_markers), takes


def test_enabling_loads_nothing_heavy_and_python_can_exit():
    script = f"""
import sys, bpy
from importlib.util import module_from_spec, spec_from_file_location
spec = spec_from_file_location("keypose", {str(ROOT / "__init__.py")!r}, submodule_search_locations=[{str(ROOT)!r}])
addon = sys.modules["keypose"] = module_from_spec(spec)
for heavy in ("numpy", "scipy", "cv2", "mediapipe", "PIL"):
    sys.modules[heavy] = None
spec.loader.exec_module(addon)
addon.register(), addon.unregister(), addon.register()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")


def test_every_setting_is_a_property_with_its_default_and_tooltip(addon):
    from keypose.operators.ops.bake import KEYPOSE_OT_bake_from_video
    from keypose.operators.state.properties import panel_settings

    assert vars(panel_settings(bpy.context.scene)) == vars(Settings())
    properties = bpy.ops.keypose.bake_from_video.get_rna_type().properties
    for name, default, about in options(Settings):
        assert not hasattr(KEYPOSE_OT_bake_from_video, name), "it would hide a member of the operator"
        assert properties[name].description == about.help
        assert properties[name].default == (pytest.approx(default) if isinstance(default, float) else default)


def test_a_video_is_baked_on_the_character_of_the_selected_mesh(character, sample_video, sample_take):
    bpy.ops.keypose.add_sample_character()
    other = bpy.context.object
    other.select_set(False)
    bpy.context.view_layer.objects.active = character.children[0]
    assert bake(sample_video, start=1.5, end=2.5) == {"FINISHED"}
    assert keys.current_action(character).name == "sample"
    assert keys.current_action(other) is None
    assert other.location.x > character.location.x + 0.5
    assert bpy.context.scene.frame_end == 31
    left, right = hand_heights(character, 15)
    assert left > right + 0.4
    assert all(fcurve.group for fcurve in keys.fcurves_of(character))


def test_arguments_are_not_carried_over_and_each_take_is_kept(character, wave):
    bake(wave, mirror=True)
    assert np.diff(hand_heights(character, 20)) > 0.4
    first = keys.current_action(character)
    bake(wave)
    assert np.diff(hand_heights(character, 20)) < -0.4
    assert keys.current_action(character) != first
    assert first.use_fake_user


def test_one_undo_takes_a_bake_back(character, wave):
    name, before = character.name, everything()
    bpy.ops.ed.undo_push()
    bpy.ops.keypose.bake_from_video("EXEC_DEFAULT", True, filepath=wave, solver="direct")
    assert everything() != before
    bpy.ops.ed.undo()
    assert everything() == before
    assert keys.current_action(bpy.data.objects[name]) is None


@pytest.mark.parametrize("nla", [False, True])
def test_a_replacing_bake_leaves_one_take(character, wave, nla):
    bake(wave, nla=nla)
    names = bpy.data.actions.keys()
    bake(wave, nla=nla, mirror=True, replace=True)
    assert bpy.data.actions.keys() == names
    assert [track.name for track in character.animation_data.nla_tracks] == ["wave"] * nla
    assert np.diff(hand_heights(character, 20)) > 0.4


def test_a_replacing_bake_spares_edited_keys(character, wave):
    bake(wave)
    keys.fcurves_of(character)[0].keyframe_points[0].co.y += 0.1
    bake(wave, replace=True)
    assert keys.current_action(character).name == "wave.001"
    assert bpy.data.actions["wave"].use_fake_user


def test_a_photo_keys_the_current_frame_among_the_other_keys(character, wave, short_capture, tmp_path):
    bake(wave, mirror=True)
    scene, action, names = bpy.context.scene, keys.current_action(character), bpy.data.actions.keys()
    neighbour = hand_heights(character, 19)
    save_capture(select_frames(short_capture, slice(19, 20)), tmp_path / "photo.npz")
    scene.frame_set(20)
    bake(tmp_path / "photo.npz")
    assert (scene.frame_start, scene.frame_current, scene.frame_end) == (1, 20, 30)
    assert keys.current_action(character) == action
    assert bpy.data.actions.keys() == names
    assert np.diff(hand_heights(character, 20)) < -0.4
    assert hand_heights(character, 19) == pytest.approx(neighbour, abs=0.005)


def test_bad_input_is_one_line_and_changes_nothing(character, wave, short_capture, tmp_path):
    (tmp_path / "empty.mp4").touch()
    (tmp_path / "text.mp4").write_text("not a video")
    nobody = replace(short_capture, people=(unseen_like(short_capture.people[0], len(short_capture.times)),))
    save_capture(nobody, tmp_path / "nobody.npz")
    before = everything()
    for cause, attempt in {
        "none is chosen": partial(bake, ""),
        "no such file": partial(bake, tmp_path / "missing.mp4"),
        "is empty": partial(bake, tmp_path / "empty.mp4"),
        "not a video": partial(bake, tmp_path / "text.mp4"),
        "nobody was found": partial(bake, tmp_path / "nobody.npz"),
        "not after the start": partial(bake, wave, start=2, end=1),
        "no armature called": partial(bake, wave, armature="Smaple"),
    }.items():
        with pytest.raises(RuntimeError, match=cause) as error:
            attempt()
        assert len(str(error.value).strip().splitlines()) == 1
        assert everything() == before
    bpy.data.objects.remove(character)
    with pytest.raises(RuntimeError, match="holds no armature"):
        bake(wave)


def test_a_gap_is_marked_once_and_the_users_markers_stay(character, short_capture, tmp_path):
    from keypose_addon.capture.data import join_captures

    pieces = [select_frames(short_capture, frames) for frames in (slice(10), slice(10, 22), slice(22, None))]
    pieces[1] = replace(pieces[1], people=(unseen_like(pieces[1].people[0], 12),))
    save_capture(join_captures(pieces), tmp_path / "gap.npz")
    scene = bpy.context.scene
    scene.timeline_markers.new("Mine", frame=11)
    for _ in range(2):
        bake(tmp_path / "gap.npz")
    assert [(each.name, each.frame) for each in scene.timeline_markers] == [("Mine", 11), ("? Nobody in view", 11)]
    assert [(each.first_frame, each.last_frame) for each in character.keypose.takes[1].stretches] == [(11, 22)]
    assert "Trim the take" in character.keypose.takes[1].stretches[0].advice
    bpy.ops.keypose.clear_report()
    assert scene.timeline_markers.keys() == ["Mine"]


def test_the_best_loop_sets_the_trim(character, wave):
    bake(wave)
    bpy.ops.keypose.find_loop()
    settings = bpy.context.scene.keypose.settings
    assert settings.loop
    assert 0 <= settings.start < 0.35 < 0.6 < settings.end < 1
