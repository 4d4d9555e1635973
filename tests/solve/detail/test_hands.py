"""Wrists and fingers, and which parts a clip gives."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture.data import Capture, Person, select_frames
from keypose_addon.geometry import about, angle_between, inverse, length, to_rotvec, twist_angle
from keypose_addon.settings import Settings
from keypose_addon.solve.detail import add_detail, fingers
from keypose_addon.solve.detail.live import LiveDetail
from keypose_addon.solve.skeleton import INDEX, PARTS

from . import sightings

X, Y, Z = np.eye(3)
TIMES = sightings.clock(3)
FIST = np.concatenate([fingers.RELAXED[:6], np.radians([0, 80, 95, 60] * 4)])


def holding(side, angles=FIST, palm=None, seen=True):
    hands = sightings.hands(side, np.broadcast_to(angles, (len(TIMES), len(FIST))), palm, seen)
    return Person(
        sightings.with_wrist_at_hand(sightings.body(len(TIMES)), hands, side), hands, sightings.face(len(TIMES))
    )


def bend(motion, parent, joint):
    local = inverse(motion.rotations[:, INDEX[parent]]) @ motion.rotations[:, INDEX[joint]]
    return np.degrees(length(to_rotvec(local)))


def test_angles_are_read_back_from_their_points():
    angles = np.random.default_rng(1).uniform(fingers.LEAST, fingers.MOST, (200, len(FIST)))
    angles[:, 6::4], angles[:, 1] = 0, np.radians(45)
    points = sightings.left_hand_points(angles) @ about(np.array([0.6, 0, 0.8]), 2.0).T
    assert np.allclose(fingers.read_angles(points), angles, atol=1e-6)


@pytest.mark.parametrize(("side", "own", "other"), [(0, "L", "R"), (1, "R", "L")])
def test_a_fist_closes_that_hand_toward_its_palm(side, own, other):
    motion = sightings.solved(TIMES, holding(side))
    assert np.allclose(bend(motion, f"index1.{own}", f"index2.{own}"), 95, atol=1)
    assert np.allclose(bend(motion, f"index1.{other}", f"index2.{other}"), 22, atol=1)
    places = motion.positions()[0]
    assert places[INDEX[f"middle2.{own}"], 2] < places[INDEX[f"middle1.{own}"], 2] - 0.04


@pytest.mark.parametrize("side", [0, 1])
def test_the_wrist_takes_the_seen_orientation(side):
    palm = about(Y, 0.5) @ about(X, -1.2)
    motion = sightings.solved(TIMES, holding(side, palm=palm))
    assert np.allclose(motion.rotations[:, INDEX[f"hand.{'LR'[side]}"]], palm, atol=0.03)


def test_a_hand_with_its_depth_inside_out_is_righted():
    palm = about(X, -np.pi / 2)
    person = holding(0, palm=palm)
    flipped = replace(person.hands, image=person.hands.image * (1, 1, -1), world=person.hands.world * (1, 1, -1))
    motion = sightings.solved(TIMES, replace(person, hands=flipped))
    assert np.allclose(motion.rotations, sightings.solved(TIMES, person).rotations, atol=1e-6)


def test_nonsense_stays_within_the_joints_limits():
    person, random = holding(0), np.random.default_rng(2)
    noise = np.repeat(random.normal(0, 0.05, (len(TIMES) // 10, 2, 21, 3)), 10, 0)
    noise[:, :, 0] = 0
    hands = replace(person.hands, image=person.hands.image + noise, world=person.hands.world + noise)
    motion = sightings.solved(TIMES, replace(person, hands=hands))
    wrist = inverse(motion.rotations[:, INDEX["forearm.L"]]) @ motion.rotations[:, INDEX["hand.L"]]
    assert np.degrees(np.abs(twist_angle(wrist, X))).max() < 100.1
    assert np.degrees(angle_between(wrist[..., 0], X)).max() < 80
    for finger in ("index", "middle", "ring", "pinky"):
        local = inverse(motion.rotations[:, INDEX[f"{finger}1.L"]]) @ motion.rotations[:, INDEX[f"{finger}2.L"]]
        about_x, hinge, about_z = np.degrees(to_rotvec(local)).T
        assert hinge.min() > -0.01 and hinge.max() < 110.01 and np.allclose([about_x, about_z], 0, atol=1e-6)


def test_a_straight_arm_lends_the_roll_that_the_forearm_lacks():
    palm = about(X, np.radians(-145))
    motion = sightings.solved(TIMES, holding(0, palm=palm))
    assert np.allclose(motion.rotations[:, INDEX["hand.L"]], palm, atol=0.02)
    assert np.allclose(bend(motion, "forearm.L", "hand.L"), 100, atol=1)


def test_a_lost_hand_eases_to_relaxed_and_a_dropout_is_bridged():
    motion = sightings.solved(TIMES, holding(0, seen=(TIMES < 0.5) | ((TIMES > 0.8) & (TIMES < 1.5))))
    curl = bend(motion, "index1.L", "index2.L")
    assert curl[TIMES < 1.5].min() > 94 and curl[-1] == pytest.approx(22, abs=0.1)
    assert np.abs(np.diff(curl)).max() < 8


def test_an_arm_that_the_pose_lost_reaches_for_its_hand():
    person = replace(holding(1), body=sightings.body(len(TIMES)))
    places = sightings.solved(TIMES, person).positions()[-1]
    left, ahead, up = (places[INDEX["hand.R"]] - places[INDEX["upper_arm.R"]]) * (1, -1, 1)
    assert left > 0.1 and ahead > 0.2 and up > 0.05
    assert places[INDEX["forearm.R"], 2] < places[INDEX["hand.R"], 2]


def test_reaching_does_not_pop_when_the_lost_arm_spins():
    person = replace(holding(1, seen=TIMES > 2), body=sightings.body(len(TIMES)))
    for start in np.linspace(0, 2 * np.pi, 12):
        motion = sightings.standing(TIMES)
        motion.rotations[:, PARTS["arm.R"][1:]] = about(X, start + 2 * TIMES)[:, None]
        arm = add_detail(motion, Capture(TIMES, sightings.SIZE, (person,)), person, Settings()).rotations
        arm = arm[:, INDEX["upper_arm.R"]]
        assert np.degrees(length(to_rotvec(arm[1:] @ inverse(arm[:-1])))).max() < 60


def test_each_framing_gives_only_its_parts():
    count, hand = len(TIMES), holding(1).hands

    def parts(person, **settings):
        return set(sightings.solved(TIMES, person, **settings).confidence)

    assert parts(Person(sightings.body(count, with_trunk=False), face=sightings.face(count))) == {"head", "face"}
    assert parts(Person(sightings.nobody(count), hand)) == {"hand.R"}
    figure = np.nan_to_num(sightings.body(count).world)
    imagined = replace(sightings.body(count), image=figure / 8 + 0.1, world=figure)
    assert parts(Person(imagined, hand)) == {"hand.R"}
    assert parts(Person(sightings.body(count))) == {*sightings.BODY_PARTS, "hand.L", "hand.R"}
    assert parts(holding(0)) == set(PARTS)
    assert parts(holding(0), hands=False, face=False) == set(sightings.BODY_PARTS)


@pytest.mark.parametrize("share", [0.1, 0.45, 0.9])
def test_a_lone_hand_stays_one_hand_however_often_a_body_is_seen_in_it(share):
    count, hand = len(TIMES), holding(1).hands
    figure, cut = np.nan_to_num(sightings.body(count).world), round(share * count)
    imagined = replace(sightings.body(count), image=figure / 8 + 0.1, world=figure)
    imagined.image[cut:], imagined.world[cut:], imagined.confidence[cut:] = np.nan, np.nan, 0
    right = sightings.solved(TIMES, Person(imagined, hand))
    for array in (hand.image, hand.world, hand.confidence):  # as the tracker does, by the imagined body's wrists
        array[cut:] = array[cut:, ::-1]
    motion = sightings.solved(TIMES, Person(imagined, hand))
    assert set(motion.confidence) == {"hand.R"}
    assert motion.rotations == pytest.approx(right.rotations)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_photo_or_a_few_frames_are_solved(count):
    motion = sightings.solved(TIMES[:count], select_frames(holding(0), slice(count)))
    assert np.allclose(bend(motion, "index1.L", "index2.L"), 95, atol=1) and np.isfinite(motion.face).all()


def test_live_follows_then_relaxes_however_the_frames_are_handed_in():
    times = TIMES[::2]
    person = select_frames(holding(0, seen=(TIMES > 0.2) & (TIMES < 1.2)), slice(None, None, 2))
    capture = Capture(times, sightings.SIZE, (person,))
    whole = LiveDetail(Settings()).add(sightings.standing(times), capture, person)
    curl = bend(whole, "index1.L", "index2.L")
    assert (curl[0], curl[15], curl[-1]) == pytest.approx((22, 95, 22), abs=1)
    live = LiveDetail(Settings())
    for frame in range(8):
        one = select_frames(person, slice(frame, frame + 1))
        one = one if one.hands.confidence.any() else replace(one, hands=None)
        motion = live.add(sightings.standing(times[frame, None]), capture, one)
        assert np.allclose(motion.rotations[0], whole.rotations[frame]) and set(motion.confidence) == set(PARTS)
