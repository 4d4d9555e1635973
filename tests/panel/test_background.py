"""Jobs, the reel, the reused take and the report's wording: the panel's parts that need no Blender."""

import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from keypose_addon import background
from keypose_addon.background import Job
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import select_frames
from keypose_addon.last_take import load_or_reuse_take
from keypose_addon.progress import Cancelled, silent
from keypose_addon.reel import Reel
from keypose_addon.review import doubtful_stretches, filming_tips
from keypose_addon.settings import Settings


def test_time_left_ignores_the_start_up(monkeypatch):
    def work(progress):
        for share in (0, 0.1, 0.2):
            progress("Tracking", share)

    clock = iter((0, 50, 60))
    monkeypatch.setattr(background, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    job = Job(work)
    job.result()
    assert job.status == "Tracking 20%, 1:21 left"


def test_a_cancelled_job_unwinds():
    def work(progress):
        try:
            while True:
                progress("Tracking", 0.5)
        finally:
            unwound.set()

    unwound = threading.Event()
    job = Job(work)
    job.cancel(wait_s=30)
    assert unwound.is_set()
    with pytest.raises(Cancelled):
        job.result()


def test_a_take_is_solved_again_only_when_it_would_differ(wave):
    source, settings = Path(wave), Settings(solver="direct")
    first = load_or_reuse_take(source, settings, silent)
    assert load_or_reuse_take(source, replace(settings, reduce=2, in_place=True), silent) is first
    mirrored = load_or_reuse_take(source, replace(settings, mirror=True), silent)
    assert mirrored is not first
    source.touch()
    assert load_or_reuse_take(source, replace(settings, mirror=True), silent) is not mirrored


def test_the_reel_shows_the_picture_of_each_second(sample_take):
    capture = select_frames(sample_take.capture, slice(0, 70, 5))
    reel = Reel(lambda _: replace(sample_take, capture=capture, person=capture.people[0]))
    reel.job.result()
    assert [reel.index_at(time) for time in (-1, 0.5, 2.01, 99)] == [0, 3, 12, 13]
    x, y, _ = sample_take.person.body.image[60, lm.ELBOW[0]] * (640, 480, 0)
    warmth = [np.diff(reel.picture(index)[int(y), int(x), [2, 0]].astype(int))[0] for index in (12, 0)]
    assert warmth[0] > 100 > warmth[1]


def test_a_good_take_has_nothing_to_doubt(sample_take):
    assert doubtful_stretches(sample_take) == []
    assert filming_tips(sample_take, Settings(hands=False, face=False)) == []


def test_a_hidden_arm_and_a_cut_are_found_and_a_blip_is_not(sample_take):
    arm = np.ones(len(sample_take.motion.times))
    arm[30:45] = arm[50:61] = arm[100:102] = 0.1
    motion = replace(sample_take.motion, confidence=sample_take.motion.confidence | {"arm.R": arm})
    take = replace(sample_take, motion=motion, capture=replace(sample_take.capture, cuts=(3.0,)))
    found = [(round(each.start, 2), round(each.end, 2), each.reason) for each in doubtful_stretches(take)]
    assert found == [(1, 2, "right arm hidden"), (3, 3, "cut to another shot")]


@pytest.mark.parametrize(
    ("scale", "shift", "slowness", "tip"),
    [(0.25, 0, 1, "Film closer"), (1, 0.3, 1, "feet"), ((-1, 1, 1), (1, 0, 0), 1, "back is"), (1, 0, 3, "10 frames")],
)
def test_each_fault_of_the_footage_gets_its_tip(sample_take, scale, shift, slowness, tip):
    body, capture = sample_take.person.body, sample_take.capture
    person = replace(sample_take.person, body=replace(body, image=body.image * scale + shift))
    take = replace(sample_take, person=person, capture=replace(capture, times=capture.times * slowness))
    tips = filming_tips(take, Settings(hands=False, face=False))
    assert len(tips) == 1
    assert tip in tips[0]
