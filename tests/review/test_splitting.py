"""Finding the clips in a long recording."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from keypose_addon.capture.data import Face, join_captures, select_frames
from keypose_addon.capture.landmarks import BLENDSHAPES
from keypose_addon.capture.storage.capture_file import save_capture
from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import X, Y, Z, about
from keypose_addon.pipeline import find_clips
from keypose_addon.settings import Settings
from keypose_addon.settings.clips import ClipRange, clip_ranges, numbered_clips
from keypose_addon.solve.smoothing import ramp
from tests.solve.acting import filmed, lose, posed


def held(times, start, end, ease=0.5):
    return ramp(times, start, start + ease) - ramp(times, end - ease, end)


def performance(seconds, squats=(), waves=(), fps=30):
    times = np.arange(round(seconds * fps)) / fps
    down, up = (sum((held(times, *span) for span in spans), 0 * times) for spans in (squats, waves))
    sway = 0.01 * np.sin(2 * times)[:, None] * (1, 0, 0)
    arm, forearm = about(Y, 1.4 - 1.6 * up), about(Y, 1.4 - up * (2.8 + 0.3 * np.sin(12 * times)))
    return posed(times, (0.89 - 0.35 * down)[:, None] * Z + sway, upper_arm_L=arm, forearm_L=forearm)


@pytest.fixture
def clips_of(tmp_path):
    def find(capture, **settings):
        save_capture(capture, tmp_path / "day.npz")
        return find_clips(tmp_path / "day.npz", Settings(**settings))

    return find


def assert_holds(clips, spans, slack=0.8):
    assert len(clips) == len(spans)
    for clip, (start, end) in zip(clips, spans, strict=True):
        assert start - slack <= clip.start <= start + 0.01
        assert end - 0.01 <= clip.end <= end + slack


@pytest.mark.parametrize("fps", [10, 30, 60])
def test_each_movement_and_the_idle_come_out_whole(clips_of, fps):
    clips = clips_of(filmed(performance(16, squats=[(5, 6.5), (12, 13.5)], waves=[(7.7, 10.7)], fps=fps), noise=0.01))
    assert [clip.name for clip in clips] == ["day 1", "day 2", "day 3", "day 4"]
    assert_holds(clips, [(0, 4.4), (5, 6.5), (7.7, 10.7), (12, 13.5)])


@pytest.mark.parametrize("squats", [[(1.5, 5.5)], [(1.5, 2.8), (3.8, 5.1), (6.1, 7.4)]], ids=["held", "a set"])
def test_a_squats_standstill_does_not_split(clips_of, squats):
    end = squats[-1][1]
    assert_holds(clips_of(filmed(performance(end + 1.5, squats))), [(1.5, end)])


def test_a_gentle_swing_toward_the_camera_is_one_movement(clips_of):
    times = np.arange(300) / 30
    swing = about(X, 0.35 * held(times, 1.5, 8.5) * np.sin(2 * times)) @ about(Y, 1.4)
    assert_holds(clips_of(filmed(posed(times, upper_arm_L=swing, forearm_L=swing), noise=0.002)), [(1.9, 8)], slack=1.2)


def test_cuts_and_absences_part_clips_but_a_lost_moment_does_not(clips_of):
    capture = replace(filmed(performance(12, waves=[(-1, 13)])), cuts=(3.0,))
    clips = clips_of(lose(lose(capture, slice(30, 40)), slice(180, 240)))
    assert_holds(clips, [(0, 2.966), (3, 5.966), (8, 11.966)], slack=0.01)


def test_only_the_trimmed_stretch_of_the_chosen_person_is_searched(clips_of):
    first, second = (filmed(performance(9, [span])) for span in ((1, 2.5), (5, 6.5)))
    both = replace(first, people=first.people + second.people)
    assert_holds(clips_of(both, person=2, start=3.5, end=6.2), [(5, 6.2)], slack=0.6)
    with pytest.raises(KeyposeError, match="person 3 is not in it"):
        clips_of(both, person=3)


def test_talking_is_movement_and_blinking_is_not(clips_of):
    capture = filmed(performance(8))
    times, shapes = capture.times, np.zeros((240, len(BLENDSHAPES)))
    shapes[:, BLENDSHAPES.index("jawOpen")] = 0.25 * held(times, 4, 6, 0.1) * np.sin(10 * times) ** 2
    shapes[:, BLENDSHAPES.index("eyeBlinkLeft")] = times % 1 < 0.2
    mesh = np.broadcast_to(np.linspace(0.3, 0.7, 478)[:, None], (240, 478, 3))
    face = Face(mesh, shapes, np.tile(np.eye(3), (240, 1, 1)), np.ones(240))
    clips = clips_of(replace(capture, people=(replace(capture.people[0], face=face),)))
    assert_holds(clips, [(0, 3.5), (4, 6)])


def test_a_camera_that_sways_is_no_movement(clips_of):
    capture = filmed(performance(8, [(5, 6.5)]))
    drift = 0.05 * np.sin(3 * capture.times)[:, None] * (1, 0)
    capture.people[0].body.image[..., :2] += drift[:, None]
    assert_holds(clips_of(replace(capture, drift=drift)), [(0, 4.4), (5, 6.5)])


def test_tracked_footage_is_one_clip_until_it_pauses(clips_of, sample_video, sample_take):
    assert find_clips(sample_video, Settings()) == [ClipRange("sample 1", 0, 3.967)]
    pause = select_frames(sample_take.capture, np.resize([0, 1, 2, 3, 2, 1], 48))
    twice = join_captures([select_frames(sample_take.capture, slice(None, None, -1)), pause, sample_take.capture])
    clips = clips_of(replace(twice, times=np.arange(288) / 30))
    assert_holds(clips, [(0, 3.7), (5.9, 9.56)])


def test_one_frame_is_one_clip(clips_of):
    assert_holds(clips_of(filmed(performance(1 / 30))), [(0, 0)])


@pytest.mark.parametrize(
    "name", ["bvh/cmu_02_01_walk.bvh", "bvh/cmu_05_06_dance.bvh", "keypoints/alphapose_halpe26.json"]
)
def test_files_of_others_give_clips_in_order(shared, name):
    clips = find_clips(shared / name, Settings())
    assert len(clips) == 1 or not name.endswith(".bvh")
    assert all(early <= late for early, late in pairwise(time for clip in clips for time in clip[1:]))
    assert clips[-1].end - clips[0].start > 2


def test_clips_are_read_as_they_are_typed():
    typed = ["walk=2:6.5", " a=b: c = 1,5 : ", "007=:3", ("jump", 1, 2)]
    assert clip_ranges(typed) == (("walk", 2, 6.5), ("a=b: c", 1.5, 0), ("007", 0, 3), ("jump", 1, 2))
    assert clip_ranges({"walk": (2, 6.5)}) == clip_ranges("walk=2:6.5")
    assert clip_ranges(numbered_clips("踊" * 40, [(0, 1), (1, 2)]))[1].name == "踊" * 19 + " 2"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        (["walk"], "NAME=START:END"),
        (["walk=0:30:45"], "NAME=START:END"),
        (["=1:2"], "no name"),
        (["walk=a:2"], "not a start and an end"),
        (["walk=3:2"], "not after the start"),
        (["walk=-1:2"], "out of range"),
        (["walk=nan:2"], "out of range"),
        (["a\0b=1:2"], "not text"),
        (["x" * 60 + "=1:2"], "too long"),
        (["walk=1:2", "walk =3:4"], "two clips"),
    ],
)
def test_a_bad_clip_names_its_cause(typed, cause):
    with pytest.raises(KeyposeError, match=cause):
        clip_ranges(typed)
