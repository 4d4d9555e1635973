import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import select_frames
from keypose_addon.geometry import length
from keypose_addon.settings import Settings
from keypose_addon.solve import skeleton
from keypose_addon.solve.live import Performer
from keypose_addon.solve.motion import join_motions
from tests.solve.acting import filmed, jumping, limb_errors, lose, posed, walking

ANKLES = [skeleton.INDEX["foot.L"], skeleton.INDEX["foot.R"]]


def followed(capture, **settings):
    performer = Performer(Settings(hands=False, face=False, **settings))
    poses = [performer.pose(select_frames(capture, slice(frame, frame + 1))) for frame in range(len(capture.times))]
    return join_motions(poses, poses[-1])


@pytest.mark.parametrize("fps", [15, 30])
def test_a_walk_before_a_tilted_camera_is_upright_and_travels_on_planted_feet(fps):
    truth = walking(facing=1.2, fps=fps)
    motion = followed(filmed(truth, (0, -4.8, 2.2), pitch=16))
    assert limb_errors(motion, truth).mean() < 9
    assert length(motion.root[-1] - motion.root[0]) == pytest.approx(length(truth.root[-1] - truth.root[0]), rel=0.2)
    ours, theirs = (length(np.diff(each.positions()[:, ANKLES], axis=0)) * fps for each in (motion, truth))
    assert ours[theirs < 0.01].mean() < 0.12
    assert motion.positions()[:, ANKLES, 2].min(1) == pytest.approx(skeleton.ANKLE_HEIGHT, abs=0.05)


def test_a_jump_leaves_the_floor_and_lands():
    heights = followed(filmed(jumping())).root[:, 2]
    assert heights.max() - heights[15] > 0.2 and heights[-1] == pytest.approx(heights[15], abs=0.02)


def test_somebody_who_leaves_comes_to_rest_and_returns_without_a_leap():
    truth = walking(4, facing=1.2)
    motion = followed(lose(lose(filmed(truth), slice(5)), slice(40, 85)))
    assert np.isfinite(motion.positions()).all() and motion.confidence["trunk"][[0, 84]].max() < 0.01
    assert length(np.diff(motion.root, axis=0)).max() < 0.1
    assert limb_errors(motion, truth)[105:].mean() < 10


def test_somebody_seated_at_a_webcam_stays_in_place():
    times = np.arange(45) / 30
    sway = np.outer(0.1 * np.sin(3 * times), (1, 0, 0)) + np.array([0, 0, 0.89])
    motion = followed(lose(filmed(posed(times, sway), (0, -1.3, 1.4), 0), slice(None), slice(lm.KNEE[0], None)))
    assert np.ptp(motion.positions()[15:, ANKLES], axis=0).max() < 0.03
