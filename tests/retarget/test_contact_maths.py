"""The laws of volumes and linkages, and what is found in a Motion."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.contact_poses import FPS, floor_work, touching
from keypose_addon.geometry import X, Y, Z, length, unit
from keypose_addon.retarget.contact.flesh import performer_poses
from keypose_addon.retarget.contact.hull import Hull
from keypose_addon.retarget.contact.linkage import STILL, Joint, Linkage, pulls
from keypose_addon.retarget.contact.pinches import find_pinches
from keypose_addon.retarget.contact.supports import find_supports
from keypose_addon.retarget.contact.touches import find_clasp, find_touch
from keypose_addon.retarget.contact.volumes import Chart
from keypose_addon.solve.motion import Camera
from keypose_addon.solve.skeleton import PARTS

from .skeletons import walk

TOUCHING, FLOOR_WORK = touching(), floor_work()


@pytest.mark.parametrize("seed", range(4))
def test_a_hull_holds_its_points_closely_and_leads_out_by_its_gap(seed):
    random, axes = np.random.default_rng(seed), Rotation.random(random_state=seed).as_matrix()
    skin = unit(random.normal(size=(2000, 3))) * random.uniform(0.05, 0.2, 3) @ axes
    hull = Hull.around(skin, axes)
    assert -0.015 < hull.gaps(skin)[0].min() <= hull.gaps(skin)[0].max() < 1e-6
    gaps, ways = hull.gaps(inner := 0.8 * skin)
    assert gaps.max() < 0
    assert np.abs(hull.gaps(inner - ways * gaps[:, None])[0]).max() < 1e-5
    assert (hull.box_distance(2 * skin) <= length(skin) + 1e-9).all()


def test_nothing_leaves_a_hull_through_a_cut_and_flat_skin_has_one():
    block = np.random.default_rng(0).uniform(-1, 1, (4000, 3)) * (0.2, 0.1, 0.05)
    gaps, ways = Hull.around(block, np.eye(3), cuts=(1, -1)).gaps(np.array([[0, 0.01, 0.03], [0, 0, 0.07]]))
    assert abs(ways[0] @ Z) < 0.8 and gaps[0] < -0.05
    assert gaps[1] == pytest.approx(0.02, abs=0.002)
    assert Hull.around(block * (1, 1, 0), np.eye(3)).gaps(0.1 * Z[None])[0] == pytest.approx(0.1, abs=0.003)


def test_a_chart_gives_back_its_points():
    random = np.random.default_rng(0)
    chart = Chart(random.normal(size=3), Rotation.random(random_state=0).as_matrix(), *random.uniform(0.1, 1, (2, 3)))
    points = random.normal(size=(20, 3))
    assert np.allclose(chart.points(chart.coordinates(points)), points)


def reached(fps, turn, seconds=4.0):
    """The path of a bent arm's end that is asked 8 cm aside for half a second."""
    times = np.arange(round(seconds * fps)) / fps
    shoulder, elbow, end = (np.tile(turn @ point, (len(times), 1)) for point in (0 * X, 0.3 * X, 0.3 * X + 0.25 * Y))
    axes = np.broadcast_to(turn, (len(times), 3, 3))
    goal, weights = end + turn @ (0.05, -0.04, 0.05), (np.abs(times - seconds / 2) < 0.25)[:, None] / 0.002**2

    def wishes(state):
        points = state.moved(1, end)
        return [pulls(points, points - goal[state.frames], turn.T, weights[state.frames], 1)]

    state = Linkage([Joint(STILL, shoulder, axes, 0.2), Joint(0, elbow, axes[..., 2:], 0.3)], 1 / fps).solve(wishes)
    end[state.frames] = state.moved(1, end)
    return end @ turn


def test_a_linkage_gets_there_smoothly_and_alike_at_any_rate_and_in_any_axes():
    path = reached(30, np.eye(3))
    assert np.allclose(path[60], (0.35, 0.21, 0.05), atol=0.001)
    assert np.array_equal(path[:25], np.tile((0.3, 0.25, 0), (25, 1)))
    assert length(np.diff(path, 2, 0)).max() < 0.006
    assert np.allclose(reached(30, Rotation.random(random_state=1).as_matrix()), path, atol=1e-6)
    assert np.allclose(reached(120, np.eye(3))[::4], path, atol=0.01)


def found_touch(motion, side="L"):
    return find_touch(motion, performer_poses(motion)[1], side, 1 / FPS)


@pytest.mark.parametrize(
    ("name", "volumes"),
    [
        ("nose", {"face"}),
        ("crown", {"crown"}),
        ("hips", {"hips", "belly", "thigh.L"}),
        ("knees", {"thigh.L", "shin.L"}),
    ],
)
def test_a_touch_is_found_where_and_while_it_lasts_and_mirrors(name, volumes):
    motion, during = TOUCHING[name].motion, TOUCHING[name].during
    touch, mirrored = found_touch(motion), found_touch(motion.mirrored(), "R")
    assert set(np.flatnonzero(during)) <= set(touch.frames) <= set(range(10, 39))
    assert sum(touch.shares[each].mean() for each in volumes & set(touch.shares)) > 0.9
    assert np.array_equal(mirrored.frames, touch.frames)


def test_hanging_arms_open_hands_and_walking_touch_and_rest_on_nothing():
    for motion in (TOUCHING["swinging arms"].motion, walk()):
        pose = performer_poses(motion)[1]
        assert found_touch(motion) is None
        assert find_clasp(motion, pose, 1 / FPS) is None
        assert not find_pinches(motion, pose, "L", 1 / FPS).any()
        assert not find_supports(motion, pose, 1 / FPS).parts


@pytest.mark.parametrize(
    ("miss", "knows_depth", "touches"),
    [(-0.07 * Y, False, True), (-0.07 * Y, True, False), (-0.18 * Y, False, False), (0.2 * X, False, False)],
)
def test_one_camera_forgives_a_small_gap_in_depth_before_a_face_and_none_in_the_picture(miss, knows_depth, touches):
    motion = TOUCHING["nose"].motion.at(np.linspace(0.6, 1.0, 13))
    misfit = np.zeros((13, *motion.offsets.shape))
    misfit[:, PARTS["hand.L"]] = miss
    camera = Camera(np.eye(3), np.array([0, -3, 1.5]), 1000, (1280, 720))
    touch = found_touch(replace(motion, camera=camera, misfit=misfit, knows_depth=knows_depth))
    assert (touch is not None and "face" in touch.shares) == touches


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("all fours", {"hand.L", "hand.R", "knee.L", "knee.R"}),
        ("kneeling", {"knee.L", "knee.R"}),
        ("pull-up", {"hand.L", "hand.R"}),
    ],
)
def test_supports_are_found(name, parts):
    motion = FLOOR_WORK[name].motion
    supports = find_supports(motion, performer_poses(motion)[0], 1 / FPS)
    assert {part for part, each in supports.parts.items() if each.still.all()} == parts
    assert supports.carried.min() > 0.99
