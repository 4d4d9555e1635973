"""The list of takes: each keeps its own keys, and a change reaches the selected one alone."""

import shutil

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.capture.data import join_captures, select_frames, unseen_like
from keypose_addon.capture.storage.capture_file import save_capture

from .interface import Run
from .taking import edit_a_key, make, make_three, ops, path_of, paths, rig, select, selected, takes
from .test_bake_operator import everything

pytestmark = pytest.mark.blender


def test_trim_bake_trim_elsewhere_bake_gives_two_clips(state):
    make("first", 0, 1)
    first = path_of("LeftHand")
    make("second", 1.5, 2.2)
    assert [(take.name, round(take.settings.start, 3), round(take.settings.end, 3)) for take in takes()] == [
        ("first", 0, 1),
        ("second", 1.5, 2.2),
    ]
    assert bpy.context.scene.frame_end == 22 and path_of("LeftHand")[15, 2] > first[15, 2] + 0.4
    select("first")
    assert keys.current_action(rig()).name == "first" and not selected().is_outdated
    assert np.array_equal(path_of("LeftHand"), first)


def test_a_moved_trim_can_go_to_the_take_instead(state):
    make("wave", 1.5, 2.5)
    bpy.context.scene.keypose_trim.end = 2
    assert len(takes()) == 2 and keys.current_action(rig()).name == "wave"
    ops.retrim_take()
    ops.bake_takes()
    assert takes().keys() == ["wave"] and bpy.context.scene.frame_end == 16
    assert [name for name in bpy.data.actions.keys() if " " not in name] == ["wave"]  # noqa: SIM118


def test_a_setting_and_a_correction_reach_the_selected_take_alone(state):
    state.settings.solver = "fit"
    make("before", 0, 1), make("wave", 1.5, 2.5), make("after", 1.8, 2.3)
    before = paths()
    select("wave")
    ops.place_joint(time=2, joint="wrist.R", at=(0.35, 0.3))
    ops.bake_takes()
    select("after")
    state.settings.mirror = True
    assert [take.is_outdated for take in takes()] == [False, False, True]
    ops.bake_takes()
    after = paths()
    assert np.array_equal(after["before"], before["before"])
    assert after["wave"][15, 2] > before["wave"][15, 2] + 0.2
    assert np.abs(after["after"] - before["after"]).max() > 0.1
    assert [(take.settings.mirror, len(take.corrections)) for take in takes()] == [(False, 0), (False, 1), (True, 0)]


def test_a_new_video_begins_a_take_without_what_belonged_to_the_old_one(state, wave, film):
    state.settings.smoothing, state.settings.loop, state.settings.person = 2, True, 1
    make("old", 1, 2)
    ops.add_view(filepath=wave)
    state.video = wave
    old, new = takes()
    assert (old.video, old.settings.loop, old.settings.start, len(old.views)) == (str(film), True, 1, 1)
    own = new.settings
    assert (new.name, own.start, own.end, own.person, own.loop, len(new.views)) == ("wave", 0, 0, 0, False, 0)
    assert own.smoothing == 2


def test_what_one_take_posed_does_not_show_in_another(state, sample_video):
    state.settings.hands = state.settings.face = False
    make("plain", 1.5, 2.5)
    ops.bake_from_video(filepath=str(sample_video.with_name("sample_closeup.mp4")), end=0.5, solver="direct")
    ops.bake_from_video(filepath=str(sample_video.with_name("sample_closeup.mp4")), end=0.5, take_name="face")
    faces = [each for each in bpy.data.shape_keys if keys.current_action(each)]
    assert faces and any(block.value for block in faces[0].key_blocks[1:])
    select("plain")
    assert not any(keys.current_action(each) for each in faces)
    assert not any(block.value for each in faces for block in each.key_blocks[1:])
    select("face")
    assert all(keys.current_action(each).name.startswith("face ") for each in faces)


def test_rename_duplicate_and_delete_are_one_undo_each(state):
    make_three()
    select("wave")
    original = path_of("LeftHand")
    selected().name = 'after "1"]'
    assert keys.current_action(rig()).name == 'after "1"]'
    selected().name = "after"
    assert takes().keys() == ["before", "after.001", "after"]
    for operator, names in (
        (ops.duplicate_take, ["before", "after.001", "after.002", "after"]),
        (ops.delete_take, ["before", "after"]),
        (ops.add_take, ["before", "after.001", "after", "film"]),
    ):
        bpy.ops.ed.undo_push()
        before = everything()
        operator("EXEC_DEFAULT", True)
        assert takes().keys() == names
        assert ("after.001" in bpy.data.actions) == ("after.001" in names)
        bpy.ops.ed.undo()
        assert everything() == before and np.array_equal(path_of("LeftHand"), original)


def test_a_duplicate_has_keys_of_its_own(state):
    make("wave", 1.5, 2.5)
    original = path_of("LeftHand")
    ops.duplicate_take()
    assert selected().name == "wave.001" and np.array_equal(path_of("LeftHand"), original)
    state.settings.mirror = True
    ops.bake_takes()
    assert path_of("LeftHand")[15, 2] < original[15, 2] - 0.4
    ops.delete_take()
    assert np.array_equal(path_of("LeftHand"), original)
    ops.delete_take()
    assert not bpy.data.actions and not takes()


@pytest.mark.parametrize("edit", ["value", "interpolation"])
def test_edited_keys_are_replaced_only_on_the_users_word(state, edit):
    make("wave", 1.5, 2.5)
    if edit == "value":
        edit_a_key()
    else:
        keys.fcurves_of(rig())[0].keyframe_points[0].interpolation = "CONSTANT"
    edited = path_of("RightHand")
    state.settings.mirror = True
    assert ops.bake_takes() == {"CANCELLED"}
    assert selected().is_edited and np.array_equal(path_of("RightHand"), edited)
    ops.bake_takes(edits="COPY")
    assert (selected().name, selected().is_edited) == ("wave", False)
    found = paths()
    assert np.array_equal(found["wave (edited)"], edited) and found["wave"][15, 2] > edited[15, 2] + 0.4
    ops.bake_takes(edits="REPLACE")
    assert np.allclose(path_of("RightHand"), found["wave"]) and len(takes()) == 2


def test_an_update_goes_to_the_take_that_was_changed_though_another_is_selected(state, addon):
    make_three()
    select("wave")
    state.settings.mirror = True
    run = Run(addon.operators.ops.bake.KEYPOSE_OT_bake_takes, uid=selected().uid, edits="ASK")
    select("before")
    assert run.until() == {"FINISHED"}
    assert keys.current_action(rig()).name == selected().name == "before" and bpy.context.scene.frame_end == 31
    assert paths()["wave"][15, 2] > 1.2


def test_a_failed_bake_leaves_the_take_as_it_was(state):
    make_three()
    select("wave")
    before, wave = everything(), path_of("LeftHand")
    bpy.context.scene.frame_set(before[3])
    state.settings.map = "/no/such/map.json"
    with pytest.raises(RuntimeError, match="no such file"):
        ops.bake_takes()
    assert everything() == before and np.array_equal(path_of("LeftHand"), wave)


@pytest.fixture
def with_a_gap(sample_take, tmp_path):
    """The wave, two seconds of nobody, and the wave again."""
    from dataclasses import replace

    wave = select_frames(sample_take.capture, slice(30, 90))
    whole = join_captures([wave, replace(wave, people=(unseen_like(wave.people[0], 60),)), wave])
    save_capture(replace(whole, times=np.arange(180) / 30), tmp_path / "twice.npz")
    return str(tmp_path / "twice.npz")


def test_split_proposes_takes_that_one_bake_keys(state, with_a_gap):
    state.video = with_a_gap
    ops.split_video()
    assert takes().keys() == ["twice 1", "twice 2"] and not bpy.data.actions
    assert takes()[0].settings.end < 2.1 and takes()[1].settings.start > 3.9
    takes()[1].name = "again"
    ops.add_take()
    bpy.context.scene.keypose_trim.start, bpy.context.scene.keypose_trim.end = 2.5, 3.5  # where nobody is
    select("twice 1")
    assert ops.bake_takes() == {"FINISHED"}
    assert [bool(take.mark) for take in takes()] == [True, True, False]
    assert keys.current_action(rig()).name == "twice 1" and "again" in bpy.data.actions


def test_a_saved_preset_for_a_layer_leaves_the_take_beneath_alone(state, tmp_path, monkeypatch):
    monkeypatch.setenv("BLENDER_USER_SCRIPTS", str(tmp_path))
    state.settings.parts, state.settings.smoothing, state.settings.mirror = "left-arm", 3, True
    ops.save_preset(name="Arm")
    state.settings.parts, state.settings.smoothing, state.settings.mirror = "", 1, False
    make("body", 0, 1)
    bpy.utils.execfile(str(tmp_path / "presets" / "keypose" / "Arm.py"))
    found = [(each.settings.parts, each.settings.smoothing, each.settings.mirror, each.is_outdated) for each in takes()]
    assert found == [("", 1, False, False), ("left-arm", 3, True, False)]


def test_dropping_a_proposal_selects_the_next_and_not_finished_work(state, with_a_gap):
    make("done", 0, 0.5)
    state.video = with_a_gap
    ops.split_video()
    assert (takes().keys(), selected().name) == (["done", "twice 1", "twice 2"], "twice 1")
    ops.delete_take()
    assert selected().name == "twice 2"
    ops.delete_take()
    assert selected().name == "done"


def test_a_row_that_is_ticked_off_stays_so_and_markers_follow_the_selection(state, with_a_gap):
    state.video, markers = with_a_gap, bpy.context.scene.timeline_markers
    make("gap", 1, 5)
    make("clean", 0.2, 1)
    assert not markers
    select("gap")
    assert markers.keys() == ["? Nobody in view"] and selected().stretches[0].advice
    selected().stretches[0].is_done = True
    state.settings.smoothing = 2
    ops.bake_takes()
    assert selected().stretches[0].is_done and not markers


def test_a_video_is_tracked_once_for_all_its_takes(state, sample_video, tmp_path, monkeypatch):
    monkeypatch.setenv("KEYPOSE_CACHE", str(tmp_path / "cache"))
    state.video = shutil.copy(sample_video, tmp_path / "own.mp4").as_posix()
    state.settings.hands = state.settings.face = False
    make("first", 0, 0.5)
    make("second", 2, 2.5)
    assert len(list((tmp_path / "cache" / "captures").glob("*.npz"))) == 1


def test_a_recording_can_be_scrubbed_and_trimmed_before_it_is_baked(state, addon):
    footage = addon.operators.state.footage
    while footage.facts() is None:
        footage.recordings.poll()
    facts, seen = footage.recording()
    assert (facts.seconds, facts.fps) == pytest.approx((4, 30), rel=1e-3)
    bpy.context.window_manager.keypose_place = 50
    ops.trim_here(is_end=False)
    assert state.settings.start == pytest.approx(2, abs=0.01) and seen.frame_at(2) == 60
    assert bpy.context.scene.keypose_trim.end == pytest.approx(4, abs=0.01)
    bpy.context.window_manager.keypose_place = 100
    assert seen.frame_at(footage.shown_time(bpy.context.scene)) == 119


def test_a_copy_of_a_character_has_takes_of_its_own(state, sample_video):
    state.video = str(sample_video.with_name("sample_closeup.mp4"))
    make("one", 0, 0.5), make("two", 1, 1.5)
    before, original = paths(), rig()
    faces = [keys.current_action(each) for each in bpy.data.shape_keys]
    bpy.ops.object.select_all(action="SELECT")
    bpy.ops.object.duplicate()
    copy = state.armature = bpy.context.object
    for index in (0, 1):
        copy.keypose.selected = index
        state.settings.mirror = True
        assert ops.bake_takes() == {"FINISHED"}
    ops.delete_take(), ops.delete_take()
    assert [keys.current_action(each) for each in bpy.data.shape_keys][: len(faces)] == faces
    state.armature = original
    assert all(np.array_equal(path, before[name]) for name, path in paths().items())


def test_a_puppet_has_takes_too(state, film):
    ops.add_sample_puppet()
    fox, scene = state.armature, bpy.context.scene
    wanted = []
    for start in (0, 1.5):
        ops.bake_from_video(filepath=str(film), start=start, end=start + 0.7, solver="direct")
        wanted.append(path_of("leftWrist", fox))
    fox.keypose.selected = 0
    ops.tweak_take()
    assert path_of("leftWrist", fox) == pytest.approx(wanted[0], abs=1e-5) and scene.frame_end == 22
    fox.keypose.selected = 1
    assert path_of("leftWrist", fox) == pytest.approx(wanted[1], abs=1e-5)


def test_each_take_has_its_own_camera(state):
    scene = bpy.context.scene
    state.settings.solver, state.settings.camera = "fit", True
    make("one", 0, 0.5)
    one = scene.camera
    make("two", 2, 2.5)
    assert scene.camera != one and one.name not in scene.objects
    state.settings.camera = False
    assert (scene.camera, scene.render.resolution_x) == (None, 1920)
    select("one")
    assert (scene.camera, scene.render.resolution_x) == (one, 960)
    ops.delete_take()
    assert not bpy.data.cameras and scene.render.resolution_x == 1920


def test_takes_pushed_to_the_nla_stay_heard_and_keep_their_place(state, film):
    for name in ("one", "two"):
        ops.bake_from_video(filepath=str(film), end=1, nla=True, solver="direct", take_name=name)
    one, two = rig().animation_data.nla_tracks
    assert (one.name, one.mute, two.name, two.mute) == ("one", False, "two", False)
    two.strips[0].frame_start_ui = 100
    ops.bake_from_video(filepath=str(film), end=2, nla=True, solver="direct", replace=True)
    assert [(strip.frame_start, strip.frame_end, strip.action.name) for strip in two.strips] == [(100, 160, "two")]


def test_only_the_settings_that_act_are_shown(state, addon, sample_video):
    def shown():
        return addon.operators.panels.relevance.acting_settings(bpy.context, take())

    take = addon.operators.state.properties.current_take
    state.video = str(sample_video)
    assert {"quality", "foot_lock"} <= shown()
    assert not {"proportions", "drawing_plane", "keypoint_layout", "pose_model", "rigify", "source_fps"} & shown()
    state.video = "walk.csv"
    assert "keypoint_layout" in shown() and "quality" not in shown()
    ops.add_sample_puppet()
    assert "proportions" in shown() and not {"foot_lock", "map", "drawing_plane"} & shown()
    tabs = addon.operators.panels.settings.TABS
    assert {name for names in tabs.values() for name in names} | {"start", "end"} >= shown()


@pytest.mark.parametrize("loop", [False, True])
def test_a_face_that_is_baked_again_keeps_its_data_block_since_undo_can_crash_on_a_deleted_one(state, loop):
    def face():
        (action,) = {key.animation_data.action for key in bpy.data.shape_keys if key.animation_data}
        return action

    state.settings.face = True
    make("wave", 0, 1.5)
    take, count = selected(), len(bpy.data.actions)
    address, name, frames, marks = face().as_pointer(), face().name, face().frame_range[:], dict(face().items())
    take.settings.loop, take.settings.fps = loop, 12
    ops.bake_takes()
    assert (face().as_pointer(), face().name, len(bpy.data.actions)) == (address, name, count)
    assert face().frame_range[1] < frames[1] and set(face().keys()) == set(marks) and dict(face().items()) != marks
    assert all(len(fcurve.modifiers) == loop for fcurve in keys.all_fcurves(face()))
    assert face() in [link.action for link in take.links] and not take.is_edited
