import numpy as np
import pytest
from scipy.spatial import Delaunay

from keypose_addon.puppets import raster
from keypose_addon.puppets.silhouette import Silhouette


def scattered_square(seed):
    """The unit square cut into random triangles."""
    points = np.vstack([[(0, 0), (1, 0), (0, 1), (1, 1)], np.random.default_rng(seed).random((60, 2))])
    return points[Delaunay(points).simplices]


def fill(canvas, corners, colour):
    points, indices = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    Silhouette(indices.reshape(-1, 3)).paint(canvas, points, colour)


@pytest.mark.parametrize("seed", range(3))
def test_a_mesh_at_rest_copies_its_texture_without_seams(seed):
    picture = np.random.default_rng(seed).integers(0, 256, (40, 40, 4), np.uint8)
    uv, canvas = scattered_square(seed), np.zeros((40, 40, 4), np.uint8)
    raster.paint(canvas, uv * (40, -40) + (0, 40), raster.Texture(picture), uv)
    assert (canvas == raster.premultiplied(picture)).all()


def test_later_triangles_are_blended_over_earlier_ones():
    picture = np.array([[(255, 0, 0, 255), (0, 0, 255, 128)]], np.uint8)
    corners = np.array([[(-9, -9), (40, 0), (0, 40)]] * 2, float)
    uv = np.array([[(0.25, 0.5)] * 3, [(0.75, 0.5)] * 3])
    for order, expected in (([0, 1], (127, 0, 128, 255)), ([1, 0], (255, 0, 0, 255))):
        canvas = np.zeros((8, 8, 4), np.uint8)
        raster.paint(canvas, corners, raster.Texture(picture), uv[order])
        assert (canvas == expected).all()


def test_a_fill_covers_its_area_once():
    corners, canvas = scattered_square(0) * (20.3, 10.4) + (3.3, 4.2), np.zeros((30, 30, 4), np.uint8)
    fill(canvas, corners, (1, 0, 0, 1))
    assert canvas[..., 3].sum() / 255 == pytest.approx(20.3 * 10.4, rel=0.005)
    canvas[:] = 0
    fill(canvas, np.vstack([corners, corners]), (1, 0, 0, 0.5))
    assert (canvas[6:13, 5:22] == (128, 0, 0, 128)).all()


@pytest.mark.parametrize("corners", [np.zeros((0, 3, 2)), np.full((1, 3, 2), np.nan), scattered_square(0) - 50])
def test_what_is_empty_or_outside_paints_nothing(corners):
    canvas = np.zeros((8, 8, 4), np.uint8)
    fill(canvas, corners, (1, 1, 1, 1))
    raster.paint(canvas, corners, raster.Texture(np.full((2, 2, 4), 255, np.uint8)), corners)
    assert not canvas.any()
