"""The reused take, and the footage that is shown beside it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from keypose_addon.background.footage_preview import Reel
from keypose_addon.background.take_cache import load_or_reuse_take
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import select_frames
from keypose_addon.progress import silent
from keypose_addon.settings import Settings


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
