from pathlib import Path

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import select_frames
from keypose_addon.gestures.folder import measure_all
from keypose_addon.gestures.measuring.recording import as_recording
from keypose_addon.gestures.measuring.rest import unrest
from keypose_addon.gestures.measuring.series import continuous
from keypose_addon.gestures.parameters import PARAMETERS
from keypose_addon.gestures.patterns import measured_spec
from keypose_addon.gestures.tracks import EASINGS, Track, reduced
from keypose_addon.pipeline import load_take, solve_take
from keypose_addon.settings import Settings
from tests.gestures.performer import perform, pulse, reach, swing


def recording(capture, name="clip", mirror=False):
    return as_recording(solve_take(Path(name), capture, Settings(solver="direct", mirror=mirror)), mirror)


def measured(capture, mirror=False):
    """Against a rest pose from another clip."""
    calm = recording(perform(30, noise=0), "calm")
    return measure_all({"calm": calm, "it": recording(capture, mirror=mirror)}).gestures["it"]


@pytest.mark.parametrize("size", [(720, 1280), (1920, 1080), (600, 600)])
def test_angles_are_true_in_any_aspect(size):
    moves = {"arm_left": -130, "arm_right": 45, "forearm_right": 60, "leg_left": -30, "body": 15, "head": -20}
    gesture = measured(perform(66, size, **{part: degrees * pulse(66, 22) for part, degrees in moves.items()}))
    for part, degrees in moves.items():
        assert gesture.values[f"{part}.rot"] == pytest.approx(reach(degrees * pulse(66, 22)), rel=0.06)
        assert gesture.curves[f"{part}.rot"][11] == pytest.approx(degrees, rel=0.08)
    assert max(gesture.values["leg_right.rot"], gesture.values["forearm_left.rot"]) < 2


@pytest.mark.parametrize("way", [1, -1])
def test_a_lean_counts_either_way(way):
    assert measured(perform(body=way * 18 * pulse(60, 60))).values["body.rot"] == pytest.approx(18, abs=0.7)


def test_translations_are_shares_of_the_picture_on_a_1024_artboard():
    gesture = measured(perform(rise=0.1 * pulse(60, 20), sway=0.05 * swing(60, 20)))
    assert gesture.values["root.y"] == pytest.approx(102.4, rel=0.03)
    assert gesture.values["root.x_sway"] == pytest.approx(0.05 * 1280 / 720 * 1024, rel=0.03)
    squat = measured(perform(crouch=0.1 * pulse(60, 20)))
    assert (squat.values["root.y"], squat.curves["root.y"][10]) == pytest.approx((102.4, -102.4), rel=0.03)


def test_standing_elsewhere_or_farther_off_is_no_gesture():
    gesture = measured(perform(scale=0.7, place=(0.1, -0.08), arm_left=-90 * pulse(60, 20)))
    assert max(gesture.values["root.y"], gesture.values["root.x_sway"]) < 4


def test_a_raised_shoulder_is_no_lean():
    capture = perform(noise=0)
    capture.people[0].body.image[:, lm.SHOULDER[0], 1] -= 0.02
    assert measured(capture).values["body.rot"] < 0.5


def test_the_far_end_of_a_sway_stays_out_of_the_rest_pose():
    clips = {"calm": recording(perform(14), "calm"), "it": recording(perform(head=20 * swing(60, 30), sway=0.05), "it")}
    rest = measure_all(clips).rest
    assert rest.robust and rest.values["hips.x"] == pytest.approx(0, abs=1e-3)


def test_one_bad_frame_changes_no_magnitude():
    arm = -60 * pulse(60, 20)
    arm[7] = 170
    assert measured(perform(arm_left=arm)).values["arm_left.rot"] == pytest.approx(60, rel=0.03)


def test_an_arm_may_pass_straight_overhead():
    assert measured(perform(arm_right=200 * pulse(60, 30))).values["arm_right.rot"] == pytest.approx(199, rel=0.02)
    assert continuous(np.array([170, 179, -172, np.nan]), 30)[:3] == pytest.approx([170, 179, 188])


@pytest.mark.parametrize(("period", "frames", "fps"), [(13, 100, 30), (7.4, 40, 10), (24.6, 55, 30), (47, 200, 60)])
def test_period_within_a_frame_and_a_clean_loop(period, frames, fps):
    moves = {"arm_left": -80 * pulse(frames, period), "rise": 0.03 * pulse(frames, period / 2)}
    gesture = measured(perform(frames, fps=fps, noise=0.002, **moves))
    assert (gesture.gesture_type, gesture.period) == ("cyclic", pytest.approx(period, abs=0.4))
    spec = measured_spec(gesture)
    assert spec.loop and spec.duration == pytest.approx(period / fps * 60, abs=1.5)
    for name, track in spec.tracks.items():
        values = track.sample(spec.duration)
        assert values[0] == values[-1]
        assert np.abs(values).max() == pytest.approx(gesture.values[name], abs=0.011)
    arm = spec.tracks["arm_left.rot"]
    assert arm.sample(spec.duration) == pytest.approx(-80 * pulse(spec.duration + 1, spec.duration), abs=8)
    assert len(arm.keys) <= 9


def test_an_uneven_pace_does_not_flatten_the_loop():
    arm = -80 * np.concatenate([pulse(period, period) for period in (20, 23, 19, 22, 18, 21)])
    spec = measured_spec(measured(perform(len(arm), arm_left=arm)))
    assert spec.loop and np.ptp(spec.tracks["arm_left.rot"].sample(spec.duration)) > 74


def test_types():
    assert measured(perform(arm_left=-90 * pulse(60, 60))).gesture_type == "dynamic"
    assert measured(perform(arm_left=np.linspace(0, -90, 60))).gesture_type == "dynamic"
    assert measured(perform(head=5 * swing(60, 15))).gesture_type == "cyclic"
    held = measured(perform(arm_left=-90, noise=0.002))
    assert (held.gesture_type, held.period) == ("static", None)
    assert measured_spec(held).tracks["arm_left.rot"].keys[-1].value == -held.values["arm_left.rot"]


def test_a_photo_is_a_held_pose():
    gesture = measured(perform(1, arm_right=70))
    assert (gesture.gesture_type, gesture.values["arm_right.rot"]) == ("static", pytest.approx(70, abs=1.5))


def test_a_static_gesture_does_not_bounce():
    assert measured(perform(crouch=0.12, arm_left=-40)).values["root.y"] == 15


def test_dropped_frames_leave_the_period_true():
    capture = select_frames(perform(90, arm_left=-80 * pulse(90, 18)), np.flatnonzero(np.arange(90) % 7 != 3))
    assert measured(capture).period == pytest.approx(18, abs=0.4)


def test_what_was_not_seen_is_left_out():
    gesture = measured(perform(hidden=[lm.HIP, lm.KNEE, lm.ANKLE], body=12 * swing(60, 20)))
    assert not [name for name in gesture.values if name.startswith(("leg", "shin", "root", "smile", "pupil"))]
    assert gesture.values["body.rot"] == pytest.approx(12, rel=0.06)
    assert 0 < gesture.values["tail.rot"] <= 25


def test_an_arm_seen_only_when_raised_is_measured_from_hanging():
    calm, raised = perform(30, hidden=[lm.ELBOW, lm.WRIST]), perform(arm_left=-100, arm_right=100)
    gestures = measure_all({"calm": recording(calm), "raised": recording(raised)}).gestures
    assert gestures["raised"].values["arm_left.rot"] == pytest.approx(108, abs=2)


def test_face_values_are_means_from_the_resting_face():
    acting = np.arange(60) >= 30
    face = {"mouthSmileLeft": 0.5 * acting, "mouthSmileRight": 0.7 * acting, "jawOpen": 0.2 * acting}
    values = measured(perform(face=face | {"browDownRight": 0.2 + 0.4 * acting, "look": (4, 2)})).values
    assert values.keys() == PARAMETERS.keys()
    named = ("smile.intensity", "jaw.open", "brow_right.y", "brow_left.y", "cheek_right.y")
    assert [values[name] for name in named] == pytest.approx([0.3, 0.1, -0.25, 0, 0.105], abs=0.005)
    assert values["pupil_left.x"] + values["pupil_right.x"] == pytest.approx(40)
    assert values["pupil_left.y"] > 10


@pytest.mark.parametrize(
    ("face", "blink"),
    [
        ({"score": 0.33}, 0),
        ({"score": 0.55, "height": 70, "opening": 1}, 0),
        ({"score": 0.3 + 0.3 * np.sin(np.arange(60)), "height": 70}, 0),
        ({"score": 0.7, "opening": 0.5}, 1),
    ],
    ids=["heavy lids", "narrow eyes from afar", "blurred from afar", "asleep"],
)
def test_only_eyes_that_are_shut_blink(face, blink):
    shapes = dict.fromkeys(("eyeBlinkLeft", "eyeBlinkRight"), face.pop("score")) | {"eyeSquintLeft": 0.5}
    values = measured(perform(face=face | shapes)).values
    assert (values["eye.blink"], values["eye.squint"]) == pytest.approx((blink, 0), abs=0.05)


def test_mirror_swaps_sides_and_signs():
    gesture = measured(perform(arm_left=-70, body=10, face={"browDownLeft": 0.5 * (np.arange(60) >= 30)}), mirror=True)
    assert (gesture.curves["arm_right.rot"][5], gesture.curves["body.rot"][5]) == pytest.approx((70, -10), abs=1)
    assert gesture.values["brow_right.y"] == pytest.approx(-0.25, abs=0.005)


def test_rest_weighs_stillness_arms_and_shoulders():
    assert unrest(recording(perform(3, noise=0))) == pytest.approx(0.4 * 8 / 45)
    assert unrest(recording(perform(3, noise=0, body=5))) == pytest.approx(0.4 * 8 / 45 + 0.2 * 5 / 10)
    drifting = perform(3, noise=0, sway=np.arange(3) * 0.2 / 30)  # a trunk length a second
    assert unrest(recording(drifting)) == pytest.approx(0.4 * 8 / 45 + 0.4 / 2)


def test_rest_is_robust_only_from_two_videos():
    arm = np.append(np.zeros(12), -90 * pulse(20, 20))
    one, other = (recording(perform(32, arm_left=arm), name) for name in ("one", "other"))
    pooled = measure_all({"a": one, "b": other})
    assert pooled.rest.robust and not pooled.warnings
    assert len(pooled.rest.frames) == 20 and all(frame <= 12 for _, frame, _ in pooled.rest.frames)
    assert pooled.rest.values["arm_left.rot"] == pytest.approx(-8, abs=0.5)
    twice = measure_all({"a": one, "b": one})
    assert not twice.rest.robust and "one video" in twice.warnings[0]


@pytest.mark.parametrize("easings", [["linear"], EASINGS])
def test_reduction_stays_within_its_tolerance(easings):
    for seed in range(10):
        values = np.random.default_rng(seed).normal(size=80).cumsum()
        keys = reduced(values, 1.5, easings)
        assert np.abs(Track(keys).sample(79) - values).max() <= 1.5 and len(keys) < 40


def test_a_bvh_is_seen_from_the_front(shared):
    jacks = as_recording(load_take(shared / "bvh" / "cmu_jumping_jacks.bvh", Settings()))
    gesture = measure_all({"jacks": jacks}).gestures["jacks"]
    assert gesture.gesture_type == "cyclic"
    assert gesture.curves["arm_left.rot"].min() < -80 and gesture.curves["arm_right.rot"].max() > 80


def test_real_squats_are_cyclic(shared):
    take = load_take(shared / "video" / "full_squats_5fps.mp4", Settings(solver="direct", hands=False, face=False))
    gesture = measure_all({"squats": as_recording(take)}).gestures["squats"]
    assert (gesture.gesture_type, gesture.period) == ("cyclic", pytest.approx(24, abs=1))
    assert gesture.curves["root.y"].min() < -100
