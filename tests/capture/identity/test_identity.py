"""Putting people together from runs, where trackers did their worst."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture.assemble import assemble, with_main_first
from keypose_addon.capture.chunk import Chunk
from keypose_addon.capture.data import Body, Capture, Hands, Person, select_frames, unseen_body

FRAMES = np.arange(120)
RED, BLUE = np.full((6, 3), (40.0, 90, 30)), np.full((6, 3), (40.0, -20, -70))
SHAPE = np.c_[np.zeros(33), np.r_[[-0.25] * 11, [-0.2] * 2, [-0.1] * 10, 0, 0, [0.15] * 2, [0.3] * 6], np.zeros(33)]
RIGHTWARD, LEFTWARD = np.linspace(0.2, 0.8, 120), np.linspace(0.8, 0.2, 120)


def run(x, look, when=FRAMES >= 0, size=1.0):
    image = SHAPE * size + np.c_[x + 0 * FRAMES, 0.5 + 0 * FRAMES, 0 * FRAMES][:, None]
    image += np.random.default_rng(0).normal(0, 0.002, image.shape)
    image[~when] = np.nan
    return Person(Body(image, image, when[:, None] * np.ones(33))), np.broadcast_to(look, (120, 6, 3))


def assembled(*runs, change=0.0 * FRAMES):
    """Through two chunks that meet at frame 45."""
    people, looks = zip(*runs, strict=True)
    whole = Capture(FRAMES / 30, (1000, 1000), people, np.zeros((120, 2)))
    halves = (slice(45), slice(45, None))
    return assemble([Chunk(select_frames(whole, half), np.array(looks)[:, half], change[half]) for half in halves])


def places(capture):
    return np.array([person.body.image[:, 23, 0] for person in capture.people])


def switching(first, second):
    return np.concatenate([np.broadcast_to(first, (120, *np.shape(first)[-2:]))[:60], [second] * 60])


@pytest.mark.parametrize("other", [BLUE, RED], ids=["by clothes", "twins, by course"])
def test_trackers_that_swap_at_a_crossing(other):
    left, right = np.minimum(RIGHTWARD, LEFTWARD), np.maximum(RIGHTWARD, LEFTWARD)
    seen = places(assembled(run(left, switching(RED, other)), run(right, switching(other, RED))))
    assert np.array(sorted(seen.tolist())) == pytest.approx(np.array([RIGHTWARD, LEFTWARD]), abs=0.015)


def test_people_who_meet_and_turn_back_do_not_swap():
    left, right = np.minimum(RIGHTWARD, LEFTWARD), np.maximum(RIGHTWARD, LEFTWARD)
    seen = places(assembled(run(left, RED), run(right, BLUE)))
    assert np.array(sorted(seen.tolist())) == pytest.approx(np.array([left, right]), abs=0.015)


def test_tracker_that_leaves_with_a_passer_by():
    carried_off = run(np.maximum(RIGHTWARD, 0.5), switching(RED, BLUE))
    main, passer = places(assembled(carried_off, run(0.5, RED, FRAMES > 75)))
    assert np.nanmax(np.abs(main - 0.5)) < 0.01 and np.isfinite(main[[0, -1]]).all() and np.isnan(passer[:60]).all()


def test_somebody_who_turns_round_stays_one_person():
    assert np.isfinite(places(assembled(run(0.5, switching(RED, BLUE))))).tolist() == [[True] * 120]


def test_return_after_an_absence_and_a_stranger_in_between():
    visits = run(0.2, RED, FRAMES < 30), run(0.8, BLUE, abs(FRAMES - 55) < 15), run(0.5, RED + 4, FRAMES >= 90)
    capture = assembled(*visits)
    assert np.isfinite(places(capture)).sum(1).tolist() == [60, 29]
    during_the_stranger = with_main_first(select_frames(capture, slice(45, 65)))
    assert np.isfinite(places(during_the_stranger)[0]).all() and not during_the_stranger.warnings


def test_main_performer_is_the_large_central_one_and_phantoms_are_nobody():
    phantoms = run(0.8, BLUE * 2, FRAMES < 4), run(0.55, BLUE * 3, FRAMES < 30, size=0.6)
    seen = places(assembled(run(0.1, BLUE, size=0.7), *phantoms, run(0.5, RED, FRAMES >= 0)))
    assert np.nanmean(seen, axis=1) == pytest.approx([0.5, 0.1], abs=0.01)


def test_a_whip_pan_is_no_cut():
    change = np.where(abs(FRAMES - 30) < 5, 0.7, 0.01)
    change[90] = 0.7
    assert assembled(run(0.5, RED), change=change).cuts == (3.0,)


def test_hands_seen_without_a_body_are_the_performer_s():
    person, looks = run(0.5, RED, FRAMES < 50)
    hands = Hands(*np.zeros((2, 120, 2, 21, 3)), np.ones((120, 2)) * (FRAMES >= 50)[:, None])
    (main,) = assembled((person, looks), (replace(person, body=unseen_body(120), hands=hands), looks)).people
    assert main.hands.confidence[:, 0].tolist() == [0] * 50 + [1] * 70 and main.body.confidence[:50].all()


def test_figures_imagined_in_a_lone_hand_do_not_share_it_out():
    def imagined(x, look, when):
        person, looks = run(x, look, when)
        points = np.broadcast_to(np.linspace(0.2, 0.8, 21)[:, None], (120, 2, 21, 3))
        return replace(person, hands=Hands(points, points, when[:, None] * np.ones(2))), looks

    (main,) = assembled(imagined(0.3, RED, FRAMES < 70), imagined(0.6, BLUE, FRAMES >= 70)).people
    assert main.hands.confidence.all()


def test_a_failing_tracker_s_last_frames_do_not_make_a_second_person():
    seen = places(assembled(run(np.where(FRAMES < 60, 0.5, 0.56), RED, FRAMES < 63), run(0.5, RED, FRAMES >= 60)))
    assert seen == pytest.approx(np.full((1, 120), 0.5), abs=0.01)


def test_furniture_in_which_the_model_sees_a_new_pose_each_frame_is_nobody():
    thing, looks = run(0.8, BLUE, FRAMES < 40, size=0.3)
    wild = replace(thing.body, world=thing.body.world + np.random.default_rng(1).normal(0, 0.1, (120, 33, 3)))
    assert not assembled((Person(wild), looks)).people[0].body.confidence.any()


def test_a_close_partner_is_a_person():
    assert len(assembled(run(0.5, RED), run(0.62, BLUE)).people) == 2


def test_alike_glimpses_do_not_link_two_strangers():
    grey = np.full((6, 3), 40.0)

    def visit(look, first):
        looks = np.where((first + 4 > FRAMES)[:, None, None], grey, look)
        return run(0.2 if first else 0.8, looks, (first <= FRAMES) & (first + 40 > FRAMES))

    assert len(assembled(visit(RED, 0), visit(BLUE, 80)).people) == 2
