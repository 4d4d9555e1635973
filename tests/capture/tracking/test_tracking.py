"""Real MediaPipe on hard pictures, and on several cores."""

import cv2
import numpy as np
import pytest
from PIL import Image

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.request import Plan, Request
from keypose_addon.capture.storage.capture_file import to_arrays
from keypose_addon.files import sample_file
from keypose_addon.settings import Settings


def test_second_look_is_another_reading_of_the_same_sides(wave_capture):
    (person,) = wave_capture.people
    gaps = np.linalg.norm((person.second_look.image - person.body.image)[..., :2], axis=-1)
    assert 0 < gaps.mean() < 0.02
    assert np.linalg.norm(person.second_look.world - person.body.world, axis=-1).mean() < 0.12
    assert not wave_capture.drift.any() and not wave_capture.cuts and not wave_capture.warnings


@pytest.mark.parametrize("turns", [1, 2])
def test_figure_on_its_side_or_upside_down(turns, waving, wave_capture, film, track):
    body = track(film([np.rot90(picture, turns) for picture in waving[-3:]])).people[0].body
    upright = body.image[..., :2] - 0.5
    for _ in range(turns):
        upright = upright[..., ::-1] * (-1, 1)
    assert np.linalg.norm(upright + 0.5 - wave_capture.people[0].body.image[-3:, :, :2], axis=-1).mean() < 0.02


def test_small_figure_is_found_and_followed_out_of_its_tile(stage, film, track):
    places = np.arange(1700, 1200, -25)
    capture = track(film([stage((x, 150, False), size=(1920, 1080)) for x in places], fps=10))
    hips = capture.pixels(capture.people[0].body.image)[:, lm.HIP, 0].mean(1)
    assert np.abs(hips - places).max() < 25


def test_photo_is_one_frame(waving, track, tmp_path):
    Image.fromarray(waving[-1]).save(tmp_path / "pose.jpg")
    capture = track(tmp_path / "pose.jpg")
    assert capture.times.tolist() == [0] and capture.people[0].body.confidence.mean() > 0.8


def test_confidence_does_not_lag(waving, film, track):
    """MediaPipe's own visibility takes ten frames to follow a change."""
    hidden = waving[0].copy()
    hidden[230:] = 90
    confidence = track(film([hidden] * 4 + [waving[0]] * 4)).people[0].body.confidence[:, lm.ANKLE].mean(1)
    assert confidence[3] < 0.5 and confidence[6] > 0.8


def test_cores_change_nothing_and_chunks_leave_no_seam(waving, film, track):
    path = film([cv2.resize(picture, (320, 240)) for picture in (waving + waving[::-1] + waving + waving[:-6:-1])])
    one, two = (track(path, cores=cores, cache=False) for cores in (1, 2))
    np.testing.assert_equal(to_arrays(one), to_arrays(two))
    assert one.times == pytest.approx(np.arange(50) / 30, abs=1e-5) and len(one.people) == 1
    plan = Plan.of(Request.of(Settings()), 50 / 30, 30)
    seam = round(plan.chunk_s * 30)
    steps = np.linalg.norm(np.diff(one.people[0].body.image[..., :2], axis=0), axis=-1).mean(1)
    assert plan.expected == 2 and steps[seam - 1] < 1.25 * np.delete(steps, seam - 1).max()


def test_a_performer_before_a_plain_wall_moves_no_camera_at_a_seam(track):
    assert not track(sample_file("showcase.mp4"), hands=False, face=False).drift.any()


@pytest.mark.parametrize("duration", [0, 0.5, 7, 30, 601.3])
@pytest.mark.parametrize("workers", [1, 3])
def test_every_instant_is_in_one_chunk(duration, workers):
    plan = Plan.of(Request.of(Settings(start=0.25, end=40)), duration, 29.97)
    spans = sorted(span for worker in range(workers) for span in plan.spans(worker, workers))
    _, starts, ends = np.array(spans).T
    assert starts[0] == 0.25 and ends[-1] >= 40
    assert starts[1:] - ends[:-1] == pytest.approx(1e-6, abs=1e-9)


@pytest.mark.parametrize(("seconds", "chunks"), [(1, 1), (2, 2), (10, 2), (15, 4), (30, 8), (60, 8), (300, 40)])
def test_half_a_minute_is_enough_for_eight_cores(seconds, chunks):
    assert Plan.of(Request.of(Settings()), seconds, 30).expected == chunks
