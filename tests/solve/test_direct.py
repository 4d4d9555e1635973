import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import select_frames
from keypose_addon.geometry import Z, about, twist_angle
from keypose_addon.settings import Settings
from keypose_addon.solve.aiming import aim_skeleton
from keypose_addon.solve.direct import DirectSolver
from keypose_addon.solve.skeleton import INDEX
from keypose_addon.solve.smoothing import Smoother
from tests.solve.acting import filmed, landmarks, limb_errors, lose, posed, walking


def direct(capture, **settings):
    return DirectSolver(Settings(**settings)).solve(capture.times, capture.people[0].body, capture.size)


@pytest.mark.parametrize("seed", range(3))
def test_bones_aim_exactly_at_any_points(seed):
    points = np.random.default_rng(seed).normal(size=(50, 33, 3))
    rotations = aim_skeleton(points, np.ones((50, 33)), 1.0)
    assert np.allclose(np.linalg.det(rotations), 1)
    for bone, axis, start, end in (("upper_arm.L", (1, 0, 0), 11, 13), ("shin.R", (0, 0, -1), 26, 28)):
        wanted = points[:, end] - points[:, start]
        assert np.allclose(rotations[:, INDEX[bone]] @ axis * np.linalg.norm(wanted, axis=1, keepdims=True), wanted)


def test_one_frame_at_a_time_equals_the_whole_clip():
    capture = lose(lose(filmed(walking(1)), slice(0, 3)), slice(12, 15))
    solver = DirectSolver(Settings())
    frames = [select_frames(capture, slice(k, k + 1)) for k in range(30)]
    singly = [solver.solve(frame.times, frame.people[0].body, frame.size).positions() for frame in frames]
    assert np.allclose(np.concatenate(singly), direct(capture).positions())


def test_it_follows_a_walk():
    truth = walking()
    assert limb_errors(direct(filmed(truth, (0, -4.5, 0.9), pitch=0)), truth).mean() < 9


def test_depth_stretch_scales_depth():
    capture = filmed(walking(1, facing=0), pitch=0)
    reach = [
        np.ptp((m := direct(capture, depth_stretch=s)).positions()[:, INDEX["foot.L"], 1] - m.root[:, 1])
        for s in (0, 0.4)
    ]
    assert reach[0] < 0.02 < 0.25 < reach[1]


@pytest.mark.parametrize("gain", [0, 1, 2])
def test_head_gain_scales_the_turn(gain):
    points = landmarks(posed(np.zeros(1), head=about(Z, 0.4)))
    head = aim_skeleton(points, np.ones((1, 33)), gain)[0, INDEX["head"]]
    assert twist_angle(head, Z) == pytest.approx(0.4 * gain, abs=0.01)


def followed(fps, confidence=1.0):
    smoother, times = Smoother(), np.arange(fps + 1) / fps
    path = [smoother(t, np.array([[0.05 * np.sin(4 * t), 0, 0]]), np.array([confidence]))[0, 0] for t in times]
    return np.interp(np.linspace(0, 1, 11), times, path)


def test_smoothing_is_the_same_at_any_frame_rate():
    assert np.abs(followed(30) - followed(240)).max() < 0.004


def test_a_doubtful_point_is_followed_less():
    assert np.ptp(followed(30, 0.1)) < 0.7 * np.ptp(followed(30, 1.0))


def test_unseen_legs_stand_still():
    capture = filmed(walking(1))
    capture.people[0].body.confidence[:, lm.KNEE[0] :] = 0
    motion = direct(capture)
    assert np.ptp(motion.root[:, :2], axis=0).max() == 0
    assert motion.rotations[:, [INDEX["thigh.L"], INDEX["shin.R"]], 2, 2].min() > 0.999
