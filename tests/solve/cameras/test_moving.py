from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import join_captures, select_frames
from keypose_addon.geometry import Z, about, heading, length
from keypose_addon.solve import lifting
from keypose_addon.solve.cameras.background import Background
from keypose_addon.solve.skeleton import INDEX
from tests.solve.acting import SIZE, filmed, jumping, lose, posed, solved, walking
from tests.solve.cameras.crew import BEHIND, BESIDE, carried, errors

TRUTH = walking(5, speed=0.7)
MIDDLE = TRUTH.root.mean(0)
MOVES = {
    "behind": TRUTH.root + BEHIND,
    "beside": TRUTH.root + BESIDE,
    "pan": np.tile(MIDDLE + BESIDE, (len(TRUTH.times), 1)),
    "orbit": TRUTH.root + about(Z, 0.35 * TRUTH.times) @ BESIDE,
}


@pytest.mark.parametrize("move", MOVES)
def test_a_walk_keeps_its_travel_its_heading_and_its_planted_feet(move):
    motion = solved(carried(TRUTH, MOVES[move], TRUTH.root))
    limbs, path = errors(motion, TRUTH)
    assert limbs.mean() < 7 and path.mean() < 0.15
    assert np.degrees(np.unwrap(heading(motion.rotations[:, 0])).std()) < 6
    ours, theirs = (length(np.diff(each.positions()[:, INDEX["foot.L"]], axis=0)) * 30 for each in (motion, TRUTH))
    assert ours[theirs < 0.01].mean() < 0.12
    assert motion.contacts.max((1, 2)).mean() > 0.8
    assert "camera moves" in motion.notes[0] and not motion.warnings


def test_the_camera_sees_the_solved_body_where_the_real_one_did():
    capture = carried(TRUTH, MOVES["orbit"], TRUTH.root)
    motion = solved(capture, start=0.0, height=1.5)
    turns, places = motion.camera.at(motion.times)
    own = ((motion.positions()[:, INDEX["shin.L"]] - places)[:, None] @ turns)[:, 0]
    seen = (capture.people[0].body.image[:, lm.KNEE[0], :2] - 0.5) * SIZE
    assert length(own[:, :2] / own[:, 2:] * motion.camera.focal - seen).mean() < 6


def test_a_jump_leaves_the_floor_though_the_camera_tilts_after_it():
    truth = jumping()
    motion = solved(carried(truth, truth.root[0] + BESIDE + np.outer(truth.times, (0, 0.3, 0)), truth.root))
    assert np.ptp(motion.root[:, 2]) == pytest.approx(0.35, abs=0.07)
    assert np.ptp(motion.root[:, :2], axis=0).max() < 0.2


@pytest.mark.parametrize("fov", [45, 85])
def test_a_pan_shows_the_lens(fov):
    camera = solved(carried(TRUTH, MOVES["pan"], TRUTH.root, fov)).camera
    assert camera.focal == pytest.approx(lifting.focal_length(SIZE, fov), rel=0.06)


def test_a_lens_that_was_set_is_kept_and_one_from_the_file_is_used():
    capture = carried(TRUTH, MOVES["pan"], TRUTH.root, 50)
    assert solved(capture, fov=55).camera.focal == pytest.approx(lifting.focal_length(SIZE, 55), rel=0.005)
    assert solved(replace(filmed(walking(1), fov=50), fov=50)).camera.focal == lifting.focal_length(SIZE, 50)


def test_a_fixed_camera_is_fixed_whatever_passes_behind():
    capture = carried(TRUTH, MOVES["pan"], TRUTH.root)
    corners = np.repeat(capture.corners[:1], len(capture.times), 0)
    corners[:, ::2] = capture.corners[:, ::2]
    assert not Background.of(replace(capture, corners=corners), capture.times, 1000).moves


def test_a_walker_who_is_followed_over_a_blank_floor_goes_as_far_as_the_strides_say():
    capture = carried(TRUTH, MOVES["behind"], TRUTH.root)
    capture.corners[capture.corners[..., 1] > 0.45] = np.nan
    motion = solved(capture)
    gone = (motion.root[-1] - motion.root[0]) @ -motion.rotations[:, 0, :, 1].mean(0)
    assert gone == pytest.approx(length(TRUTH.root[-1] - TRUTH.root[0]), rel=0.2)


def test_a_capture_that_knows_only_the_drift_gets_travel_too():
    truth = walking(facing=1.4)
    capture = filmed(truth)
    shift = 0.5 - capture.people[0].body.image[:, lm.HIP[0], :1]
    capture.people[0].body.image[..., 0] += shift
    limbs, path = errors(solved(replace(capture, drift=np.hstack([shift, 0 * shift]))), truth)
    assert limbs.mean() < 10 and path.mean() < 0.12


def test_a_blank_stretch_of_background_is_bridged():
    capture = carried(TRUTH, MOVES["beside"], TRUTH.root)
    capture.corners[60:85] = np.nan
    assert errors(solved(capture), TRUTH)[1].mean() < 0.2


def test_somebody_who_turns_with_the_phone_stays_facing_the_front():
    turn = 0.5 * np.arange(90) / 30
    still = posed(np.arange(90) / 30)
    truth = replace(still, rotations=about(Z, turn)[:, None] @ still.rotations)
    head = truth.root + 0.55 * Z
    motion = solved(lose(carried(truth, head + about(Z, turn) @ (0, -1.1, 0), head), slice(None), slice(25, 33)))
    assert np.degrees(np.abs(heading(motion.rotations[:, INDEX["chest"]]))).max() < 15
    assert motion.camera.times is None


@pytest.mark.parametrize("frames", [2, 3, 5, 9, 33])
def test_a_few_frames_solve(frames):
    capture = select_frames(carried(TRUTH, MOVES["orbit"], TRUTH.root), slice(frames))
    assert np.isfinite(solved(capture).positions()).all()


def test_each_shot_keeps_its_own_camera():
    first, second = carried(TRUTH, MOVES["pan"], TRUTH.root), filmed(walking(1.5))
    motion = solved(replace(join_captures([first, replace(second, times=second.times + 5)]), cuts=(5.0,)))
    places = motion.camera.at(motion.times)[1]
    assert np.ptp(places[150:], axis=0).max() < 1e-6 and length(places[150] - places[149]) > 0.3
