"""The operators as the interface runs them, tick by tick. Blender's manual forbids a thread between two ticks.

tests/gui checks the same in a real window.
"""

import sys
import time

import bpy
import pytest

from keypose_addon.blender.animation import keys

from .interface import ESCAPE, TICK, Run
from .test_bake_operator import everything, hand_heights

pytestmark = pytest.mark.blender


@pytest.fixture
def bake(character):
    from keypose.keypose_addon.settings import Settings
    from keypose.operators.ops.bake import KEYPOSE_OT_bake_from_video

    def start(path, **settings):
        arguments = {"filepath": str(path), "armature": "", "output": "CHARACTER", "replace": False}
        return Run(KEYPOSE_OT_bake_from_video, **arguments, **vars(Settings(**settings)))

    return start


@pytest.fixture
def jobs(addon):
    return addon.operators.state.jobs


def test_a_video_is_tracked_solved_and_shown_with_no_thread(bake, character, sample_video, jobs, addon):
    run = bake(sample_video, end=0.5, cache=False, cores=1)
    job = jobs.running.job
    assert run.until() == {"FINISHED"}
    assert 0 <= job.glimpse.time <= 0.5 and job.glimpse.people[0].body.confidence.mean() > 0.5
    assert keys.current_action(character).name == "sample" and not jobs.is_busy()
    footage, deadline = addon.operators.state.footage, time.monotonic() + 120
    bpy.context.scene.frame_set(7)
    while footage.picture(bpy.context.scene) is None:
        footage._poll()
        assert set(sys._current_frames()) <= run.threads and time.monotonic() < deadline
        time.sleep(0.02)
    assert footage.shown_time(bpy.context.scene) == pytest.approx(0.2)


def test_cancelling_changes_nothing(bake, sample_video, jobs):
    before, run = everything(), bake(sample_video, cache=False, cores=1)
    run.until(lambda: jobs.running.job.pace.share > 0)
    process = jobs.running.job._worker.process
    assert run.send(ESCAPE) == {"CANCELLED"}
    assert everything() == before and not jobs.is_busy() and process.poll() is not None


def test_a_change_to_the_keys_alone_is_baked_in_one_tick(bake, wave, jobs):
    bake(wave, solver="direct").until()
    again = bake(wave, solver="direct", in_place=True)
    assert jobs.running.job is None
    assert again.send(TICK) == {"FINISHED"}


def test_a_correction_is_solved_by_the_worker_from_the_last_take(bake, character, wave, jobs):
    bake(wave).until()
    before = hand_heights(character, 15)[1]
    bpy.ops.keypose.place_joint(time=14 / 30, joint="wrist.R", at=(0.35, 0.3))
    run = bake(wave)
    pace = jobs.running.job.pace
    assert run.until() == {"FINISHED"}
    assert pace.stage == "Correcting" and hand_heights(character, 15)[1] > before + 0.2


def test_bad_input_is_reported_and_frees_the_panel(bake, tmp_path, jobs):
    run = bake(tmp_path / "missing.mp4")
    assert run.until() == {"CANCELLED"}
    assert "missing.mp4: there is no such file" in run.reports[0] and not jobs.is_busy()


def test_loops_and_gestures_are_found_by_the_worker_which_ends_with_the_add_on(
    bake, addon, character, sample_video, sample_take
):
    ops, scene = addon.operators.ops, bpy.context.scene
    bake(sample_video, solver="direct").until()
    assert Run(ops.rebake.KEYPOSE_OT_find_loop).until() == {"FINISHED"}
    assert len(character.keypose.takes) == 1
    assert scene.keypose.settings.loop and scene.keypose.settings.end > scene.keypose.settings.start
    bpy.ops.keypose.add_gestures(filepath=str(sample_video))
    assert Run(ops.gestures.KEYPOSE_OT_measure_gestures).until() == {"FINISHED"}
    assert scene.keypose_gestures.recordings[0].action

    process = addon.keypose_addon.workers.job._spare.process
    addon.unregister(), addon.register()
    assert process.poll() is not None
