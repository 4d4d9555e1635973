from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import Body, Person, join_captures, unseen_like
from keypose_addon.geometry import X, Y, Z, about, length, to_rotvec
from keypose_addon.solve import skeleton
from keypose_addon.solve.aiming import relaxed_rotations
from keypose_addon.solve.skeleton import INDEX
from tests.solve.acting import filmed, jumping, landmarks, limb_errors, lose, posed, solved, walking

ANKLES = [INDEX["foot.L"], INDEX["foot.R"]]


def path_error(motion, truth):
    drift = motion.root - truth.root
    return length(drift - drift.mean(0)).mean()


@pytest.mark.parametrize(("pitch", "roll", "height"), [(0, 0, 1.0), (20, 0, 2.4), (8, 10, 1.5)])
def test_a_walk_stands_upright_on_the_floor_whatever_the_cameras_tilt(pitch, roll, height):
    truth = walking()
    motion = solved(filmed(truth, (0.3, -4.8, height), pitch, roll))
    assert limb_errors(motion, truth).mean() < 7
    assert path_error(motion, truth) < 0.06
    assert np.abs(motion.positions()[:, ANKLES, 2].min(1) - skeleton.ANKLE_HEIGHT).mean() < 0.015
    assert np.degrees(np.arcsin(-motion.camera.rotation[2, 2])) == pytest.approx(pitch, abs=3)
    assert motion.camera.position[2] == pytest.approx(height, abs=0.25)


def test_planted_feet_are_found_and_stay_still():
    truth = walking()
    motion = solved(filmed(truth))
    ours, theirs = (length(np.gradient(each.positions()[:, ANKLES], axis=0)) * 30 for each in (motion, truth))
    assert ours[theirs < 0.01].mean() < 0.05
    assert motion.contacts.max(2)[theirs < 0.01].mean() > 0.85
    assert motion.contacts.max(2)[theirs > 1.5].mean() < 0.15


def test_a_step_back_goes_back_not_down():
    motion = solved(filmed(walking(speed=-0.5, facing=0), (0, -3, 1.5), pitch=10))
    assert motion.root[-1, 1] - motion.root[0, 1] == pytest.approx(1.5, rel=0.15)
    assert np.ptp(motion.root[:, 2]) < 0.05


def test_a_jump_rises_and_stays_on_the_spot():
    motion = solved(filmed(jumping(0.35)))
    assert np.ptp(motion.root[:, 2]) == pytest.approx(0.35, rel=0.15)
    assert np.ptp(motion.root[:, :2], axis=0).max() < 0.12
    assert motion.contacts[42:48].max() < 0.1


def test_a_jump_off_a_box_does_not_tilt_the_floor():
    times = np.arange(120) / 30
    flight = np.clip(times - 2, 0, 0.45)
    still = posed(times)
    truth = replace(still, root=still.root + np.stack([2.5 * flight, 0 * flight, 9.81 / 2 * (0.45**2 - flight**2)], 1))
    capture = filmed(truth, (0.5, -6, 1.5), pitch=0)
    motion, on_floor = solved(capture), solved(capture, supports=False).contacts
    assert limb_errors(motion, truth).mean() < 7
    assert np.allclose(motion.root[[0, -1], 2], truth.root[[0, -1], 2], atol=0.12)
    assert on_floor[:55].max() == 0 < on_floor[-30:].min()
    assert motion.contacts[:55].min() > 0.5 > motion.contacts[64:70].max()


def test_a_punch_stays_sharp():
    times = np.arange(60) / 30
    thrust = np.exp(-(((times - 1) / 0.1) ** 2))
    truth = posed(
        times, upper_arm_L=about(Y, 1.3 * (1 - thrust)), forearm_L=about(Y, -1.0 * (1 - thrust)) @ about(X, -np.pi / 2)
    )
    ours, theirs = (
        each.positions()[:, INDEX["hand.L"], 0] - each.root[:, 0] for each in (solved(filmed(truth)), truth)
    )
    assert np.ptp(ours) > 0.85 * np.ptp(theirs)
    assert ours.argmax() == theirs.argmax()


@pytest.mark.parametrize("seconds", [0.08, 0.15])
@pytest.mark.parametrize("facing", [0, 1.2])
def test_an_arm_that_is_overhead_for_a_few_frames_gets_there(seconds, facing):
    times = np.arange(60) / 30
    arm = about(Y, 0.5 - 2.0 * np.exp(-(((times - 1) / seconds) ** 2)))
    truth = posed(times, facing=facing, upper_arm_L=arm, forearm_L=arm @ about(Z, -0.15))
    ours, theirs = (
        np.diff(each.positions()[:, [INDEX["upper_arm.L"], INDEX["hand.L"]], 2])[:, 0]
        for each in (solved(filmed(truth)), truth)
    )
    assert ours.max() > 0.9 * theirs.max()
    assert ours.argmax() == theirs.argmax()


@pytest.mark.parametrize("first", [0, lm.KNEE[0]], ids=["front and back", "legs"])
def test_a_stretch_with_sides_exchanged_is_repaired(first):
    truth = walking(facing=0.9)
    capture = filmed(truth)
    body = capture.people[0].body
    for points in (body.image, body.world):
        points[33:43, first:] = points[33:43][:, lm.OTHER_SIDE[first:]] * (1, 1, 1 if first else -1)
    assert limb_errors(solved(capture), truth)[33:43].mean() < 8


@pytest.mark.parametrize("fps", [30, 60])
def test_a_long_flip_is_undone(fps):
    truth = walking(facing=0.3, fps=fps)
    capture, frames = filmed(truth), slice(fps, round(1.7 * fps))
    for points in (capture.people[0].body.image, capture.people[0].body.world):
        points[frames] = points[frames][:, lm.OTHER_SIDE] * (1, 1, -1)
    assert limb_errors(solved(capture), truth)[frames].mean() < 7


def test_wild_points_and_a_short_gap_leave_no_mark():
    truth = walking()
    capture = lose(filmed(truth), slice(60, 65))
    capture.people[0].body.image[[20, 21, 40], lm.WRIST[0], :2] += 0.15
    clean, mended = solved(filmed(truth)), solved(capture)
    assert limb_errors(mended, clean).max() < 15


def test_joints_keep_their_limits_in_wild_data():
    capture = filmed(walking(), noise=0.06)
    turns = solved(capture).rotations
    for side in "LR":
        knee = to_rotvec(turns[:, INDEX[f"thigh.{side}"]].swapaxes(1, 2) @ turns[:, INDEX[f"shin.{side}"]])
        assert np.degrees(knee[:, 0].min()) > -5
        assert np.degrees(np.abs(knee[:, 1:]).max()) < 2


def test_an_arm_that_leaves_the_picture_eases_to_rest():
    times = np.arange(120) / 30
    capture = lose(filmed(posed(times, upper_arm_L=np.eye(3), forearm_L=np.eye(3))), slice(45, None), [13, 15])
    arm = solved(capture).rotations[:, INDEX["upper_arm.L"], :, 0]
    assert arm[10, 2] == pytest.approx(0, abs=0.2)
    assert arm[-1, 2] < -0.9
    assert length(np.diff(arm, axis=0)).max() < 0.2


def test_a_seated_performer_gets_still_legs_and_a_trunk_that_leans():
    times = np.arange(90) / 30
    lean = about(Y, 0.15 * np.sin(2 * times))
    ease = relaxed_rotations()
    arms = {f"{b}_{s}": lean @ ease[INDEX[f"{b}.{s}"]] for b in ("upper_arm", "forearm") for s in "LR"}
    motion = solved(filmed(posed(times, spine=lean, **arms), (0, -1.0, 1.45), pitch=0))
    legs = motion.positions()[:, skeleton.PARTS["leg.L"] + skeleton.PARTS["leg.R"]]
    assert np.ptp(legs, axis=0).max() < 1e-3
    assert np.corrcoef(motion.rotations[:, INDEX["chest"], 0, 2], lean[:, 0, 2])[0, 1] > 0.95


def test_a_hand_held_cameras_wander_is_taken_out():
    truth = walking()
    capture, drift = filmed(truth), 0.012 * np.stack([np.sin(3 * truth.times), np.cos(2 * truth.times)], 1)
    capture.people[0].body.image[..., :2] += (drift * (1, 1280 / 720))[:, None]
    motion = solved(replace(capture, drift=drift))
    assert not motion.warnings
    assert path_error(motion, truth) < 0.06


@pytest.mark.parametrize("gap", [0, 60], ids=["cut", "absence"])
def test_coming_back_somewhere_else_causes_no_sweep(gap):
    first, second = filmed(walking(1.5), (-1.5, -4.5, 1.3)), filmed(walking(4), (1.5, -5.5, 1.3))
    second = lose(replace(second, times=second.times + 1.5, cuts=() if gap else (1.5,)), slice(0, gap))
    motion = solved(join_captures([first, second]))
    assert length(np.diff(motion.root, axis=0)).max() < 0.06


@pytest.mark.parametrize("fps", [5, 24, 60, 120])
def test_every_frame_rate_gives_the_same_motion(fps):
    truth = walking(fps=fps)
    motion = solved(filmed(truth))
    assert np.array_equal(motion.times, truth.times)
    assert limb_errors(motion, truth).mean() < 7
    assert path_error(motion, truth) < 0.1


@pytest.mark.parametrize("frames", [1, 2, 3])
def test_a_photo_or_a_few_frames_stand_on_the_floor(frames):
    truth = walking(frames / 30)
    motion = solved(filmed(truth))
    assert limb_errors(motion, truth).mean() < 9
    assert motion.positions()[:, ANKLES, 2].min() == pytest.approx(skeleton.ANKLE_HEIGHT, abs=0.03)


def test_height_scales_and_a_known_lens_is_used():
    truth = walking()
    capture = filmed(truth, (0, -3.3, 1.3), fov=100)
    guessed, known, tall = solved(capture), solved(capture, fov=100), solved(capture, fov=100, height=2.0)
    assert path_error(known, truth) < 0.07 < path_error(guessed, truth)
    assert np.allclose(tall.positions(), known.positions() * 2.0 / skeleton.HEIGHT)


def test_landmarks_with_no_depth_are_lifted():
    truth = walking(facing=0.7)
    capture = filmed(truth)
    body = capture.people[0].body
    body.image[..., 2] = body.world[:] = np.nan
    assert limb_errors(solved(capture), truth).mean() < 11


def test_true_3d_points_keep_their_depth_and_size():
    truth = walking()
    points, capture = landmarks(truth) * 0.7, filmed(truth)
    blank = unseen_like(capture.people[0].body, len(points))
    person = Person(Body(blank.image, blank.world, np.ones(points.shape[:2])), measured=points)
    motion = solved(replace(capture, people=(person,)))
    assert limb_errors(motion, truth).mean() < 2.5
    assert path_error(replace(motion, root=motion.root / 0.7), truth) < 0.02


def test_two_people_share_one_space():
    near = solved(filmed(walking(facing=0), (0.8, -4, 1.4)))
    far = solved(filmed(walking(facing=0), (-0.7, -5, 1.4)))
    assert np.allclose((far.beside(near).root - near.root).mean(0), (1.5, 1, 0), atol=0.25)


@pytest.mark.parametrize("smoothing", [0, 10])
def test_the_ends_of_the_smoothing_range_solve(smoothing):
    truth = walking(1.5)
    assert limb_errors(solved(filmed(truth), smoothing=smoothing), truth).mean() < 12


def test_mirroring_twice_changes_nothing():
    motion = solved(filmed(walking(1)))
    once = motion.mirrored()
    assert np.allclose(once.positions()[:, skeleton.OTHER_SIDE], motion.positions() * (-1, 1, 1))
    assert np.allclose(once.mirrored().rotations, motion.rotations)
    assert np.allclose(once.camera.rotation @ Z, motion.camera.rotation @ Z * (-1, 1, 1))
