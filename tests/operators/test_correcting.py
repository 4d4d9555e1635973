"""Corrections and patches as the panel keeps them, and what the panel says. The mouse's part is in tests/gui."""

import ast
import re
import shutil

import bpy
import pytest

from keypose_addon.blender.animation.keys import fcurves_of
from keypose_addon.capture.keypoints import KEYPOINT_SUFFIXES
from keypose_addon.cli import COMMANDS, main
from keypose_addon.settings.corrections_file import read_corrections

from .test_bake_operator import ROOT, hand_heights

pytestmark = pytest.mark.blender

FIXTURES = ROOT / "tests" / "fixtures"


def bake(**arguments):
    return bpy.ops.keypose.bake_from_video(**arguments)


@pytest.fixture
def state(character, wave):
    state = bpy.context.scene.keypose
    state.video = wave
    bake()
    return state


def raise_the_right_hand():
    for joint, at in (("elbow.R", (0.37, 0.32)), ("wrist.R", (0.5, 0.5)), ("wrist.R", (0.34, 0.22))):
        bpy.ops.keypose.place_joint(time=14 / 30, joint=joint, at=at)


def test_corrections_survive_a_file_other_settings_and_another_character(state, character, tmp_path):
    low = hand_heights(character, 15)[1]
    raise_the_right_hand()
    assert [each.part for each in state.corrections] == ["elbow.R", "wrist.R"]
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.context.scene.keypose.video = shutil.copy(bpy.context.scene.keypose.video, tmp_path / "renamed.npz").as_posix()
    bpy.ops.keypose.add_sample_character()
    bake(mirror=True, start=0.1, smoothing=2)
    assert hand_heights(bpy.context.object, 12)[0] > low + 0.4
    bpy.ops.keypose.clear_corrections()
    bake()
    assert hand_heights(bpy.context.object, 15)[1] == pytest.approx(low, abs=1e-3)


def test_they_belong_to_one_video_and_person(state, addon, sample_video):
    from keypose.keypose_addon.blender.takes.inputs import corrections_of

    wave = state.video
    raise_the_right_hand()
    for video, person, count in ((str(sample_video), 0, 0), (wave, 2, 0), (wave, 1, 2)):
        state.video = video
        state.settings.person = person
        assert len(corrections_of(addon.operators.state.properties.current_take())) == count


def test_the_saved_file_gives_the_command_line_the_same_take(state, character, wave, tmp_path):
    raise_the_right_hand()
    state.fix_first, state.fix_last, state.fix_part = 25, 4, "leg.L"
    bpy.ops.keypose.fix_range(fix="swap")
    state.fix_part = "arm.L"
    with pytest.raises(RuntimeError, match="cannot be done to this part"):
        bpy.ops.keypose.fix_range(fix="plant")
    bake()
    heights, file = [hand_heights(character, frame) for frame in (1, 15, 28)], tmp_path / "fixes.json"
    bpy.ops.keypose.save_corrections(filepath=str(file))
    assert read_corrections(file).ranges == ((0.1, 0.8, "swap", "legs"),)
    bpy.ops.keypose.remove_correction(index=0)
    bpy.ops.keypose.load_corrections(filepath=str(file))
    assert len(state.corrections) == 3

    assert main(["bake", wave, "--fps", "30", "--corrections", str(file), "-o", str(tmp_path / "out.blend")]) == 0
    rig = next(each for each in bpy.data.objects if each.type == "ARMATURE")
    for frame, expected in zip((1, 15, 28), heights, strict=True):
        assert hand_heights(rig, frame) == pytest.approx(expected, abs=1e-3)


def test_corrections_and_a_takes_place_in_its_video_of_version_1_open(addon):
    bpy.ops.wm.open_mainfile(filepath=str(FIXTURES / "corrections_v1.blend"))
    scene, video = bpy.context.scene, FIXTURES / "capture_v1.npz"
    stored = addon.operators.state.corrections.known(video, 0)
    assert stored.entries == read_corrections(FIXTURES / "corrections_v1.json").entries
    from keypose.keypose_addon.blender.animation.patching import _frame_of_zero

    assert _frame_of_zero(bpy.data.actions["take"], video) == -23
    scene.keypose.settings.camera = False
    assert (scene.camera.name, scene.render.resolution_x) == ("Mine", 1920)


def test_a_patch_that_is_baked_again_replaces_the_last_one(state, character):
    before = [hand_heights(character, frame)[0] for frame in (8, 23)]
    for start in (0.0, 0.5):
        bake(start=start, end=start + 0.48, parts="left-arm", mirror=True, replace=True)
    early, late = (hand_heights(character, frame)[0] for frame in (8, 23))
    assert early == pytest.approx(before[0], abs=1e-4) and late < before[1] - 0.4
    assert (character.keypose.takes[1].first_frame, bpy.context.scene.frame_end) == (16, 30)
    assert len(character.keypose.takes) == 2


def test_a_patch_whose_take_was_deleted_keeps_what_it_holds_of_it(state, character):
    before, take = hand_heights(character, 25)[0], character.animation_data.action
    bake(end=0.5, parts="left-arm", mirror=True)
    bpy.data.actions.remove(take)
    bake(end=0.4, parts="left-arm", replace=True)
    assert {"Hips", "LeftArm"} <= {fcurve.group.name for fcurve in fcurves_of(character)}
    assert hand_heights(character, 25)[0] == pytest.approx(before, abs=1e-4)


def texts_of(path):
    """Its strings, but for docstrings. Values in an f-string are left out."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    strings = [node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings]
    return [node.value for node in strings if isinstance(node.value, str)]


def test_no_message_names_a_flag_or_a_command_in_the_panel(addon):
    from keypose.operators.wording import for_panel

    only_for_commands = {"cli", "batch", "schema.py"}
    files = [path for path in (ROOT / "keypose_addon").rglob("*.py") if not only_for_commands & set(path.parts)]
    jargon = re.compile(rf"[ (]--[a-z]|[`']keypose ({'|'.join(COMMANDS)})")
    messages = [text for path in files for text in texts_of(path) if jargon.search(text)]
    assert len(messages) > 15
    assert [for_panel(text) for text in messages if jargon.search(for_panel(text))] == []
    assert for_panel("my --mirror.mp4: odd. Say which with --keypoint-layout.").endswith(
        "mirror.mp4: odd. Say which with Joint Order."
    )


def test_each_file_filter_fits_in_blenders_and_holds_the_keypoint_files(addon):
    fields = addon.operators.ops.fields
    assert all(len(fields.glob_of(kind)) < 256 for kind in fields.FILE_KINDS)
    assert set(KEYPOINT_SUFFIXES) <= set(fields.FILE_KINDS["INPUT"])
