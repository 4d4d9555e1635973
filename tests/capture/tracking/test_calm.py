"""Skipping frames, with the real tracker."""

import cv2
import numpy as np
import pytest

from keypose_addon.capture.footage.video import Video
from keypose_addon.capture.models import models_folder
from keypose_addon.capture.tracking.body.calm import is_calm


@pytest.mark.parametrize(("bend", "confidence", "calm"), [(0, 1, True), (30, 1, False), (30, 0.1, True)])
def test_even_movement_is_calm_however_fast(bend, confidence, calm):
    points = np.random.default_rng(0).uniform(-100, 100, (33, 2)) + 80.0 * np.arange(3)[:, None, None]
    points[2, 15] += bend
    assert is_calm(points, np.where(np.arange(33) == 15, confidence, np.ones((3, 33)))) == calm


def test_a_glide_is_read_half_as_often_and_a_sudden_move_is_not_missed(sample_video, monkeypatch):
    from collections import deque

    from keypose_addon.capture.tracking.body.crowd import Crowd, Frame
    from keypose_addon.capture.tracking.body.search import Scout

    picture, scout, readings = next(Video(sample_video).frames())[1], Scout(models_folder()), []
    run = type(scout.network).run
    monkeypatch.setattr(type(scout.network), "run", lambda *arguments: readings.append(1) or run(*arguments))
    shifts = 2.0 * np.arange(36) + np.interp(np.arange(36), (24, 26, 28), (0, 60, 0))
    crowd, frames = Crowd(scout, everybody=False, skips=True), deque()
    for number, shift in enumerate(shifts):
        moved = cv2.warpAffine(picture, np.array([[1, 0, shift], [0, 1, 0]]), picture.shape[1::-1], borderMode=1)
        frames.append(Frame(number / 30, moved))
        crowd.track(frames, new_shot=False)
        if number == 23:
            assert len(readings) < 20
    crowd.catch_up()
    hips = np.array([frame.figures()[0][23:25, 0].mean() for frame in frames]) - shifts
    assert np.abs(hips - np.median(hips)).max() < 8
