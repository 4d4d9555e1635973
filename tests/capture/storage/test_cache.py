"""Footage is tracked once, whatever it is called and however it is trimmed."""

import shutil

import numpy as np
import pytest

from keypose_addon.capture import track as tracking
from keypose_addon.capture.request import Request
from keypose_addon.capture.storage import cache
from keypose_addon.settings import Settings


class Tracked(Exception):
    pass


@pytest.fixture
def no_tracking(wave_capture, monkeypatch):
    def refuse(*arguments):
        raise Tracked

    monkeypatch.setattr(tracking, "Worker", refuse)


def test_a_renamed_copy_is_not_tracked_again(no_tracking, track, wave_video, wave_capture, tmp_path):
    again = track(shutil.copy(wave_video, tmp_path / "copy.mov"), quality="best")
    assert np.array_equal(again.people[0].second_look.image, wave_capture.people[0].second_look.image, equal_nan=True)


def test_a_narrower_request_is_cut_from_a_fuller_capture(no_tracking, track, wave_video, wave_capture):
    part = track(wave_video, start=0.1, end=0.3)
    assert part.times == pytest.approx(np.arange(3, 10) / 30, abs=1e-5)
    assert np.array_equal(part.people[0].body.image, wave_capture.people[0].body.image[3:10])
    assert part.people[0].second_look is None


@pytest.mark.parametrize("more", [{"hands": True}, {"face": True}, {"person": 2}, {"cache": False}, {"source_fps": 9}])
def test_asking_for_more_tracks_again(more, no_tracking, track, wave_video):
    with pytest.raises(Tracked):
        track(wave_video, **more)


def test_changed_content_tracks_again(no_tracking, track, wave_video, tmp_path):
    track(path := shutil.copy(wave_video, tmp_path / "take.mp4"))
    path.write_bytes(wave_video.read_bytes() + b"\0")
    with pytest.raises(Tracked):
        track(path)


def test_a_part_does_not_stand_for_the_whole():
    whole, part = Request.of(Settings()), Request.of(Settings(start=1, end=2))
    assert whole.covers(part) and part.covers(Request.of(Settings(start=1.5, end=2, hands=False)))
    assert not any(part.covers(Request.of(Settings(start=start, end=end))) for start, end in ((0, 2), (1, 3), (1, 0)))


def test_damaged_full_and_unwritable_caches(wave_capture, tmp_path, monkeypatch):
    monkeypatch.setenv("KEYPOSE_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_MOST_BYTES", 1)
    request = Request.of(Settings())
    for footage in ("old", "new"):
        cache.remember(footage, request, wave_capture)
    assert cache.recall("old", request) is None and cache.recall("new", request) is not None
    (kept,) = tmp_path.glob("captures/*.npz")
    kept.write_bytes(kept.read_bytes()[:500])
    assert cache.recall("new", request) is None
    monkeypatch.setenv("KEYPOSE_CACHE", str(kept))  # a file where the folder should be
    cache.remember("new", request, wave_capture)
    assert cache.recall("new", request) is None
