"""Saved captures: version 1 opens for ever, and anything else is refused clearly."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.storage.capture_file import read_capture, save_capture, to_arrays
from keypose_addon.errors import KeyposeError
from keypose_addon.pipeline import load_capture, load_take
from keypose_addon.settings import Settings

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "capture_v1.npz"


def test_version_1_opens_and_solves():
    """Four frames of the sample video, with the left hand raised."""
    capture = read_capture(VERSION_1)
    (person,) = capture.people
    assert capture.size == (960, 720) and capture.times == pytest.approx(np.arange(54, 58) / 30, abs=1e-5)
    assert (person.body.image[:, lm.WRIST[0], 1] < person.body.image[:, lm.SHOULDER[0], 1]).all()
    assert person.hands.confidence.any() and person.face.confidence.any() and person.second_look.confidence.any()
    assert np.ptp(load_take(VERSION_1, Settings()).motion.times) == pytest.approx(0.1, abs=0.02)


def test_a_trimmed_capture_keeps_only_its_own_cuts_and_drift(tmp_path):
    whole = read_capture(VERSION_1)
    drift = np.arange(8.0).reshape(4, 2) / 1000
    save_capture(replace(whole, drift=drift, cuts=tuple(whole.times[1:].tolist())), tmp_path / "cut.npz")
    part = load_capture(tmp_path / "cut.npz", Settings(start=whole.times[1], end=whole.times[2]))
    assert part.cuts == (whole.times[2],) and np.allclose(part.drift, [(0, 0), (0.002, 0.002)])


def test_round_trip(tmp_path):
    save_capture(read_capture(VERSION_1), tmp_path / "again.npz")
    np.testing.assert_equal(to_arrays(read_capture(tmp_path / "again.npz")), dict(np.load(VERSION_1)))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"keypose_capture": 2}, "newer Keypose"),
        ({"keypose_capture": None}, "not a Keypose capture"),
        ({"times": np.zeros(4)}, "times do not rise"),
        ({"size": [0, 720]}, "no size"),
        ({"person0.body.world": np.zeros((4, 17, 3))}, "wrong shape"),
        ({"person0.body.world": None}, "damaged"),
        ({"warnings": np.array([{}], object)}, "damaged"),
    ],
)
def test_refusals(change, cause, tmp_path):
    arrays = dict(np.load(VERSION_1)) | change
    np.savez(tmp_path / "bad.npz", **{name: values for name, values in arrays.items() if values is not None})
    with pytest.raises(KeyposeError, match=cause):
        read_capture(tmp_path / "bad.npz")


def test_cut_short(tmp_path):
    (tmp_path / "cut.npz").write_bytes(VERSION_1.read_bytes()[:3000])
    with pytest.raises(KeyposeError, match="cut short"):
        read_capture(tmp_path / "cut.npz")
