"""What the report after a bake doubts and advises."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.review.likely_errors import REASONS
from keypose_addon.review.report_words import HIDDEN, plain_words, row_words
from keypose_addon.review.weak_spots import doubtful_stretches, filming_tips
from keypose_addon.settings import Settings
from keypose_addon.settings.corrections import PARTS, in_words


def test_a_good_take_has_nothing_to_doubt(sample_take):
    assert doubtful_stretches(sample_take) == []
    assert filming_tips(sample_take, Settings()) == []


def test_fingers_that_are_too_small_get_a_tip_only_if_they_were_the_point(sample_take):
    assert "film closer" in filming_tips(sample_take, Settings(parts="hands"))[0]


def test_a_hidden_arm_and_a_cut_are_found_and_a_blip_is_not(sample_take):
    arm = np.ones(len(sample_take.motion.times))
    arm[30:45] = arm[50:61] = arm[100:102] = 0.1
    motion = replace(sample_take.motion, confidence=sample_take.motion.confidence | {"arm.R": arm})
    take = replace(sample_take, motion=motion, solution=None, capture=replace(sample_take.capture, cuts=(3.0,)))
    found = [(round(each.start, 2), round(each.end, 2), each.reason) for each in doubtful_stretches(take)]
    assert found == [(1, 2, "Right arm out of sight"), (3, 3, "Cut to another shot")]
    assert [each.advice.split()[0] for each in doubtful_stretches(take)] == ["Drag", "Trim"]


@pytest.mark.parametrize("kind", [*REASONS, HIDDEN])
def test_every_kind_of_row_fits_a_button_and_says_what_to_try(kind):
    for part in map(in_words, PARTS):
        reason, advice = row_words(kind, part)
        assert reason.startswith(part.capitalize())
        assert len(reason) <= 28
        assert advice.endswith(".")


@pytest.mark.parametrize(
    ("stored", "reason", "advice"),
    [
        ("left arm: jumps", "Left arm jerks", "Bridge"),
        ("legs: jumps", "Legs jerk", "Swap Sides"),
        ("right leg: unsure depth", "Right leg: depth is a guess", "In Front"),
        ("left leg hidden", "Left leg out of sight", "Drag"),
        ("head hidden", "Head out of sight", "film it again"),
        ("nobody in view", "Nobody in view", "Trim"),
        ("cut to another shot", "Cut to another shot", "Split"),
        ("body: something new", "Body: something new", ""),
    ],
)
def test_rows_of_older_files_get_todays_words(stored, reason, advice):
    assert plain_words(stored)[0] == reason
    assert advice in plain_words(stored)[1]


def test_a_lost_hand_is_listed_only_in_footage_that_is_close_enough_for_hands(sample_take):
    hand = np.ones(len(sample_take.motion.times))
    hand[:30] = 0
    take = replace(sample_take, motion=replace(sample_take.motion, confidence={"hand.L": hand}), solution=None)
    body = take.person.body
    close = replace(take, person=replace(take.person, body=replace(body, image=body.image * (1, 2, 1))))
    assert [[row.reason for row in doubtful_stretches(each)] for each in (take, close)] == [
        [],
        ["Left hand out of sight"],
    ]


@pytest.mark.parametrize(
    ("scale", "shift", "slowness", "tip"),
    [(0.25, 0, 1, "Film closer"), (1, 0.3, 1, "feet"), ((-1, 1, 1), (1, 0, 0), 1, "back is"), (1, 0, 3, "10 frames")],
)
def test_each_fault_of_the_footage_gets_its_tip(sample_take, scale, shift, slowness, tip):
    body, capture = sample_take.person.body, sample_take.capture
    person = replace(sample_take.person, body=replace(body, image=body.image * scale + shift))
    take = replace(sample_take, person=person, capture=replace(capture, times=capture.times * slowness))
    tips = filming_tips(take, Settings(hands=False, face=False))
    assert len(tips) == 1
    assert tip in tips[0]
