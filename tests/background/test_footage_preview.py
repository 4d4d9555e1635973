"""The footage that is shown beside a take."""

from dataclasses import replace

import numpy as np

from keypose_addon.background.footage_preview import FootagePreview
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import select_frames
from keypose_addon.settings import Settings

from ..workers.polling import finished


def test_it_shows_the_picture_of_each_second(sample_take):
    capture = select_frames(sample_take.capture, slice(0, 70, 5))
    preview = FootagePreview.of_take(replace(sample_take, capture=capture, person=capture.people[0]))
    assert preview.index_at(0) is None
    finished(preview.job).result()
    assert [preview.index_at(time) for time in (-1, 0.5, 2.01, 99)] == [0, 3, 12, 13]
    x, y, _ = sample_take.person.body.image[60, lm.ELBOW[0]] * (640, 480, 0)
    warmth = [np.diff(preview.picture(index)[int(y), int(x), [2, 0]].astype(int))[0] for index in (12, 0)]
    assert warmth[0] > 100 > warmth[1]


def test_a_reopened_file_shows_cached_footage_and_never_tracks(sample_take, sample_video, monkeypatch, tmp_path):
    cached = FootagePreview.of_source(sample_video, Settings(end=0.5))
    finished(cached.job)
    assert cached.index_at(0.2) == 6
    monkeypatch.setenv("KEYPOSE_CACHE", str(tmp_path))
    untracked = FootagePreview.of_source(sample_video, Settings(end=0.5))
    finished(untracked.job)
    assert untracked.has_nothing and not list(tmp_path.rglob("*.npz"))
