"""Real footage whose faults anybody would see at once."""

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.geometry import angle_between, heading, length
from keypose_addon.pipeline import correct_take, load_take
from keypose_addon.review.weak_spots import doubtful_stretches
from keypose_addon.settings import Settings
from keypose_addon.settings.corrections import Corrections, Point
from keypose_addon.solve.skeleton import INDEX, SIDES


def joints(file, *bones):
    """The times, and T x 2 x 3 places of each pair of joints."""
    motion = load_take(file, Settings(hands=False)).motion
    places = motion.positions()
    return motion.times, *(places[:, [INDEX[f"{bone}.{side}"] for side in SIDES]] for bone in bones)


def test_a_serve_goes_overhead_on_its_frame(shared):
    times, shoulders, wrists = joints(shared / "cases" / "serve.npz", "upper_arm", "hand")
    rise = (wrists - shoulders)[:, 0, 2]
    assert rise.max() > 0.38 and np.interp(1.3, times, rise) > 0.33
    assert 1.24 < times[rise.argmax()] < 1.32  # where the tracker has the wrist highest


def test_a_boxer_keeps_his_stance_when_his_feet_leave_the_picture(shared):
    times, hips, knees, ankles = joints(shared / "cases" / "boxer.npz", "thigh", "shin", "foot")
    bend = np.degrees(angle_between(knees - hips, ankles - knees)).mean(1)[times > 7.3]
    assert bend.mean() > 18 and np.ptp(bend) > 10
    assert length(ankles[:, 0] - ankles[:, 1])[times > 7.3].min() > 0.35


def test_somebody_who_has_fallen_lies_on_the_floor(shared):
    times, hips, ankles = joints(shared / "cases" / "fall.npz", "thigh", "foot")
    assert hips[times > 5, :, 2].mean() == pytest.approx(0.12, abs=0.05)
    assert ankles[..., 2].min() > -0.08


def test_somebody_who_is_lost_while_lying_stays_down(shared):
    times, shoulders, ankles = joints(shared / "cases" / "lost.npz", "upper_arm", "foot")
    assert shoulders[times > 17.5, :, 2].max() < 0.4
    assert ankles[times < 15, :, 2].min(1).max() < 0.15


def test_a_golfers_hands_stay_together(shared):
    _, wrists = joints(shared / "video" / "grip_golf.mp4", "hand")
    assert length(wrists[:, 0] - wrists[:, 1]).max() < 0.18


def test_a_dancer_who_is_filmed_from_the_waist_up_sways(shared):
    _, hips, ankles = joints(shared / "video" / "upper_dance_sway.mp4", "thigh", "foot")
    sway, step = (np.ptp(each.mean(1)[:, 0]) for each in (hips, ankles))
    assert sway > 0.08 and step < sway / 2


def test_a_weightlifter_who_faces_the_camera_stands_on_straight_legs_and_squats_on_bent_ones(shared):
    times, hips, knees, ankles = joints(shared / "video" / "front_weightlifter.mp4", "thigh", "shin", "foot")
    bend = np.degrees(angle_between(knees - hips, ankles - knees)).mean(1)
    assert bend[(times > 1.5) & (times < 4)].max() < 13 and bend[0] > 70


def test_somebody_keeps_their_facing_in_an_embrace_and_the_report_names_it(shared):
    take = load_take(shared / "video" / "multi_hug.avi", Settings(hands=False))
    facing = np.degrees(np.unwrap(heading(take.motion.rotations[:, INDEX["chest"]])))
    assert np.ptp(facing[take.motion.times > 1]) < 25
    row = doubtful_stretches(take)[0]
    assert row.reason == "Too close to somebody" and row.start < 1.6 and row.end > 2.3


def test_a_dancer_whose_skirt_the_tracker_makes_nonsense_of_stays_on_her_feet(shared):
    take = load_take(shared / "video" / "moving_ballet_back_skirt.mp4", Settings(hands=False))
    assert take.motion.root[:, 2].min() > 0.65
    assert doubtful_stretches(take)[0].reason == "Body not made out"


def test_a_runner_who_is_followed_goes_the_way_that_he_faces(shared):
    motion = load_take(shared / "video" / "moving_parkour_follow.mp4", Settings(hands=False)).motion
    ahead = (np.diff(motion.root[:, :2], axis=0) * -motion.rotations[1:, 0, :2, 1]).sum(1)
    assert ahead[motion.times[1:] < 1.5].sum() > 2.5


def test_two_webcams_that_show_somebody_from_the_waist_up_are_joined(shared):
    first, second = (shared / "video" / f"views_waist_up_{number}.mp4" for number in range(2))
    take = load_take(first, Settings(hands=False), views=[second])
    ((view, _),) = take.solution.views
    assert view.offset == pytest.approx(0, abs=0.25) and not take.motion.warnings  # a frame lasts 0.17 s


def test_a_wrist_that_is_placed_elsewhere_lets_go_of_the_other(shared):
    settings = Settings(hands=False)
    take = load_take(shared / "video" / "grip_golf.mp4", settings)
    shoulder, hip = take.person.body.image[0, [lm.SHOULDER[0], lm.HIP[0]], :2]
    beside = (float(hip[0] + 2 * (shoulder[0] - hip[0]) + 0.06), float(hip[1]))
    told = Corrections(tuple(Point(time, "wrist.L", beside) for time in (0.0, 0.15, 0.3)))
    wrists = correct_take(take, told, settings).motion.positions()[4, [INDEX["hand.L"], INDEX["hand.R"]]]
    assert length(wrists[0] - wrists[1]) > 0.25


def test_somebody_who_sits_stays_seated_through_a_close_up_that_the_tracker_cannot_read(shared):
    take = load_take(shared / "video" / "hard_floor_sitting_yoga.mp4", Settings(hands=False))
    assert take.motion.root[:, 2].max() < 0.2
