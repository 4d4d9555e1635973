import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from keypose_addon import geometry as g
from keypose_addon.arrays import ranges


@pytest.fixture
def vectors():
    return np.random.default_rng(0).normal(size=(2, 200, 3))


def is_rotation(matrices):
    return np.allclose(matrices @ g.inverse(matrices), np.eye(3)) and np.allclose(np.linalg.det(matrices), 1)


@pytest.mark.parametrize("from_opposite", [1.0, 1e-3, 1e-6, 1e-9, 0.0])
def test_the_shortest_arc_arrives_by_the_least_turn_even_from_the_opposite_side(vectors, from_opposite):
    start, end = vectors[0], -vectors[0] + from_opposite * vectors[1]
    arc = g.shortest_arc(start, end)
    assert is_rotation(arc)
    assert np.allclose(g.rotate(arc, g.unit(start)), g.unit(end), atol=1e-6)
    assert np.allclose(g.length(g.to_rotvec(arc)), g.angle_between(start, end))


@pytest.mark.parametrize("angle", [0.0, 1e-9, 1.0, 3.0, np.pi - 1e-9])
def test_quaternions_and_rotation_vectors_are_exact_from_no_turn_to_a_half_turn(vectors, angle):
    rotvecs = g.unit(vectors) * angle
    expected = Rotation.from_rotvec(rotvecs.reshape(-1, 3)).as_quat()[:, [3, 0, 1, 2]].reshape(2, -1, 4)
    assert np.allclose(g.to_quaternion(g.from_rotvec(rotvecs)), expected, rtol=0, atol=1e-12)
    assert np.allclose(g.to_rotvec(g.from_rotvec(rotvecs)), rotvecs, rtol=0, atol=1e-12)


def test_align_recovers_a_rotation_from_two_directions(vectors):
    turn = g.from_rotvec(vectors[0, ::-1])
    assert np.allclose(g.align(*vectors, *g.rotate(turn, vectors)), turn)


def test_a_frame_is_a_rotation_for_parallel_and_zero_directions(vectors):
    assert is_rotation(g.frame(vectors[0], vectors[0]))
    assert is_rotation(g.frame(np.zeros(3), np.zeros(3)))


def test_slerp_moves_at_an_even_pace(vectors):
    start, end = g.from_rotvec(vectors)
    part, whole = (g.to_rotvec(each @ g.inverse(start)) for each in (g.slerp(start, end, 0.3), end))
    assert np.allclose(part, 0.3 * whole)


def test_twist_is_found_under_any_swing(vectors):
    axis, angles = g.unit(vectors[0]), np.linspace(-3, 3, 200)
    assert np.allclose(g.twist_angle(g.shortest_arc(axis, vectors[1]) @ g.about(axis, angles), axis), angles)


@pytest.mark.parametrize("pairs", [0, 1, 40])
def test_ranges_counts_through_each_pair_in_turn(pairs):
    random = np.random.default_rng(pairs)
    starts = random.integers(-9, 9, pairs)
    stops = starts + random.integers(0, 4, pairs)
    expected = [(pair, number) for pair in range(pairs) for number in range(starts[pair], stops[pair])]
    assert list(zip(*ranges(starts, stops), strict=True)) == expected
