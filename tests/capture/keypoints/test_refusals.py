"""What cannot be read is refused with its cause and a remedy, and damage never ends in a traceback."""

import json
import random

import numpy as np
import pytest

from keypose_addon.capture.keypoints import is_keypoints, reading
from keypose_addon.errors import KeyposeError

from .performer import COCO, in_pixels, in_space, read
from .test_forms import COCO_FORMS, MEDIAPIPE_FORMS, NAMED, lines

PHOTOS = {"images": [{"id": k, "width": 100 * k, "height": 100} for k in (1, 2)], "annotations": []}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,age\nAnna,31\n", "no columns of x and y"),
        (lines(NAMED[:1]), "no rows of coordinates"),
        (lines([*NAMED[:2], [1, "0.5 px", *NAMED[2][2:]]]), "line 3, column 2 holds '0.5 px'"),
        (lines([*NAMED[:2], [1, "0,5", *NAMED[2][2:]]], ";"), "line 3, column 2 holds '0,5'"),
        (lines(NAMED).replace(".", ","), "cells under 133 headings"),
        (lines(NAMED).replace("left_eye_x", "nose_x"), "two columns are headed 'nose_x'"),
        (lines([*NAMED[:2], ["", *NAMED[2][1:]]]), "line 3 has no frame number"),
        (lines([*NAMED[:2], [10**9, *NAMED[2][1:]]]), "too long or too sparse"),
        ('{"people": [', "not valid JSON at line 1"),
        ('{"version": 1.3, "people": []}', "no body's keypoints"),
        (json.dumps(PHOTOS), "2 separate photos"),
        ("[" * 200 + "]" * 200, "nested too deeply"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_text(text, words, tmp_path):
    (path := tmp_path / "take.txt").write_text(text)
    with pytest.raises(KeyposeError, match=words) as caught:
        read(path)
    assert str(caught.value).startswith(str(path))


@pytest.mark.parametrize(
    ("array", "settings", "words"),
    [
        (np.array([{"a": 1}]), {}, "pickled objects are never opened"),
        (in_space()[:, :21], {}, "21 points in it, in no known order"),
        (in_space(COCO), {"keypoint_layout": "smpl"}, "--keypoint-layout coco or h36m"),
        (np.random.default_rng(0).normal(size=(40, 17, 3)), {}, "--keypoint-layout"),
        (np.zeros((40, 33, 3)), {}, "no body's keypoints"),
        (in_pixels(), {"picture_size": "big"}, "1920x1080"),
    ],
)
def test_bad_arrays(array, settings, words, tmp_path):
    np.save(path := tmp_path / "take.npy", array)
    with pytest.raises(KeyposeError, match=words):
        read(path, **settings)


def test_a_file_over_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "LIMIT_MB", 0.001)
    (path := tmp_path / "take.csv").write_text(lines(NAMED))
    with pytest.raises(KeyposeError, match="over the limit"):
        read(path)


def test_two_cameras_in_one_folder_are_refused(tmp_path):
    for name in ("left_0.json", "right_0.json"):
        (tmp_path / name).write_text("{}")
    with pytest.raises(KeyposeError, match="are the same frame"):
        read(tmp_path)


def test_footage_is_not_taken_for_keypoints(sample_video, tmp_path):
    (nameless := tmp_path / "clip").write_bytes(sample_video.read_bytes())
    for name in ("0001.png", "0002.png", "notes.json"):
        (tmp_path / name).write_text("x")
    assert not any(map(is_keypoints, (sample_video, nameless, tmp_path, tmp_path / "missing.mp4")))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_random_damage_is_read_or_refused(tmp_path):
    chance, path, outcomes = random.Random(1), tmp_path / "take.txt", set()
    texts = [*MEDIAPIPE_FORMS.values(), *map(json.dumps, COCO_FORMS.values())]
    for text in texts * 3:
        start = chance.randrange(min(len(text), chance.choice((200, 3000, 10**6))))
        insert = chance.choice(("", "null", '"', "[]", "{}", ",", "\n", "1e999", "-", "x"))
        path.write_text(text[:start] + insert + text[start + chance.choice((0, 1, 20, 10**6)) :])
        try:
            outcomes.add(bool(np.isfinite(read(path).times).all()))
        except KeyposeError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
