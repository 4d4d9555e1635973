"""The real landmarkers on the close-up sample, and the flow that follows a head through profile."""

import cv2
import numpy as np
import pytest

from keypose_addon.capture.data import Body
from keypose_addon.capture.landmarks import BLENDSHAPES
from keypose_addon.geometry import about, angle_between, inverse, length, to_rotvec
from keypose_addon.pipeline import load_take
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import INDEX


@pytest.fixture(scope="module")
def close_up(sample_video):
    video = sample_video.with_name("sample_closeup.mp4")
    return load_take(video, Settings()).motion, np.load(video.with_name("sample_closeup_truth.npz"))


def test_the_left_eye_winks_and_the_jaw_opens(close_up):
    motion, truth = close_up
    shapes = dict(zip(BLENDSHAPES, motion.face.T, strict=True))
    for name in ("eyeBlinkLeft", "jawOpen"):
        assert np.corrcoef(shapes[name], truth[name])[0, 1] > 0.9
    assert shapes["eyeBlinkLeft"].max() > 0.95 and shapes["eyeBlinkRight"].max() < 0.3


def test_the_left_hand_closes_and_the_head_follows(close_up):
    motion, truth = close_up
    at = dict(zip(INDEX, motion.positions().swapaxes(0, 1), strict=True))
    curls = [
        angle_between(at[f"{finger}1.L"] - at["hand.L"], at[f"{finger}3.L"] - at[f"{finger}2.L"])
        for finger in ("index", "middle", "ring", "pinky")
    ]
    assert np.abs(np.degrees(np.mean(curls, 0)) - truth["curl"][:, 0]).mean() < 15
    assert np.degrees(length(to_rotvec(motion.rotations[:, INDEX["head"]] @ inverse(truth["head"])))).mean() < 10


def mottled_head(turn, shift, long_hair=False):
    """A textured ball of radius 60 over a textured trunk, both moved sideways by `shift` pixels."""
    texture = cv2.GaussianBlur(np.random.default_rng(0).uniform(0, 255, (400, 400)).astype(np.float32), (0, 0), 2)
    rows, columns = np.mgrid[:400, :400].astype(np.float32)
    x, y = (columns - shift - 200) / 60, (rows - 120) / 60
    y = np.where(long_hair & (y > 0) & (y < 3), 0, y)
    around = np.arctan2(x, np.sqrt(np.maximum(1 - x * x - y * y, 0))) - turn
    source = np.where(x * x + y * y < 1, 200 + 60 * around, columns - shift).astype(np.float32)
    grey = np.clip((cv2.remap(texture, source, rows, cv2.INTER_LINEAR) - 128) * 4 + 128, 0, 255)
    return np.repeat(grey.astype(np.uint8)[..., None], 3, 2)


@pytest.mark.parametrize("long_hair", [False, True])
@pytest.mark.parametrize(("degrees", "shift"), [(45, 0), (0, 30), (-45, 30)])
def test_flow_tells_a_turn_from_a_sway(degrees, shift, long_hair):
    from keypose_addon.capture.tracking.detail.head_flow import HeadBall

    ball = HeadBall(mottled_head(0, 0, long_hair), np.array([200.0, 120]), 60, np.eye(3))
    for share in np.linspace(0, 1, 16)[1:]:
        shoulders = np.array([(340 + shift * share, 270), (60 + shift * share, 270)])
        ball = ball.carried_to(mottled_head(np.radians(degrees) * share, shift * share, long_hair), shoulders)
    error = ball.rotation @ about(np.eye(3)[1], np.radians(-degrees))
    assert np.degrees(length(to_rotvec(error))) < 5


def test_flow_gives_up_on_a_leap_that_the_shoulders_do_not_show():
    from keypose_addon.capture.tracking.detail.head_flow import HeadBall

    ball = HeadBall(mottled_head(0, 0), np.array([200.0, 120]), 60, np.eye(3))
    leapt = np.vstack([mottled_head(0, 22)[:190], mottled_head(0, 0)[190:]])
    assert ball.carried_to(leapt, np.array([(340.0, 270), (60, 270)])) is None


@pytest.mark.parametrize(("degrees", "nose_x", "backward"), [(80, 20, False), (80, -20, True), (20, -20, False)])
def test_a_profile_that_points_against_the_nose_is_no_face(degrees, nose_x, backward):
    from keypose_addon.capture.tracking.detail.face import _is_backward
    from keypose_addon.capture.tracking.detail.window import Guide

    pixels = np.zeros((33, 2))
    pixels[0, 0] = nose_x
    assert _is_backward(about(np.eye(3)[1], np.radians(degrees)), Guide(pixels, np.ones(33, bool), 100)) == backward


def test_a_profile_that_is_suddenly_read_from_the_front_is_carried_on(tmp_path, monkeypatch):
    from keypose_addon.capture.data import Face
    from keypose_addon.capture.tracking.detail.face import FaceTracker
    from keypose_addon.capture.tracking.detail.window import Guide

    def reading(degrees):
        image = np.full((1, 478, 3), (0.5, 0.3, 0))
        image[0, [234, 454], 0] += (-0.12, 0.12)
        return Face(image, np.zeros((1, 52)), about(np.eye(3)[1], np.radians([degrees])), np.ones(1))

    readings, tracker = iter([reading(55), reading(15)]), FaceTracker(tmp_path)
    monkeypatch.setattr(FaceTracker, "_find", lambda *_: next(readings))
    guide = Guide(np.full((33, 2), (200.0, 270)), np.zeros(33, bool), 300)
    face = [tracker.track(mottled_head(np.radians(turn), 0), guide, False) for turn in (0, 3)][-1]
    assert np.degrees(length(to_rotvec(face.rotation[0]))) == pytest.approx(58, abs=2) and not face.confidence[0]


def test_nothing_is_run_for_a_distant_body(tmp_path):
    from keypose_addon.capture.tracking.detail import DetailTracker

    tracker = DetailTracker(tmp_path, hands=True, face=True)  # no models there: loading one would fail
    world = np.random.default_rng(0).uniform(-0.8, 0.8, (1, 33, 3))
    world[:, :11] /= 10  # the head
    body = Body(world / 2 + 0.5, world, np.ones((1, 33)))
    assert tracker.track(np.zeros((240, 320, 3), np.uint8), body) == (None, None)
