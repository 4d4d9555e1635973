"""What the panel does, on Windows."""

import json
import time

import numpy as np
import pytest

from tests.operators.interface import ESCAPE, Run

FINISHED = {"FINISHED"}


@pytest.fixture
def ops(installed):
    import bpy

    return bpy.ops.keypose


@pytest.fixture
def bake(part, character):
    """Starts the operator as the interface does, with a worker."""

    def start(path, **settings):
        chosen = vars(part("keypose_addon.settings").Settings(**settings))
        arguments = {"filepath": str(path), "armature": "", "output": "CHARACTER", "replace": False}
        return Run(part("operators.ops.bake").KEYPOSE_OT_bake_from_video, **arguments, **chosen)

    return start


def rise_of_left_hand(scene, armature):
    heights = []
    for frame in (scene.frame_start, scene.frame_start + 14):
        scene.frame_set(frame)
        heights.append(armature.pose.bones["LeftHand"].head.z)
    return heights[1] - heights[0]


def frames_of(movie):
    """By OpenCV's reader, which did not write them."""
    import cv2

    reader, frames = cv2.VideoCapture(str(movie)), []
    while (frame := reader.read()[1]) is not None:
        frames.append(frame)
    return np.array(frames, int)


def test_bake_whatever_python_the_user_has_set_up(bake, scene, character, video, tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise ImportError('the NumPy of another program')")
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    run = bake(video, cores=1)
    assert run.until() == FINISHED, run.reports
    assert character.animation_data.action.name == video.stem
    assert rise_of_left_hand(scene, character) > 0.2


def test_cancel(bake, part, character, installed):
    jobs, run = part("operators.state.jobs"), bake(installed / "sample_rigs" / "sample.mp4", cache=False, cores=1)
    run.until(lambda: jobs.running.job.pace.share > 0)
    process = jobs.running.job._worker.process
    assert run.send(ESCAPE) == {"CANCELLED"}
    assert process.poll() is not None and not jobs.is_busy()
    assert not (character.animation_data and character.animation_data.action)


def test_live_from_a_file(part, character, video):
    rest = character.pose.bones["LeftArm"].rotation_quaternion.copy()
    live = part("operators.state.live_capture").Live(video, character, part("keypose_addon.settings").Settings())
    try:
        live.session.record(countdown_s=0)
        deadline, poses = time.monotonic() + 120, 0
        while poses < 8 or rest.rotation_difference(character.pose.bones["LeftArm"].rotation_quaternion).angle < 0.3:
            assert time.monotonic() < deadline
            poses += live.tick()
            time.sleep(0.01)
    finally:
        live.close()
    with np.load(live.session.save_recording()) as recording:
        assert len(recording["times"]) >= 8


def test_a_puppet_is_baked_and_filmed(ops, scene, video, tmp_path):
    assert ops.add_sample_puppet() == ops.bake_from_video(filepath=str(video)) == FINISHED
    for suffix in (".mp4", ".gif"):
        assert ops.export_puppet(filepath=str(tmp_path / f"лиса{suffix}"), format=suffix, size=96) == FINISHED
        frames = frames_of((tmp_path / f"лиса{suffix}").rename(tmp_path / f"fox{suffix}"))
        assert len(frames) == 15 and np.abs(frames[-1] - frames[0]).mean() > 2


def test_gestures_are_measured_and_wired(ops, scene, video, tmp_path):
    assert ops.add_gestures(filepath=str(video)) == ops.measure_gestures() == FINISHED
    assert scene.keypose_gestures.recordings[0].action
    assert ops.export_rive(filepath=str(tmp_path / "pip.riv")) == FINISHED
    assert (tmp_path / "pip.riv").read_bytes().startswith(b"RIVE")


def test_export_and_an_output_that_is_open_elsewhere(ops, character, video, tmp_path):
    assert ops.bake_from_video(filepath=str(video)) == FINISHED
    assert ops.export_character(filepath=str(tmp_path / "герой.fbx")) == FINISHED
    assert b"LeftHand" in (tmp_path / "герой.fbx").read_bytes()
    (tmp_path / "герой.glb").write_bytes(b"old")
    with (tmp_path / "герой.glb").open("rb"), pytest.raises(RuntimeError, match="open in another program"):
        ops.export_character(filepath=str(tmp_path / "герой.glb"))
    assert sorted(file.name for file in tmp_path.iterdir()) == ["герой (2).glb", "герой.fbx", "герой.glb"]
    kept = (tmp_path / "герой (2).glb").read_bytes()
    assert len(json.loads(kept[20 : 20 + int.from_bytes(kept[12:16], "little")])["animations"]) == 1
