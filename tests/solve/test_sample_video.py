"""Real tracking of the sample video, against the truth it was rendered from."""

import numpy as np
import pytest

from keypose_addon.geometry import angle_between
from keypose_addon.pipeline import solve_take
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import INDEX

JOINTS = [
    INDEX[f"{bone}.{side}"] for bone in ("upper_arm", "forearm", "hand", "thigh", "shin", "foot") for side in "LR"
]
STARTS, ENDS = [0, 1, 2, 3, 6, 7, 8, 9], [2, 3, 4, 5, 8, 9, 10, 11]


@pytest.mark.parametrize(("solver", "degrees", "metres"), [("fit", 11, 0.06), ("direct", 15, 0.15)])
def test_limbs_and_travel_match_the_truth(sample_take, sample_video, solver, degrees, metres):
    truth = np.load(sample_video.with_name("sample_truth.npz"))
    motion = solve_take(sample_video, sample_take.capture, Settings(solver=solver)).motion.at(truth["time"])
    ours, theirs = motion.positions()[:, JOINTS], truth["joints"]
    assert np.degrees(angle_between(*(each[:, ENDS] - each[:, STARTS] for each in (ours, theirs)))).mean() < degrees
    drift = (ours - theirs)[:, 6:8].mean(1)
    assert np.linalg.norm(drift - drift.mean(0), axis=1).mean() < metres
