"""Expressions and gaze, and the shape keys and settings that they meet."""

import numpy as np
import pytest

from keypose_addon.capture.data import Person
from keypose_addon.capture.landmarks import BLENDSHAPES
from keypose_addon.errors import KeyposeError
from keypose_addon.geometry import Z, about
from keypose_addon.retarget.face.face_keys import match_keys, shape_values
from keypose_addon.settings import Settings

from . import sightings

TIMES = sightings.clock(4)
COUNT = len(TIMES)
LATE = TIMES > 3


def test_the_resting_face_is_found_chosen_or_kept():
    seen = sightings.face(COUNT, browDownLeft=np.where(LATE, 0.7, 0.4))
    for settings, expected in (
        ({}, (0, 0.5)),
        ({"face_rest": "none"}, (0.4, 0.7)),
        ({"face_rest": "frame", "face_rest_time": 3.6}, (0, 0)),
        ({"face_strength": 1.5}, (0, 0.75)),
    ):
        assert sightings.solved_face(TIMES, seen, **settings)["browDownLeft"][[0, -1]] == pytest.approx(
            expected, abs=0.01
        )


def test_a_smile_held_all_through_is_not_the_resting_face():
    assert sightings.solved_face(TIMES, sightings.face(COUNT, mouthSmileLeft=0.8))["mouthSmileLeft"].min() > 0.7


def test_a_rest_time_without_a_face_is_refused():
    with pytest.raises(KeyposeError, match=r"no face is seen at 1 s.*between 3\.03 and 3\.97"):
        sightings.solved_face(TIMES, sightings.face(COUNT, seen=LATE), face_rest="frame", face_rest_time=1)


@pytest.mark.parametrize("strength", [0.5, 1])
def test_a_one_frame_blink_closes_fully_and_a_wink_closes_one_eye(strength):
    left, right = np.full((2, COUNT), 0.1)
    left[[30, 60]], right[[30, 60]] = 0.7, (0.62, 0.28)
    seen = sightings.face(COUNT, eyeBlinkLeft=left, eyeBlinkRight=right)
    shapes = sightings.solved_face(TIMES, seen, smoothing=3, face_strength=strength)
    assert shapes["eyeBlinkLeft"][[29, 30, 31, 60]] == pytest.approx([0, 1, 0, 1])
    assert shapes["eyeBlinkRight"][[30, 60]] == pytest.approx([1, 0])


def test_lips_that_meet_for_one_frame_are_shut():
    jaw, gap = np.where(LATE, 0.5, 0), np.where(LATE, 0.25, 0)
    jaw[105], gap[105] = 0.2, 0.005
    shapes = sightings.solved_face(TIMES, sightings.face(COUNT, jawOpen=jaw, lip_gap=gap))
    parted = shapes["jawOpen"] - shapes["mouthClose"]
    assert parted[105] == 0 and parted[[104, 106]].min() > 0.4


def test_gaze_follows_the_irises():
    shapes = sightings.solved_face(TIMES, sightings.face(COUNT, iris=(0.12 * LATE, -0.05 * LATE)))
    assert np.allclose(shapes["gaze"][-1], (0.3, -0.175), atol=0.01) and np.allclose(shapes["gaze"][0], 0, atol=0.01)
    assert min(shapes[name][-1] for name in ("eyeLookOutLeft", "eyeLookInRight", "eyeLookDownLeft")) > 0.3
    assert max(shapes[name][-1] for name in ("eyeLookInLeft", "eyeLookOutRight", "eyeLookUpLeft")) == 0


def test_a_mouth_does_not_shut_because_it_turns_away_and_is_still_read_if_it_stays_turned():
    def jaw(degrees, read):
        head = about(Z, np.radians(degrees))
        return sightings.solved_face(TIMES, sightings.face(COUNT, head, jawOpen=read))["jawOpen"]

    glance = np.abs(TIMES - 2) < 0.25
    assert jaw(52 * glance, np.where(glance, 0.1, 0.8)).min() > 0.7
    assert jaw(np.full(COUNT, 52), 0.8 * LATE)[[0, -1]] == pytest.approx([0, 0.8], abs=0.05)


def test_a_lost_face_eases_to_rest_and_a_tiny_one_is_left_alone():
    jaw = sightings.solved_face(TIMES, sightings.face(COUNT, seen=TIMES < 2, jawOpen=0.9))["jawOpen"]
    assert jaw[0] > 0.8 and jaw[-1] == 0 and np.abs(np.diff(jaw)).max() < 0.07
    assert sightings.solved(TIMES, Person(sightings.body(COUNT), face=sightings.face(COUNT, height=0.04))).face is None


@pytest.mark.parametrize(
    "name",
    [
        "eyeBlinkLeft", "EyeBlinkLeft", "eyeBlink_L", "eye_blink.L", "EYEBLINKLEFT", "Eye Blink Left", "LeftEyeBlink",
        "blendShape1.eyeBlink_L", "A14_Eye_Blink_Left", "AK_09_EyeBlinkLeft", "eyeBlinkLeft.001",
    ],
)  # fmt: skip
def test_arkit_spellings(name):
    assert match_keys([name, "Basis", "male"]) == {"eyeBlinkLeft": name}


def test_all_52_match_and_simpler_shapes_give_way():
    others = ["mouthOpen", "mouthSmile", "eyesClosed", "viseme_aa", "fix_jawOpen", "Fcl_EYE_Close_L"]
    assert match_keys([*others, *BLENDSHAPES]) == {name: name for name in BLENDSHAPES}


@pytest.mark.parametrize(
    "names",
    [
        "A I U E O Blink Blink_L Blink_R",
        "aa ih ou ee oh blink blinkLeft blinkRight",
        "あ い う え お まばたき ウィンク ｳｨﾝｸ２右",
        "Fcl_MTH_A Fcl_MTH_I Fcl_MTH_U Fcl_MTH_E Fcl_MTH_O Fcl_EYE_Close Fcl_EYE_Close_L Fcl_EYE_Close_R",
    ],
)
def test_vrm_and_mmd_names(names):
    shapes = ["a", "i", "u", "e", "o", "blink", "winkLeft", "winkRight"]
    assert match_keys([*names.split(), "Hair_A", "Eye_Smile"]) == dict(zip(shapes, names.split(), strict=True))


@pytest.mark.parametrize(
    ("expected", "weights"),
    [
        ("a", {"jawOpen": 0.7}),
        ("o", {"jawOpen": 0.6, "mouthFunnel": 0.6}),
        ("u", {"mouthPucker": 0.8}),
        ("e", {"jawOpen": 0.6, "mouthStretchLeft": 0.6, "mouthStretchRight": 0.6}),
        ("i", {"mouthSmileLeft": 0.6, "mouthSmileRight": 0.6, "mouthLowerDownLeft": 0.6, "mouthLowerDownRight": 0.6}),
        ("blink", {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}),
        ("winkLeft", {"eyeBlinkLeft": 1}),
    ],
)
def test_each_expression_plays_one_simple_shape(expected, weights):
    face = np.array([[weights.get(name, 0.0) for name in BLENDSHAPES]])
    values = shape_values(face, [*"aiueo", "blink", "winkLeft", "winkRight"])
    assert {shape: value[0] for shape, value in values.items() if value[0] > 0.01} == {expected: pytest.approx(1)}


def test_parts_are_listed_freely_and_a_slip_gets_a_hint():
    assert Settings(parts="Face, left hand").chosen_parts() == {"face", "hand.L"}
    with pytest.raises(KeyposeError, match=r"'fase' is not a part.*face"):
        Settings(parts="fase").chosen_parts()


def test_a_small_blurred_face_keeps_its_eyes_open_and_still_blinks():
    times = sightings.clock(3)
    score = 0.5 + 0.1 * np.sin(9 * times)
    score[40:44] = 0.9
    face = sightings.face(len(times), height=0.07, eyeBlinkLeft=score, eyeBlinkRight=score)
    blink = sightings.solved_face(times, face)["eyeBlinkLeft"]
    assert blink[40:44].min() > 0.9 and np.delete(blink, np.s_[40:44]).max() < 0.05
