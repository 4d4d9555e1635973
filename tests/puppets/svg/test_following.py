"""From a performer to a puppet's joints."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.puppets.svg.joints import BODY, BODY_LANDMARKS, FACE, FACE_LANDMARKS, other_side
from keypose_addon.puppets.svg.posing.follower import Follower
from keypose_addon.puppets.svg.posing.sighting import LIMB_PARENTS
from keypose_addon.puppets.svg.posing.smoothing import Steadier
from keypose_addon.puppets.svg.template import place
from keypose_addon.settings import Settings

REST = {name: complex(place(name)[0] - 500, 930 - place(name)[1]) / 500 for name in BODY + FACE}


def follow(performer, times=None, **settings):
    return Follower(REST, Settings(**settings)).clip(performer.take(), performer.times if times is None else times)


def seen(performer, name):
    points = performer.body[:, BODY_LANDMARKS[name]] if name in BODY else performer.face[:, FACE_LANDMARKS[name]]
    return points[:, 0] - 1j * points[:, 1]


def gap(figure, upper="upperLipBottomMid", lower="lowerLipTopMid"):
    return abs(figure.joints[upper] - figure.joints[lower]) / abs(REST[upper] - REST[lower])


def test_smoothing_is_the_confidence_weighted_mean_at_30_fps():
    steadier = Steadier()
    steadier(0, np.array([1.0, 1, 1]), np.array([1.0, 0.8, 0]))
    points, confidence = steadier(1 / 30, np.array([3.0, 3, 3]), np.array([1.0, 0.4, 0]))
    assert points == pytest.approx([2, (0.8 + 0.4 * 3) / 1.2, 2])
    assert confidence == pytest.approx([1, (0.64 + 0.16) / 1.2, 0])


def test_smoothing_takes_the_same_time_at_any_rate():
    def after_a_tenth(fps):
        times = np.arange(fps // 10 + 1) / fps
        return Steadier().run(times, (times > 0)[:, None] * 1.0, np.ones((len(times), 1)))[0][-1]

    assert after_a_tenth(10) == pytest.approx(after_a_tenth(120))


def test_a_joint_that_vanishes_keeps_its_place_and_loses_its_confidence():
    points = np.array([[5.0]] + [[np.nan]] * 15)
    held, confidence = Steadier().run(np.arange(16) / 30, points, np.ones((16, 1)))
    assert held[-1] == 5 and confidence[-1] < 0.1


def test_limbs_point_as_the_performers_do_and_keep_their_drawn_lengths(make_performer):
    performer = make_performer(frames=5, fps=5)
    performer.body[:, lm.WRIST[0], :2] += np.arange(5)[:, None] * (-40, -30)
    figure = follow(performer, np.arange(25) / 30)
    for joint, parent in LIMB_PARENTS.items():
        bone = figure.joints[joint] - figure.joints[parent]
        assert abs(bone) == pytest.approx(abs(REST[joint] - REST[parent]))
        assert abs(np.angle(bone[::6] / (seen(performer, joint) - seen(performer, parent)))).max() < 0.01
    assert figure.joints["leftAnkle"].imag == pytest.approx(REST["leftAnkle"].imag)


def test_a_foreshortened_limb_shortens_only_while_it_points_at_the_camera(performer):
    performer.body[15:, lm.WRIST[0]] = performer.body[15:, lm.ELBOW[0]] + (30, 0, -300)
    joints = follow(performer, proportions="foreshortened").joints
    shares = abs(joints["leftWrist"] - joints["leftElbow"]) / abs(REST["leftWrist"] - REST["leftElbow"])
    assert shares[0] == pytest.approx(1) and shares[-1] < 0.5


def test_with_the_performers_proportions_every_joint_is_where_it_was_seen(performer):
    figure = follow(performer, proportions="performer")
    ours, theirs = (
        np.array([get(name)[5] for name in REST]) for get in (figure.joints.get, lambda n: seen(performer, n))
    )
    scale = (ours[1] - ours[0]) / (theirs[1] - theirs[0])
    assert scale.imag == pytest.approx(0) and ours - ours[0] == pytest.approx((theirs - theirs[0]) * scale)


def test_mirror_swaps_the_sides(performer):
    performer.body[:, lm.WRIST[0], :2] = 700, 100
    performer.face[10:, FACE_LANDMARKS["leftBrow2"], 1] -= 4
    plain, mirrored = follow(performer, in_place=True), follow(performer, mirror=True, in_place=True)
    for name in REST:
        assert mirrored.joints[other_side(name)] == pytest.approx(-plain.joints[name].conj(), abs=1e-6)


def test_seen_from_behind_the_arms_do_not_cross_the_body(performer):
    performer.body[..., 0] = 1000 - performer.body[..., 0]
    figure = follow(performer)
    assert (figure.joints["leftWrist"].real > figure.joints["leftShoulder"].real + 0.2).all()


def test_the_mouth_opens_and_a_lost_face_blends_to_rest(make_performer):
    performer = make_performer(frames=70)
    performer.open_mouth(slice(15, None))
    performer.face_confidence[40:] = 0
    figure = follow(performer)
    opening = gap(figure)
    assert opening[:10].max() < 1.1 and opening[20:40].min() > 4
    assert (np.diff(opening[38:]) <= 1e-9).all() and -np.diff(opening[38:]).min() < 0.6 * (opening[38] - 1)
    assert ((opening[40:] > 1.2) & (opening[40:] < opening[38] - 0.2)).sum() >= 5
    shape = np.array([figure.joints[name][-1] - REST[name] for name in FACE])
    assert abs(shape - shape[0]).max() < 1e-6 and figure.confidence["nose4"][-1] == 1


def test_a_wink_shuts_one_eye(performer):
    for upper, lower in (("leftEye1", "leftEye5"), ("leftEye2", "leftEye4")):
        performer.face[20:, FACE_LANDMARKS[upper], 1] = performer.face[20:, FACE_LANDMARKS[lower], 1] - 3
    performer.blendshapes[20:, lm.BLENDSHAPES.index("eyeBlinkLeft")] = 1
    figure = follow(performer)
    assert gap(figure, "leftEye1", "leftEye5")[-1] < 0.1
    assert gap(figure, "rightEye1", "rightEye5")[-1] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("proportions", ["character", "foreshortened", "performer"])
def test_gaps_in_tracking_leave_no_nan_baked_or_live(performer, proportions):
    for frames in (slice(0, 3), slice(12, 27)):
        performer.body[frames], performer.confidence[frames] = np.nan, 0
        performer.face[frames], performer.face_confidence[frames] = np.nan, 0
    live = Follower(REST, Settings(proportions=proportions))
    figures = [live.live(performer.take(slice(frame, frame + 1))) for frame in range(30)]
    for figure in (follow(performer, proportions=proportions), *figures):
        assert np.isfinite(list(figure.joints.values())).all()
    assert figures[26].confidence["leftWrist"] < 0.1 < 0.9 < figures[29].confidence["leftWrist"]


def test_a_motion_with_no_picture_is_seen_from_the_front(performer):
    take = replace(performer.take(), capture=None, person=None)
    figure, filmed = Follower(REST, Settings()).clip(take, performer.times), follow(performer)
    assert abs(figure.joints["leftWrist"] - filmed.joints["leftWrist"]).max() < 0.03
