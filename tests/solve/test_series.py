import numpy as np
import pytest

from keypose_addon.solve.series import Grid, bridge


@pytest.mark.parametrize("seed", range(5))
def test_gaps_are_bridged_as_numpy_interpolates(seed):
    random = np.random.default_rng(seed)
    values, known = random.normal(size=(20, 3, 4, 2)), random.random((20, 3, 4)) < 0.3
    known[:, 0, 0], known[5, 1:] = False, True
    bridged = bridge(np.where(known[..., None], values, np.nan), known)
    assert (bridged[:, 0, 0] == 0).all()
    for place in np.ndindex(2, 4, 2):
        frames, own = np.flatnonzero(known[:, 1:][(slice(None), *place[:2])]), (slice(None), *place)
        assert np.allclose(bridged[:, 1:][own], np.interp(range(20), frames, values[:, 1:][own][frames]))


@pytest.mark.parametrize(("fps", "expected"), [(5, 5), (25, 25), (50, 25), (60, 30), (120, 30)])
def test_a_grid_thins_fast_footage_and_keeps_a_steady_movement(fps, expected):
    times = np.round(3 + np.arange(2 * fps + 1) / fps, 6)
    grid = Grid(times, 30)
    assert 1 / grid.step == pytest.approx(expected, rel=1e-3)
    assert np.allclose(grid.mean(2 * times)[1:-1], 2 * grid.times[1:-1], atol=1e-4)


def test_what_was_not_seen_stays_unknown_on_the_grid():
    values = np.arange(10.0)
    values[4] = np.nan
    assert np.isnan(Grid(np.round(np.arange(10) / 30, 6), 30).mean(values)).nonzero()[0].tolist() == [4]
