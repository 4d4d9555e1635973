"""What each kind of correction does to a performance whose truth is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import select_frames
from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import X, Y, Z, about, length
from keypose_addon.pipeline import correct_take, solve_take
from keypose_addon.review.weak_spots import doubtful_stretches
from keypose_addon.settings import Settings
from keypose_addon.settings.corrections import JOINTS, Corrections, Point, Range
from keypose_addon.solve.fit.model import LANDMARKS
from keypose_addon.solve.skeleton import INDEX
from tests.solve.acting import filmed, limb_errors, lose, posed, walking

SETTINGS = Settings(hands=False, face=False)
TIMES = np.arange(150) / 30
WRONG = slice(60, 97)  # from 2 to 3.2 s
RIGHT_ARM, LEGS = [1, 3], [4, 5, 6, 7]  # among the limb errors
ARM_MARKS = [pair[1] for pair in (lm.ELBOW, lm.WRIST, lm.PINKY, lm.INDEX, lm.THUMB)]


def take_of(capture, settings=SETTINGS):
    return solve_take(Path("acting"), capture, settings)


def corrected(take, *entries, settings=SETTINGS):
    points, ranges = (tuple(each for each in entries if isinstance(each, kind)) for kind in (Point, Range))
    return correct_take(take, Corrections(points, ranges), settings)


def reaching():
    """The right arm goes up and toward the camera, and down again."""
    lift = np.sin(np.pi * TIMES / 5) ** 2
    upper = about(Z, 0.7 * lift) @ about(Y, -1.2 + 1.3 * lift)
    return posed(TIMES, upper_arm_R=upper, forearm_R=about(Y, 0.6 * lift) @ upper @ about(Z, 0.4))


def true_points(truth, frames, joints=("elbow.R", "wrist.R")):
    image = filmed(truth, noise=0).people[0].body.image[:, LANDMARKS, :2]
    return [Point(truth.times[f], joint, tuple(image[f, JOINTS.index(joint)])) for f in frames for joint in joints]


@pytest.fixture(scope="module")
def spoilt():
    """For 1.2 s the tracker is sure that the arm hangs."""
    capture, hanging = filmed(reaching()), filmed(posed(TIMES)).people[0].body
    body = capture.people[0].body
    body.image[WRONG, ARM_MARKS], body.world[WRONG, ARM_MARKS] = (
        v[WRONG, ARM_MARKS] for v in (hanging.image, hanging.world)
    )
    return take_of(capture)


@pytest.mark.parametrize("frames", [range(60, 97, 9), range(64, 97, 9), [78]], ids=["ends", "within", "one"])
def test_a_few_points_mend_an_arm_and_leave_the_rest(spoilt, frames):
    truth, before = reaching(), spoilt.motion
    points = true_points(truth, frames)
    take = corrected(spoilt, *points)
    assert limb_errors(before, truth)[WRONG, RIGHT_ARM].mean() > 60
    assert limb_errors(take.motion, truth)[WRONG, RIGHT_ARM].mean() < 15
    for time, joint, at in points:
        assert take.solution.joints()[round(time * 30), JOINTS.index(joint)] == pytest.approx(at, abs=0.006)
    rest = np.r_[:40, 118:150]
    assert np.array_equal(take.motion.rotations[rest], before.rotations[rest])
    assert np.array_equal(take.motion.root[rest], before.root[rest])
    assert np.abs(limb_errors(take.motion, before)[:, LEGS]).max() < 0.1
    wrist = take.motion.positions()[:, INDEX["hand.R"]]
    assert length(np.diff(wrist, axis=0)).max() < 0.06


def test_the_report_points_at_the_wrong_arm_until_it_is_mended(spoilt):
    first = doubtful_stretches(spoilt)[0]
    assert (first.part, first.reason) == ("arm.R", "Right arm jerks")
    assert (first.start, first.end) == pytest.approx((2, 3.2), abs=0.2)
    assert doubtful_stretches(corrected(spoilt, *true_points(reaching(), range(60, 97, 9)))) == []


def test_the_result_does_not_depend_on_the_way_to_it(spoilt):
    early, late = Range(0.1, 0.3, "smooth", "body"), true_points(reaching(), [90])
    first = corrected(spoilt, early)
    both = corrected(first, early, *late)
    assert next(iter(both.solution.stretches.values())) is next(iter(first.solution.stretches.values()))
    assert both.motion.rotations == pytest.approx(corrected(spoilt, early, *late).motion.rotations, abs=1e-4)
    assert np.array_equal(corrected(both).motion.rotations, spoilt.motion.rotations)


def test_corrections_keep_their_meaning_when_trimmed_and_mirrored(spoilt):
    settings = replace(SETTINGS, start=1.0, mirror=True)
    take = take_of(select_frames(spoilt.capture, slice(30, None)), settings)
    motion = corrected(take, *true_points(reaching(), range(60, 97, 9)), settings=settings).motion
    assert limb_errors(motion.mirrored(), reaching().at(TIMES[30:]))[30:67, RIGHT_ARM].mean() < 15


def test_a_bridge_carries_a_limb_across(spoilt):
    motion = corrected(spoilt, Range(1.8, 3.4, "bridge", "arm.R")).motion
    assert limb_errors(motion, reaching())[WRONG, RIGHT_ARM].mean() < 20


@pytest.mark.parametrize(("part", "marks"), [("legs", range(25, 33)), ("arms", range(13, 23))])
def test_a_swap_undoes_the_trackers(part, marks):
    truth = walking(facing=1.2) if part == "legs" else reaching().at(TIMES[:90])
    capture, marks = filmed(truth), list(marks)
    for values in (capture.people[0].body.image, capture.people[0].body.world):
        values[30:61, marks] = values[30:61][:, np.array(lm.OTHER_SIDE)[marks]]
    take = take_of(capture)
    before, after = (
        limb_errors(each.motion, truth)[30:61].mean() for each in (take, corrected(take, Range(1, 2, "swap", part)))
    )
    assert after < min(8, before / 2)


def test_swapping_the_body_turns_it_round():
    take = take_of(filmed(posed(TIMES[:60])))
    motion = corrected(take, Range(0, 2, "swap", "body")).motion
    assert take.motion.rotations[30, 0, 0, 0] > 0.9 and motion.rotations[30, 0, 0, 0] < -0.9


@pytest.mark.parametrize(("fix", "away"), [("front", -1), ("behind", 1)])
def test_a_limb_goes_in_front_or_behind_and_keeps_its_place_in_the_picture(fix, away):
    arm = about(X, -away * 0.5) @ about(Y, -1.1)
    take = take_of(filmed(posed(TIMES[:60], upper_arm_R=arm, forearm_R=arm)))
    moved = corrected(take, Range(0.5, 1.5, fix, "arm.R"))
    depths = [
        np.diff(each.motion.positions()[30, [INDEX["upper_arm.R"], INDEX["hand.R"]], 1]) for each in (take, moved)
    ]
    assert depths[0] * away < -0.1 and depths[1] * away > 0.1
    assert moved.solution.joints()[30] == pytest.approx(take.solution.joints()[30], abs=0.015)


def test_smoothing_and_sharpening_change_the_shake_of_their_part():
    take = take_of(filmed(posed(TIMES[:60]), noise=0.015))

    def shake(fix, joint):
        motion = corrected(take, Range(0.3, 1.7, fix, "arm.R")).motion if fix else take.motion
        return length(np.diff(motion.positions()[15:45, INDEX[joint]], 2, 0)).mean()

    assert 1.5 * shake("smooth", "hand.R") < shake("", "hand.R") < shake("sharpen", "hand.R") / 1.5
    assert shake("smooth", "foot.R") == pytest.approx(shake("", "foot.R"), rel=0.02)


def test_a_foot_is_planted_and_freed():
    ankles = np.tile([[0.09, 0, 0.075], [-0.09, 0, 0.075]], (60, 1, 1))
    ankles[:, 0, 0] += 0.1 + 0.1 * np.sin(TIMES[:60] * 8)
    take = take_of(filmed(posed(TIMES[:60], np.tile([0, 0, 0.85], (60, 1)), ankles)))
    told = corrected(take, Range(0.5, 1.5, "plant", "leg.L"), Range(0.5, 1.5, "free", "leg.R"))
    before, after = (np.ptp(each.motion.positions()[17:44, INDEX["foot.L"], 0]) for each in (take, told))
    assert before > 0.12 and after < 0.03
    assert take.motion.contacts[15:46, 1].mean() > 0.9
    assert told.motion.contacts[15:46].mean((0, 2)).tolist() == [1, 0]


@pytest.mark.parametrize(("joints", "limbs"), [(("elbow.R", "wrist.R"), RIGHT_ARM), (("knee.L", "ankle.L"), [4, 6])])
def test_a_limb_that_was_left_to_rest_follows_its_points(joints, limbs):
    leg = about(Y, -0.95 * np.sin(np.pi * TIMES / 5) ** 2)
    truth = reaching() if limbs == RIGHT_ARM else posed(TIMES, thigh_L=leg, shin_L=leg, foot_L=leg)
    capture = lose(filmed(truth), slice(45, 105), ARM_MARKS if limbs == RIGHT_ARM else slice(25, 33))
    take = take_of(capture)
    mended = corrected(take, *true_points(truth, range(45, 106, 10), joints))
    before, after = (limb_errors(each.motion, truth)[55:95, limbs].mean() for each in (take, mended))
    assert after < 15 < 30 < before
    row = "Right arm out of sight" if limbs == RIGHT_ARM else "Legs guessed, not seen"
    assert row in [each.reason for each in doubtful_stretches(take)]


def test_one_photo_is_corrected():
    truth = reaching().at(TIMES[75:76])
    take = take_of(filmed(replace(posed(TIMES[:1]), times=truth.times)))
    assert limb_errors(corrected(take, *true_points(truth, [0])).motion, truth)[0, RIGHT_ARM].mean() < 25


def test_what_cannot_be_used_is_said(spoilt):
    point = Point(2.5, "wrist.R", (0.4, 0.3))
    direct = replace(SETTINGS, solver="direct")
    assert "Solver set to fit" in corrected(take_of(spoilt.capture, direct), point, settings=direct).warnings[0]
    gap = take_of(lose(filmed(reaching()), slice(50, 100)))
    assert "No body was found at 2.50 s" in corrected(gap, point).warnings[0]
    beside = corrected(gap, point._replace(time=1.6)).motion
    assert np.array_equal(beside.root[100:], gap.motion.root[100:]) and not beside.warnings
    with pytest.raises(KeyposeError, match=r"point 2: it is at 45 s, and the video ends at 4\.97 s"):
        corrected(spoilt, point, point._replace(time=45))
