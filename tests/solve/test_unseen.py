"""What the body does where the camera cannot see it, and what the Report says of that."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.geometry import Z, heading, length
from keypose_addon.pipeline import solve_take
from keypose_addon.review.weak_spots import doubtful_stretches
from keypose_addon.settings import Settings
from keypose_addon.solve.skeleton import ANKLE_HEIGHT, INDEX
from tests.solve.acting import filmed, limb_errors, lose, posed, solved

TIMES = np.arange(120) / 30
ANKLES = [INDEX["foot.L"], INDEX["foot.R"]]


def squatting(share):
    return posed(TIMES, np.array([0, 0, 0.89]) + share[:, None] * (0, 0.12, -0.3), facing=0.5)


def from_the_thighs_up(truth, height=1.45):
    capture = filmed(truth, (0, -2.3, height), pitch=0)
    assert capture.people[0].body.confidence[:, lm.KNEE[0] :].max() < 0.1
    return lose(capture, slice(None), slice(lm.KNEE[0], None))


def test_a_squat_whose_legs_are_outside_the_picture_is_a_squat_on_planted_feet():
    truth = squatting(np.sin(np.pi * TIMES / 4) ** 4)
    motion = solved(from_the_thighs_up(truth))
    assert np.ptp(motion.root[:, 2]) == pytest.approx(0.3, abs=0.08)
    assert limb_errors(motion, truth)[:, 4:].mean() < 15
    ankles = motion.positions()[:, ANKLES]
    assert length(np.ptp(ankles, axis=0)).max() < 0.08
    assert np.abs(ankles[..., 2] - ANKLE_HEIGHT).mean() < 0.03


def test_feet_that_nobody_sees_leave_the_floor_for_a_jump():
    still = squatting(np.exp(-(((np.abs(TIMES - 2) - 0.5) / 0.13) ** 2)) * 0.7)
    jump = np.maximum(0.35 - 9.81 / 2 * (TIMES - 2) ** 2, 0)
    motion = solved(from_the_thighs_up(replace(still, root=still.root + jump[:, None] * Z), 1.78))
    ankles = motion.positions()[:, ANKLES, 2].min(1) - ANKLE_HEIGHT
    assert ankles[60] > 0.2 and ankles[np.abs(TIMES - 2) > 0.7].max() < 0.05


def test_feet_that_nobody_sees_never_hover():
    still, rise = posed(TIMES), np.interp(TIMES, (2, 2.7), (0, 0.25))
    motion = solved(from_the_thighs_up(replace(still, root=still.root + rise[:, None] * Z), 1.68))
    assert motion.positions()[-15:, ANKLES, 2].min(1).max() - ANKLE_HEIGHT < 0.05


def test_the_report_says_when_legs_are_guessed():
    capture = lose(filmed(squatting(0 * TIMES)), slice(60, None), slice(lm.KNEE[0], None))
    (row,) = doubtful_stretches(solve_take(Path("acting"), capture, Settings(hands=False, face=False)))
    assert (row.reason, row.part) == ("Legs guessed, not seen", "legs")
    assert (row.start, row.end) == pytest.approx((2, 4), abs=0.15)


def turning_beside_somebody(apart, heat):
    """The tracker has the performer turn away in the second half, where its heat maps show this much."""
    still, turned = (filmed(posed(TIMES, facing=facing)) for facing in (0.5, -1.3))
    body, other = still.people[0].body, filmed(posed(TIMES, np.tile([apart, 0.1, 0.89], (120, 1)))).people[0]
    body.image[60:], body.world[60:] = turned.people[0].body.image[60:], turned.people[0].body.world[60:]
    heats = np.zeros((120, lm.BODY_COUNT, 4))
    heats[..., 0], heats[..., 1:3] = np.where(TIMES < 2, 0.8, heat)[:, None], body.image[..., :2]
    people = replace(still.people[0], body=replace(body, heat=heats)), other
    return solve_take(Path("acting"), replace(still, people=people), Settings(hands=False, face=False))


@pytest.mark.parametrize(("apart", "heat", "held"), [(0.25, 0.45, True), (0.25, 0.8, False), (1.2, 0.45, False)])
def test_the_pose_is_held_only_where_the_tracker_confuses_two_people(apart, heat, held):
    take = turning_beside_somebody(apart, heat)
    turn = np.degrees(np.ptp(heading(take.motion.rotations[:, INDEX["chest"]])))
    rows = [(row.start, row.end) for row in doubtful_stretches(take) if row.reason == "Too close to somebody"]
    assert (turn < 10 and rows == [pytest.approx((2, 4), abs=0.1)]) if held else (turn > 60 and not rows)


def test_somebody_who_is_lost_keeps_the_pose_and_blends_to_the_next_one_seen():
    truth = squatting(np.interp(TIMES, (1.5, 2), (1, 0)))
    heights = solved(lose(lose(filmed(truth), slice(0, 15)), slice(40, 100))).root[:, 2]
    assert np.ptp(heights[:15]) < 1e-6 and np.ptp(heights[40:80]) < 1e-6
    assert heights[[0, 79, 100]] == pytest.approx(truth.root[[20, 20, 100], 2], abs=0.06)
    assert np.abs(np.diff(heights)).max() < 0.03
