"""Bodies that the feet do not carry alone, and what the picture adds to a touch."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.contact_poses import floor_work, touching
from keypose_addon.capture.data import Hands
from keypose_addon.geometry import Z, about, length
from keypose_addon.pipeline import load_take
from keypose_addon.settings import Settings
from keypose_addon.solve.misfit import pictured_misfit
from keypose_addon.solve.skeleton import FINGERS, INDEX
from tests.solve.acting import filmed, limb_errors, solved, walking


def from_the_side(name):
    motion, turn = floor_work()[name].motion, about(Z, 1.2)
    return replace(motion, root=(motion.root - motion.root[0] * (1, 1, 0)) @ turn.T, rotations=turn @ motion.rotations)


@pytest.mark.parametrize("name", ["sitting", "lying", "kneeling", "all fours", "push-up"])
def test_floor_work_is_level_and_on_the_floor(name):
    truth = from_the_side(name)
    motion = solved(filmed(truth))
    assert np.degrees(np.arcsin(np.abs(motion.camera.rotation[2, 0]))) < 5
    assert np.abs(motion.root[:, 2] - truth.root[:, 2]).mean() < 0.05


def test_hands_stay_on_a_bar_and_the_feet_off_the_floor():
    capture = filmed(from_the_side("pull-up"), (0, -5.5, 1.5))
    held, loose = (solved(capture, supports=supports).positions() for supports in (True, False))
    slip = [length(np.diff(each[:, INDEX["hand.L"]], axis=0)).mean() * 30 for each in (held, loose)]
    assert slip[0] < 0.04 < slip[1]
    assert held[:, INDEX["toe.L"], 2].min() > 0.03


def test_a_walk_is_solved_as_without_supports():
    capture = filmed(walking(1.5))
    assert limb_errors(solved(capture), solved(capture, supports=False)).max() < 0.01


def test_somebody_who_sits_on_the_floor_does_so(shared):
    take = load_take(shared / "video" / "hard_floor_sitting_yoga.mp4", Settings(end=1.5, hands=False, face=False))
    assert np.abs(take.motion.root[:, 2] - 0.1).max() < 0.04
    assert length(np.ptp(take.motion.root, axis=0)) < 0.03


def test_the_misfit_leads_from_a_fitted_hand_to_the_pictured_one():
    capture = filmed(touching()["pinch"].motion, noise=0)
    motion, person = solved(capture), capture.people[0]
    motion = replace(motion, confidence=motion.confidence | {"hand.L": np.ones(len(motion.times))})
    rotation, position = motion.camera.rotation, motion.camera.position
    marks = [INDEX["hand.L"], *(INDEX[f"{finger}{joint}.L"] for finger in FINGERS for joint in "1233")]

    def misfit_for(shift):
        own = (motion.positions()[:, marks] + shift - position) @ rotation
        image = np.stack([own / own[..., 2:] * motion.camera.focal / (*capture.size, 1) + 0.5] * 2, 1)
        return pictured_misfit(motion, replace(person, hands=Hands(image, image, np.ones((len(own), 2)))))

    shift = 0.02 * rotation[:, 0] - 0.01 * rotation[:, 1]
    assert np.allclose((misfit_for(shift) - misfit_for(0 * shift))[:, INDEX["hand.L"]], shift, atol=0.002)
    assert not misfit_for(0.5 * Z)[:, INDEX["hand.L"]].any()
