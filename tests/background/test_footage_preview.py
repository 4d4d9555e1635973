"""The footage that is shown before and beside a take."""

import time
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.background import footage_preview, tasks
from keypose_addon.background.footage_preview import Facts, FootagePreview
from keypose_addon.capture.footage.video import Video
from keypose_addon.capture.glimpses import unpacked
from keypose_addon.progress import silent
from keypose_addon.review.overlay import footage_frames
from keypose_addon.review.skeletons import SOLVED, Skeletons
from keypose_addon.settings import Settings


def shown(preview, when, reads_ahead=False):
    preview.wanted, deadline = when, time.monotonic() + 120
    while preview.poll(reads_ahead) and (reads_ahead or not preview.picture_at(when)):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return preview.picture_at(when)


def test_it_shows_any_moment_in_any_order_and_its_worker_ends(sample_video):
    preview = FootagePreview(sample_video)
    assert preview.picture_at(0) is None
    assert [shown(preview, when)[0] for when in (2.01, 0.5, 99, -1)] == pytest.approx([2, 0.5, 119 / 30, 0], abs=1e-4)
    assert preview.facts == Facts(4, 30, (960, 720))
    picture = unpacked(shown(preview, 2, reads_ahead=True)[1])
    assert np.abs(picture - next(Video(sample_video).frames(2))[1].astype(float)).mean() < 2
    assert not preview.poll()


def test_pictures_far_from_the_one_on_show_make_room(sample_video, monkeypatch):
    monkeypatch.setattr(footage_preview, "_MOST_BYTES", 1)
    preview = FootagePreview(sample_video)
    assert shown(preview, 0.9) and shown(preview, 3.5)
    preview.close()
    assert preview.picture_at(0.5) is None


def test_a_file_that_is_no_video_is_said_to_be(tmp_path):
    (path := tmp_path / "text.mp4").write_text("not a video")
    preview = FootagePreview(path)
    assert shown(preview, 0) is None and "not a video" in preview.failure


def test_a_reopened_file_is_solved_from_the_cache_and_never_tracked(sample_take, sample_video, monkeypatch, tmp_path):
    assert len(tasks.solve_if_tracked(sample_video, Settings(end=0.5), silent).motion.times) == 16
    monkeypatch.setenv("KEYPOSE_CACHE", str(tmp_path))
    assert tasks.solve_if_tracked(sample_video, Settings(end=0.5), silent) is None
    assert not list(tmp_path.rglob("*.npz"))


def test_the_solved_skeleton_lies_on_the_performer(sample_take):
    seen = Skeletons.of(sample_take)
    assert np.abs(seen.solved[:, :6] - seen.tracked.body.image[:, 11:17, :2]).mean() < 0.01
    assert [seen.frame_at(when) for when in (-0.1, 2.01, 4.1)] == [None, 60, None]
    assert all(1 < np.diff(seen.plants(foot)).sum() < 4 for foot in range(2))
    picture = next(footage_frames(sample_take.source, sample_take.capture, [], [2.0], 360, solved=[seen.solved]))
    x, y = (seen.solved[60, 2] * (480, 360)).round().astype(int)
    assert tuple(picture[y, x]) == SOLVED


def test_each_person_has_a_portrait(wave):
    ((caption, picture),) = tasks.find_people(Path(wave), Settings(), silent)
    assert caption == "0.0 to 1.0 s" and picture.shape == (192, 192, 3) and picture.std() > 10
