"""The shipped weights, by the laws that they must keep."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.geometry import angle_between, length
from keypose_addon.solve import lifting
from keypose_addon.solve.learned import network
from keypose_addon.solve.learned.body import estimate
from keypose_addon.solve.learned.body_inputs import MARKS, body_inputs
from keypose_addon.solve.learned.landmarks import Landmarks
from tests.solve.acting import SIZE, filmed, lose, walking

STEP = 1 / 30


def seen(capture):
    return Landmarks.of(capture.people[0].body, None, SIZE, lifting.focal_length(SIZE, 0))


def test_the_weights_are_small_and_plain():
    files = sorted(network.FOLDER.glob("*.npz"))
    assert [file.stem for file in files] == ["body", "hand"]
    assert sum(file.stat().st_size for file in files) < 8_000_000
    for file in files:
        with np.load(file, allow_pickle=False) as weights:
            assert all(np.isfinite(weights[name]).all() for name in weights.files)


def test_a_long_clip_has_no_seams(monkeypatch):
    inputs = body_inputs(seen(filmed(walking(4))), True).values
    whole = network.shipped("body")(inputs)
    monkeypatch.setattr(network, "_CHUNK", 25)
    assert np.allclose(network.shipped("body")(inputs), whole, atol=1e-3)


def test_the_following_camera_gives_rays_back():
    landmarks = seen(filmed(walking(), (2, -4, 2)))
    aim = body_inputs(landmarks, True).aim
    assert np.allclose(aim.rays(aim.places(landmarks.rays)), landmarks.rays, atol=1e-5)


def test_a_mirrored_clip_gives_the_mirrored_body():
    landmarks, other = seen(filmed(walking(facing=0.8))), [MARKS.index(lm.OTHER_SIDE[mark]) for mark in MARKS]
    own, mirrored = (estimate([each], STEP, True) for each in (landmarks, landmarks.mirrored()))
    assert np.allclose(mirrored.points[:, other] * (-1, 1, 1), own.points, atol=1e-4)
    assert np.allclose(mirrored.contacts[:, ::-1], own.contacts, atol=1e-4)


@pytest.mark.parametrize("fps", [15, 25, 30])
def test_the_hips_velocity_is_read(fps):
    landmarks = seen(filmed(walking(fps=fps, facing=1.3, speed=0.6), pitch=0))
    truth = 0.6 * np.array([np.sin(1.3), 0, -np.cos(1.3)])
    fixed, moving = (estimate([landmarks], 1 / fps, still).velocity.mean(0) for still in (True, False))
    assert length(fixed - truth) < 0.25
    # From the steps alone the way is right, but the speed is read low.
    assert np.degrees(angle_between(moving, truth)) < 10
    assert 0.4 < length(moving) / 0.6 < 1.2


def test_a_rolled_camera_is_noticed():
    found = estimate([seen(filmed(walking(), pitch=0, roll=20))], STEP, True)
    truth = lifting.CAMERA_TO_WORLD.T @ [-np.sin(np.radians(20)), 0, np.cos(np.radians(20))]
    assert np.degrees(angle_between(found.up.mean(0), truth)) < 8


def test_doubt_rises_where_a_limb_is_lost_and_without_depth():
    truth, wrist = walking(facing=0.7), MARKS.index(lm.WRIST[0])
    whole = seen(filmed(truth))
    armless = seen(lose(filmed(truth), slice(25, 65), [lm.ELBOW[0], lm.WRIST[0], lm.PINKY[0], lm.INDEX[0]]))
    flat = replace(whole, depths=whole.depths * np.nan, world=whole.world * np.nan)
    whole, armless, flat = (estimate([each], STEP, True) for each in (whole, armless, flat))
    assert armless.shift_doubt[45, wrist] > 2 * whole.shift_doubt[45, wrist]
    assert flat.bone_doubt[..., 1].mean() > 1.1 * whole.bone_doubt[..., 1].mean()


def test_a_second_look_that_saw_nothing_changes_little():
    truth = walking()
    one, blind = seen(filmed(truth)), seen(lose(filmed(truth), slice(None)))
    alone, both = estimate([one], STEP, True), estimate([one, blind], STEP, True)
    assert np.abs(both.rays - alone.rays).max() < 1e-3


@pytest.mark.parametrize("scale", [0, 1e-9, 1e9])
def test_nonsense_gives_finite_numbers(scale):
    landmarks = seen(filmed(walking(0.5)))
    wild = replace(landmarks, rays=np.random.default_rng(0).normal(size=landmarks.rays.shape) * scale)
    assert all(np.isfinite(values).all() for values in vars(estimate([wild], STEP, True)).values())
