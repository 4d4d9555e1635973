"""The hard situations, rendered on avatars that were never trained on, so that each has a truth."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.geometry import angle_between, length
from keypose_addon.pipeline import solve_take
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import INDEX, SIDES
from training import split
from training.evaluate import figures
from training.motions import arms
from training.motions.exercises import exercise
from training.motions.performance import FRAMES
from training.pairs import Pair

CLIPS = 5
ARMS_SEEN = 0.5  # the tracker's mean heat at elbows and wrists, under which it has little idea of them


@pytest.fixture
def solved(shared):
    """Pairs of one routine, with what a bake makes of each."""
    pytest.importorskip("moderngl", reason="needs the render extra")
    from training.filming.film import staged
    from training.render import track

    avatars = split.avatars(shared / "training" / "avatars", "test")

    def solve(kind, routine, with_arms=None):
        for seed in range(CLIPS):
            random = np.random.default_rng(seed)
            performance = exercise(random, [routine])
            if with_arms:
                with_arms(random, performance.motion.rotations)
            shoot = staged(random, kind, True, performance, avatars)
            truth = replace(shoot.motion, camera=shoot.camera)
            pair = Pair(kind, track(random, shoot, np.arange(FRAMES)), truth, shoot.fingers)
            yield pair, solve_take(Path(kind), pair.capture, Settings()).motion

    return solve


def arms_heat(pair):
    return np.nanmean(pair.capture.people[0].body.heat[:, lm.ELBOW + lm.WRIST, 0])


def both(motion, bone):
    return motion.positions()[:, [INDEX[f"{bone}.{side}"] for side in SIDES]]


def test_hands_stay_behind_the_head_in_a_sit_up(solved):
    found = solved("placed", "sit-up", arms.hands_behind_head)
    seen = [motion for pair, motion in found if arms_heat(pair) > ARMS_SEEN]
    apart = [length(both(each, "hand") - each.positions()[:, [INDEX["head"]]]) for each in seen]
    assert len(seen) >= 2 and np.median(apart) < 0.22


def test_two_hands_stay_on_one_thing(solved):
    found = solved("placed", "address", lambda random, rotations: arms.grip(random, rotations, 0.5))
    assert np.median([length(np.diff(both(each, "hand"), axis=1)) for _, each in found]) < 0.2


def test_locked_knees_are_straight(solved):
    legs = [[both(each, bone) for bone in ("thigh", "shin", "foot")] for _, each in solved("stance", "locked knees")]
    assert np.degrees(np.median([angle_between(knees - hips, ankles - knees) for hips, knees, ankles in legs])) < 12


def test_a_strike_that_the_tracker_follows_keeps_most_of_its_speed(solved):
    clear = [each for each in solved("strike", "bob", arms.strike) if arms_heat(each[0]) > 0.8]
    assert clear and np.mean([kept for each in clear for kept in figures(*each)["snap"]]) > 70


def test_somebody_who_lies_is_on_the_floor(solved):
    assert np.median([figures(*each)["height"] for each in solved("floor", "lie still")]) < 130  # mm
