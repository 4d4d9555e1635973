"""The solver's derivatives and linear algebra, against finite differences and a dense solve."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.geometry import from_rotvec
from keypose_addon.settings import Settings
from keypose_addon.solve.cameras.reading import read_viewpoint
from keypose_addon.solve.fit import evidence, gravity, priors
from keypose_addon.solve.fit.equations import Ties, newton_step
from keypose_addon.solve.fit.model import FREEDOMS, POINTS, PROPORTIONS, SIZE, Pose, Posed
from keypose_addon.solve.fit.scene import COUNT, SHAPE, Scene
from keypose_addon.solve.fit.sightings import sight_views
from keypose_addon.solve.learned.body_inputs import BONES
from tests.solve.acting import filmed, walking

FRAMES = 70  # more than one chunk
SHARED = COUNT + 8  # with a second view
COLUMNS = SIZE + SHARED


@pytest.fixture(scope="module")
def problem():
    rng = np.random.default_rng(1)
    capture = filmed(walking(FRAMES / 30))
    view = read_viewpoint(capture, capture.people[0], Settings())
    seen = sight_views([view, view.moved(from_rotvec(np.array([0.1, 0, 1.2])), np.array([4, 2.5, 0]))])
    root = np.array([0, 4, 0]) + rng.normal(0, 0.02, (FRAMES, 3))
    angles = rng.normal(0, 0.6, len(FREEDOMS)) + rng.normal(0, 0.02, (FRAMES, len(FREEDOMS)))
    pose = Pose(root, from_rotvec(rng.normal(0, 0.05, (FRAMES, 3)) + 0.3), angles)
    return seen, pose, Scene(root.mean(0), np.r_[rng.normal(0, 0.03, COUNT), np.zeros(SHARED - COUNT)])


def nudged(pose, scene, column, amount):
    step = np.eye(COLUMNS)[column] * amount
    pose = Pose(pose.root + step[:3], from_rotvec(step[3:6]) @ pose.turn, pose.angles + step[6:SIZE])
    return pose, replace(scene, numbers=scene.numbers + step[SIZE:])


def differences(function, pose, scene):
    columns = [
        function(*nudged(pose, scene, c, 1e-5)) - function(*nudged(pose, scene, c, -1e-5)) for c in range(COLUMNS)
    ]
    return np.stack(columns, -1) / 2e-5


def points_of(pose, scene):
    return Posed(pose, scene.numbers[SHAPE]).points


def derivatives(rows, jacobian):
    mix = np.broadcast_to(rows.mix, (*rows.error.shape, POINTS))
    result = np.einsum("tmp,tmi,tpic->tmc", mix, rows.direction, jacobian.reshape(-1, POINTS, 3, COLUMNS))
    for index, values in rows.by_shared.items():
        result[..., SIZE + index] += values
    return result


def test_the_bodys_jacobian_matches_finite_differences(problem):
    _, pose, scene = problem
    jacobian = Posed(pose, scene.numbers[SHAPE]).jacobian(slice(None), COLUMNS)
    assert np.abs(jacobian[..., SIZE : SIZE + len(PROPORTIONS)]).max((0, 1)).min() > 0.01
    assert np.allclose(jacobian, differences(points_of, pose, scene).reshape(jacobian.shape), atol=1e-5)


@pytest.mark.parametrize(
    "term",
    [
        *(lambda *state, term=term: evidence.footage(*state, 1)[term] for term in range(4)),
        lambda points, seen, scene: evidence.positions(points, seen, 1),
        lambda points, seen, scene: gravity.floor(points, np.ones((FRAMES, 2, 2)), seen, scene, 1),
        gravity.upright,
    ],
)
def test_each_terms_derivatives_match_finite_differences(problem, term):
    seen, pose, scene = problem
    posed = Posed(pose, scene.numbers[SHAPE])
    expected = differences(lambda *state: term(points_of(*state), seen, state[1]).error, pose, scene)
    rows = term(posed.points, seen, scene)
    found = derivatives(rows, posed.jacobian(slice(None), COLUMNS))
    if rows.error.shape[1] == 3 * len(BONES):  # the lens only turns the axes that bones are compared in
        expected[..., [SIZE + COUNT, -1]] = 0
    assert np.allclose(found, expected, atol=1e-4)


def dense(ties):
    frames, width = ties.gradient.shape
    matrix = np.diag(ties.bands[0].ravel())
    for apart in (1, 2):
        upper = np.diag(ties.bands[apart, : frames - apart].ravel(), apart * width)
        matrix += upper + upper.T
    return matrix


@pytest.mark.parametrize("order", [1, 2])
def test_ties_are_the_normal_equations_of_differences(order):
    rng = np.random.default_rng(order)
    values, weights = rng.normal(size=(9, 1)), rng.random((9 - order, 1))
    ties, differ = Ties(values), np.diff(np.eye(9), order, 0)
    expected = rng.normal(size=weights.shape)
    ties.calm(order, weights, expected)
    assert np.allclose(dense(ties), differ.T @ (weights * differ))
    assert np.allclose(ties.gradient, dense(ties) @ values - differ.T @ (weights * expected))


def test_the_banded_step_equals_a_dense_solve(problem):
    seen, pose, scene = problem
    posed, contacts = Posed(pose, scene.numbers[SHAPE]), np.full((FRAMES, 2, 2), 0.5)
    rows = [
        *evidence.footage(posed.points, seen, scene, 50),
        gravity.floor(posed.points, contacts, seen, scene, 50),
    ]
    points, angles = (
        priors.point_ties(posed.points, contacts, seen, 1, 1),
        priors.angle_ties(pose, seen),
    )
    prior = scene.prior(seen)
    change, shift = newton_step(posed, rows, points, angles, prior)

    def spread(blocks):
        whole = np.zeros((FRAMES, blocks.shape[1], FRAMES * SIZE + SHARED))
        for frame, block in enumerate(blocks):
            whole[frame, :, frame * SIZE : (frame + 1) * SIZE], whole[frame, :, -SHARED:] = np.split(block, [SIZE], 1)
        return whole.reshape(-1, whole.shape[-1])

    jacobian = posed.jacobian(slice(None), COLUMNS)
    by_points = spread(jacobian)
    hessian, gradient = by_points.T @ dense(points) @ by_points, by_points.T @ points.gradient.ravel()
    for term in rows:
        by_rows = spread(derivatives(term, jacobian))
        hessian += by_rows.T @ (term.weight.reshape(-1, 1) * by_rows)
        gradient += by_rows.T @ (term.weight * term.error).ravel()
    hessian[:-SHARED, :-SHARED] += dense(angles)
    hessian[-SHARED:, -SHARED:] += prior[0]
    expected = -np.linalg.solve(hessian, gradient + np.concatenate([angles.gradient.ravel(), prior[1]]))
    assert np.linalg.norm(np.concatenate([change.ravel(), shift]) - expected) < 0.01 * np.linalg.norm(expected)
