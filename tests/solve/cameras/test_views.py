import re
from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import Y, Z, about, length
from keypose_addon.solve.cameras.epipolar import epipolar_misfit
from keypose_addon.solve.skeleton import INDEX
from tests.solve.acting import lose, posed
from tests.solve.cameras.crew import BESIDE, carried, errors, rolled, standing_at, together, waving

TRUTH = waving(5)


def told(motion, number=0):
    """The offset, the angle and the agreement."""
    return [float(text) for text in re.findall(r" (-?[\d.]+)[ °]", motion.notes[number])]


@pytest.fixture(scope="module")
def alone():
    return together(standing_at(TRUTH, 10))


@pytest.mark.parametrize(
    ("start", "options"),
    [(0.0, {}), (0.713, {"fps": 24, "fov": 55, "distance": 5.5}), (1.25, {"fps": 60, "height": 2.5, "end": 4.2})],
)
def test_a_second_view_is_timed_and_placed_and_lowers_the_error(alone, start, options):
    motion = together(standing_at(TRUTH, 10), standing_at(TRUTH, 90, start, **options))
    offset, angle, agreement = told(motion)
    assert offset == pytest.approx(start, abs=0.02) and angle == pytest.approx(80, abs=8) and agreement < 4
    assert np.array_equal(motion.times, alone.times)
    assert errors(motion, TRUTH)[0].mean() < 0.8 * errors(alone, TRUTH)[0].mean()
    assert errors(motion, TRUTH)[1].mean() < 0.04


def test_a_view_may_start_long_before_and_be_tilted():
    motion = together(standing_at(TRUTH, 10, 2.5), rolled(standing_at(TRUTH, -70), 25))
    assert told(motion)[0] == pytest.approx(-2.5, abs=0.02)
    assert errors(motion, TRUTH.from_time(2.5))[0].mean() < 4


def test_three_views():
    motion = together(standing_at(TRUTH, 10), standing_at(TRUTH, 80, 0.4), standing_at(TRUTH, -120, 1.0))
    assert [told(motion, number)[0] for number in range(2)] == pytest.approx([0.4, 1.0], abs=0.02)
    assert errors(motion, TRUTH)[0].mean() < 4


def flapping(unevenness):
    times = np.arange(0, 10, 1 / 120)
    beat = 2 * np.pi * times + 4 * unevenness * np.sin(0.9 * times)
    lift = (0.3 + np.sin(beat)) * (1 + unevenness * np.sin(1.7 * times))
    arms = {
        f"{bone}_{side}": about(Y, sign * lift)
        for bone in ("upper_arm", "forearm")
        for side, sign in (("L", 1), ("R", -1))
    }
    return posed(times, **arms)


@pytest.mark.parametrize("start", [1.1, 3.3, 5.6])
def test_repeats_that_differ_a_little_do_not_fool_it(start):
    truth = flapping(0.06)
    assert told(together(standing_at(truth, 0), standing_at(truth, 60, start)))[0] == pytest.approx(start, abs=0.02)


def test_exact_repeats_get_a_warning_and_an_offset_can_be_set():
    truth = flapping(0)
    first, second = standing_at(truth, 0), standing_at(truth, 60, 3.3)
    assert "the motion repeats" in together(first, second).warnings[0]
    motion = together(first, second, offset=3.3)
    assert told(motion)[0] == 3.3 and not motion.warnings


def test_where_only_one_camera_sees_the_result_is_that_ones_with_no_jump(alone):
    motion = together(standing_at(TRUTH, 10), standing_at(TRUTH, 90, 2.5))
    apart = errors(motion, alone)[0]
    assert apart[:60].mean() < 2
    ours, theirs = (length(np.diff(each.positions(), 2, 0))[68:95].max() for each in (motion, alone))
    assert ours < 1.3 * theirs


def test_the_second_camera_carries_on_where_the_first_has_lost_the_performer():
    motion = together(lose(standing_at(TRUTH, 10), slice(90, None)), standing_at(TRUTH, 90))
    limbs, path = errors(motion, TRUTH)
    assert limbs[100:].mean() < 8 and path.max() < 0.15
    assert motion.confidence["arm.L"][100:].min() > 0.5


def test_a_view_full_of_blunders_does_no_harm(alone):
    second, rng = standing_at(TRUTH, 90), np.random.default_rng(0)
    body, arm = second.people[0].body, [lm.ELBOW[0], lm.WRIST[0]]
    body.image[30:70, arm, :2] += rng.normal(0, 0.03, (40, 2, 2)) + 0.03
    body.confidence[30:70, arm] = 0.4
    body.image[90:110, 25:] = body.image[90:110][:, lm.OTHER_SIDE[25:]]
    assert errors(together(standing_at(TRUTH, 10), second), TRUTH)[0].mean() < errors(alone, TRUTH)[0].mean()


def test_the_performer_is_found_among_others():
    second, stranger = standing_at(TRUTH, 90), standing_at(waving(5, seed=1), 60)
    motion = together(standing_at(TRUTH, 10), replace(second, people=(*stranger.people, *second.people)))
    assert errors(motion, TRUTH)[0].mean() < 4


@pytest.mark.parametrize("hand_held", ["first", "second", "both"])
def test_hand_held_views(alone, hand_held):
    truth = TRUTH.at(np.arange(150) / 30)
    front, side = (carried(truth, truth.root + about(Z, turn) @ BESIDE, truth.root) for turn in (-1.8, -0.3))
    first = standing_at(TRUTH, 10) if hand_held == "second" else front
    motion = together(first, standing_at(TRUTH, 95) if hand_held == "first" else side)
    assert told(motion)[0] == pytest.approx(0, abs=0.03)
    limbs, path = errors(motion, TRUTH)
    assert limbs.mean() < errors(alone, TRUTH)[0].mean() and path.mean() < 0.12


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("offset", [None, 0.0])
def test_another_take_is_refused(seed, offset):
    with pytest.raises(KeyposeError, match=r"view2\.mp4: it does not show the same movement"):
        together(standing_at(TRUTH, 10), standing_at(waving(5, seed), 90), offset=offset)


def test_a_performer_who_stands_still_needs_an_offset():
    truth = posed(np.arange(0, 2, 1 / 120))
    first, second = standing_at(truth, 0), standing_at(truth, 70)
    with pytest.raises(KeyposeError, match="moves too little"):
        together(first, second)
    assert errors(together(first, second, offset=0.0), truth)[0].mean() < 5


@pytest.mark.parametrize(("degrees", "offset", "reason"), [(14, None, "sees the same"), (90, 60.0, "does not show")])
def test_a_view_that_adds_nothing_is_left_out(alone, degrees, offset, reason):
    motion = together(standing_at(TRUTH, 10), standing_at(TRUTH, degrees), offset=offset)
    assert "view2.mp4 was left out" in motion.warnings[0] and reason in motion.warnings[0]
    assert np.array_equal(motion.rotations[:, INDEX["forearm.L"]], alone.rotations[:, INDEX["forearm.L"]])


def test_views_that_cannot_be_used_throughout_get_a_warning():
    second = standing_at(TRUTH, 90)
    assert "only for its longest shot" in together(replace(standing_at(TRUTH, 10), cuts=(4.0,)), second).warnings[0]
    assert "too briefly" in together(standing_at(TRUTH, 10, end=0.1), second).warnings[0]


@pytest.mark.parametrize("seed", range(3))
def test_any_two_pictures_of_the_same_points_have_no_epipolar_misfit(seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.normal(0, 0.5, (40, 12, 3)), np.ones((40, 12))
    seen = [points @ about(Y, turn) + (*rng.normal(0, 0.5, 2), 4) for turn in (0, rng.uniform(0.5, 2.5))]
    first, second = (each[..., :2] / each[..., 2:] * rng.uniform(3, 5) for each in seen)
    assert epipolar_misfit(first, second, weights) < 1e-5
    assert epipolar_misfit(first, second[::-1], weights) > 0.03
