"""Live capture with a video as the camera, through the real worker."""

import shutil
import sys
import time

import bpy
import numpy as np
import pytest

from keypose_addon.blender.animation import keys
from keypose_addon.blender.live import LiveCharacter
from keypose_addon.capture.data import select_frames
from keypose_addon.files import sample_file
from keypose_addon.live.frame import Frame, from_message, to_message
from keypose_addon.settings import Settings
from keypose_addon.solve.detail.live import LiveDetail
from keypose_addon.solve.direct import DirectSolver

pytestmark = pytest.mark.blender


def pose(armature):
    bpy.context.view_layer.update()
    shapes = [block.value for each in bpy.data.shape_keys for block in each.key_blocks]
    return np.r_[np.ravel([bone.matrix for bone in armature.pose.bones]), shapes]


def tick_until(live, is_done):
    deadline = time.monotonic() + 120
    while not is_done():
        assert time.monotonic() < deadline
        live.tick()
        time.sleep(0.01)


def test_a_camera_drives_the_rig_and_unplugging_it_keeps_the_recording(character, tmp_path):
    from keypose.keypose_addon.errors import KeyposeError as AddonError
    from keypose.operators.state.live_capture import Live

    video, rest = shutil.copy(sample_file("sample_closeup.mp4"), tmp_path / "camera.mp4"), pose(character)
    threads, live = set(sys._current_frames()), Live(video, character, Settings())
    try:
        assert live.caption() == "Starting the camera"
        tick_until(live, lambda: live.shown and live.shown.motion.confidence["hand.L"][0] > 0.5)
        finger = character.pose.bones["LeftHandIndex2"]
        tick_until(live, lambda: finger.rotation_quaternion.angle > 0.9)  # the fist, tighter than a relaxed hand
        tick_until(live, lambda: live.shown.motion.face.max() > 0.05)
        assert max(block.value for block in bpy.data.shape_keys[0].key_blocks[1:]) > 0
        assert not np.allclose(pose(character), rest, atol=0.05)
        assert keys.current_action(character) is None
        live.session.record(countdown_s=0.3)
        assert live.caption() == "1"
        tick_until(live, lambda: live.shown.time > live.session.record_from + 1)
        last = live.shown.time
        tick_until(live, lambda: live.shown.time > last)
        assert live.caption().startswith("Recording 0:")
        assert set(sys._current_frames()) <= threads
        video.unlink()
        with pytest.raises(AddonError, match="stopped sending pictures"):
            tick_until(live, lambda: False)
    finally:
        live.close()
    assert np.allclose(pose(character), rest)

    recording = live.session.save_recording()
    with np.load(recording) as arrays:
        assert 0 < arrays["times"][-1] <= time.perf_counter() - live.session.record_from
        assert "picture" not in arrays
    bpy.ops.keypose.bake_from_video(filepath=str(recording))
    assert keys.current_action(character).name == recording.stem


@pytest.mark.parametrize("rig", ["sample.blend", "fox.svg"])
def test_frames_pose_a_character_until_live_ends(rig, short_capture):
    from keypose_addon.blender.characters.opening import find_armature, open_character

    open_character(sample_file(rig))
    armature, settings = find_armature(), Settings()
    rest, character = pose(armature), LiveCharacter(armature, settings)
    solver, detail = DirectSolver(settings), LiveDetail(settings)
    for number in range(14, 20):
        capture = select_frames(short_capture, slice(number, number + 1))
        person = capture.people[0]
        motion = detail.add(solver.solve(capture.times, person.body, capture.size), capture, person)
        frame = from_message(to_message(Frame(capture, motion, np.zeros((2, 2, 3), np.uint8))))
        character.show(frame)
    assert frame.motion.confidence.keys() >= {"trunk", "face"}
    assert np.array_equal(frame.motion.face, motion.face)
    assert np.abs(pose(armature) - rest).max() > 0.3
    assert not bpy.data.actions
    character.close()
    assert np.allclose(pose(armature), rest)


def test_nothing_is_streamed_unless_asked_and_no_file_can_ask(addon, tmp_path):
    from keypose.operators.state.stream import chosen_stream

    assert chosen_stream(bpy.context) is None
    bpy.context.window_manager.keypose_streams, bpy.context.scene.keypose_stream.address = True, "localhost:39540"
    assert chosen_stream(bpy.context) == ("localhost", 39540, "presets")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "streaming.blend"))
    bpy.context.window_manager.keypose_streams = False
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "streaming.blend"))
    assert chosen_stream(bpy.context) is None and bpy.context.scene.keypose_stream.address == "localhost:39540"
