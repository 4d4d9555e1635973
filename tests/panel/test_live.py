"""Live capture with a video as the camera, through the real worker."""

import shutil
import threading
import time
from dataclasses import replace

import bpy
import numpy as np
import pytest

from keypose_addon.blender import keys
from keypose_addon.blender.live import LiveCharacter
from keypose_addon.capture import camera
from keypose_addon.capture.data import select_frames
from keypose_addon.capture.store import read_capture
from keypose_addon.errors import KeyposeError
from keypose_addon.files import sample_file
from keypose_addon.latest import Latest
from keypose_addon.live.frame import Frame, from_message, to_message
from keypose_addon.live.recording import Recording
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
    from keypose.operators.live_state import Live

    video, rest = shutil.copy(sample_file("sample_closeup.mp4"), tmp_path / "camera.mp4"), pose(character)
    live = Live(video, character, Settings())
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
        video.unlink()
        with pytest.raises(AddonError, match="stopped sending pictures"):
            tick_until(live, lambda: False)
    finally:
        live.close()
    assert np.allclose(pose(character), rest)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("Keypose")]

    recording = live.session.save_recording()
    with np.load(recording) as arrays:
        assert 0 < arrays["times"][-1] <= time.perf_counter() - live.session.record_from
        assert "picture" not in arrays
    bpy.ops.keypose.bake_from_video(filepath=str(recording))
    assert keys.current_action(character).name == recording.stem


@pytest.mark.parametrize("rig", ["sample.blend", "fox.svg"])
def test_frames_pose_a_character_until_live_ends(rig, short_capture):
    from keypose_addon.blender.characters import find_armature, open_character

    open_character(sample_file(rig))
    armature, settings = find_armature(), Settings()
    rest, character = pose(armature), LiveCharacter(armature, settings)
    solver, detail = DirectSolver(settings), LiveDetail(settings)
    for number in range(14, 20):
        capture = select_frames(short_capture, slice(number, number + 1))
        person = capture.people[0]
        motion = detail.add(solver.solve(capture.times, person.body, capture.size), capture, person)
        frame = from_message(to_message(Frame(capture, motion, np.zeros((2, 2, 3), np.uint8))))
        character.show(character.prepare(frame))
    assert frame.motion.confidence.keys() >= {"trunk", "face"}
    assert np.array_equal(frame.motion.face, motion.face)
    assert np.abs(pose(armature) - rest).max() > 0.3
    assert not bpy.data.actions
    character.close()
    assert np.allclose(pose(armature), rest)


def test_a_recording_puts_a_late_face_back_with_its_own_frame(short_capture):
    recording, times, face = Recording(), short_capture.times, short_capture.people[0].face
    for number in range(2, 20):
        capture = select_frames(short_capture, slice(number, number + 1))
        late = replace(capture.people[0], face=select_frames(face, slice(number - 2, number - 1)))
        recording.add(Frame(replace(capture, people=(late,)), None, None, times[number - 2]))
    saved = read_capture(recording.save())
    assert np.allclose(saved.times, times[2:20] - times[2])
    assert np.array_equal(saved.people[0].face.image[:-2], face.image[2:18], equal_nan=True)
    assert recording.save() != recording.save()
    assert Recording().save() is None


def test_values_are_dropped_never_queued_and_a_failure_comes_last():
    def values():
        yield from (1, 2, 3)
        failing.set()
        raise OSError

    failing = threading.Event()
    newest = Latest().feed(values())
    failing.wait()
    assert newest.take() == 3
    with pytest.raises(OSError):
        newest.take(5)


class FakeDevice:
    """OpenCV's camera, since a test machine has none."""

    def __init__(self, opens, pictures):
        self.isOpened, self._pictures = lambda: opens, [np.zeros((4, 4, 3), np.uint8)] * pictures
        self.set = self.release = lambda *_: None

    def read(self):
        return (True, self._pictures.pop()) if self._pictures else (False, None)


@pytest.mark.parametrize(
    ("system", "number", "allowed", "device", "message"),
    [
        ("linux", 5, True, (False, 0), "no such camera. Try camera 0"),
        ("linux", 0, False, (False, 0), "refused. Add yourself to the 'video' group"),
        ("linux", 0, True, (False, 0), "busy"),
        ("linux", 0, True, (True, 0), "busy. Close the other programs"),
        ("linux", 0, True, (True, 2), "stopped sending pictures"),
        ("darwin", 0, True, (False, 0), "Privacy & Security > Camera"),
    ],
)
def test_a_camera_that_fails_says_why(monkeypatch, tmp_path, system, number, allowed, device, message):
    (tmp_path / "video0").touch()
    monkeypatch.setattr(camera, "_DEVICES", tmp_path)
    monkeypatch.setattr(camera, "_GIVE_UP_S", 0.01)
    monkeypatch.setattr(camera.sys, "platform", system)
    monkeypatch.setattr(camera.os, "access", lambda *_: allowed)
    monkeypatch.setattr(camera.cv2, "VideoCapture", lambda *_: FakeDevice(*device))
    with pytest.raises(KeyposeError, match=f"Camera {number}: .*{message}"):
        list(camera.camera_pictures(number))
