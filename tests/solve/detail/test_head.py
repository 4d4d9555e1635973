"""The head from the face and the body together."""

import numpy as np
import pytest

from keypose_addon.capture.data import Person
from keypose_addon.geometry import length, to_rotvec
from keypose_addon.solve.detail.head import angles_of, rotations_of
from keypose_addon.solve.skeleton import INDEX

from . import sightings

TIMES = sightings.clock(8)
SWING = np.sin(TIMES * np.pi / 2)


def degrees_of(motion, joint="head"):
    return np.degrees(angles_of(motion.rotations[:, INDEX[joint]]))


def turning(degrees, axis=0):
    return rotations_of(np.radians(np.outer(degrees, np.eye(3)[axis])))


def profile_turns(under_read):
    """Turns to 90 degrees, with the face lost beyond 55."""
    true = 90 * SWING
    seen = sightings.face(len(TIMES), turning(true), seen=np.abs(true) < 55)
    return true, Person(sightings.body(len(TIMES), turning(true * under_read)), face=seen)


def test_angles_round_trip():
    angles = np.random.default_rng(0).uniform(-1.4, 1.4, (50, 3))
    assert np.allclose(angles_of(rotations_of(angles)), angles)


@pytest.mark.parametrize("under_read", [0.35, 0.6, 0.9])
def test_gain_is_learned_so_that_profile_reads_90_without_a_jump(under_read):
    true, person = profile_turns(under_read)
    turn = degrees_of(sightings.solved(TIMES, person))[:, 0]
    assert np.abs(turn - true).max() < 6
    assert np.abs(np.diff(turn - true)).max() < 1.5


@pytest.mark.parametrize("axis", [1, 2])
def test_nod_and_tilt_survive_a_body_that_misses_them(axis):
    person = Person(sightings.body(len(TIMES)), face=sightings.face(len(TIMES), turning(25 * SWING, axis)))
    assert np.abs(degrees_of(sightings.solved(TIMES, person))[:, axis] - 25 * SWING).max() < 2


def test_neck_shares_the_turn():
    motion = sightings.solved(TIMES, profile_turns(0.5)[1])
    assert np.allclose(degrees_of(motion, "neck")[:, 0], 0.4 * degrees_of(motion)[:, 0], atol=0.5)


@pytest.mark.parametrize("gain", [0, 1])
def test_head_gain_scales_the_learned_turn(gain):
    person = profile_turns(0.5)[1]
    usual, scaled = (degrees_of(sightings.solved(TIMES, person, head_gain=each))[:, 0] for each in (2, gain))
    assert np.allclose(scaled, usual * gain / 2, atol=0.01)


def test_a_webcam_below_the_face_does_not_tip_the_head():
    person = Person(sightings.body(len(TIMES)), face=sightings.face(len(TIMES), turning(-15 + 0 * SWING, 1)))
    assert np.abs(degrees_of(sightings.solved(TIMES, person))[:, 1]).max() < 2
    assert np.allclose(degrees_of(sightings.solved(TIMES, person, face_rest="none"))[:, 1], -15, atol=0.5)


def test_a_face_seen_in_the_hair_is_ignored():
    false_alarm = sightings.face(len(TIMES), turning(120 + 0 * SWING), seen=(TIMES > 3) & (TIMES < 4))
    motion = sightings.solved(TIMES, Person(sightings.body(len(TIMES)), face=false_alarm))
    assert length(to_rotvec(motion.rotations[:, INDEX["head"]])).max() < 0.02
