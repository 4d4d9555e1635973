import cv2
import numpy as np
import pytest
from PIL import Image

from keypose_addon.errors import KeyposeError
from keypose_addon.puppets import raster
from keypose_addon.puppets.drawn.character import read_drawing
from keypose_addon.puppets.drawn.mesh import cross, triangulate
from keypose_addon.puppets.drawn.skeleton import Skeleton
from keypose_addon.puppets.drawn.skin import bend, bind
from keypose_addon.puppets.flat import as_points


def covered(mask):
    points, triangles = triangulate(mask)
    canvas = np.zeros((*mask.shape, 4), np.uint8)
    pixels = as_points(points.conj() * max(mask.shape) + 1j * len(mask))
    raster.paint(canvas, pixels[triangles], raster.Texture(np.full((2, 2, 4), 255, np.uint8)), pixels[triangles] / 1e3)
    return canvas[..., 3] > 0


def bent(drawing, **degrees):
    skin, skeleton = drawing.skin(), drawing.skeleton
    pose = skeleton.pose(skeleton.heads[:1], {name: np.radians([angle]) for name, angle in degrees.items()}, None)
    return skin, bend(skin, skeleton, pose, 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_mesh_covers_any_mask_and_little_else(seed):
    mask = cv2.GaussianBlur(np.random.default_rng(seed).random((90, 120)), (0, 0), 1 + seed) > 0.5
    mesh = covered(mask)
    assert mesh[mask].mean() > 0.999
    assert cv2.distanceTransform((~mask).astype(np.uint8), cv2.DIST_L2, 5)[mesh].max() < 5


@pytest.mark.parametrize("mask", [np.ones((1, 1), bool), np.ones((1, 300), bool), np.eye(50, dtype=bool)])
def test_the_thinnest_masks_get_a_mesh_and_weights(mask):
    assert covered(mask)[mask].all()
    skeleton = Skeleton.from_joints({"root": (None, 5j), "tip": ("root", 6j)})
    assert (bind(*triangulate(mask), skeleton).weights[:, 1] == 1).all()


def test_a_limb_does_not_pull_across_a_narrow_gap():
    mask = np.ones((200, 41), bool)
    mask[20:, 20] = False
    joints = {"root": (None, 0.1 + 0.95j), "a": ("root", 0.05 + 0.9j), "b": ("root", 0.15 + 0.9j)}
    skeleton = Skeleton.from_joints(joints | {"left": ("a", 0.09), "right": ("b", 0.19)})
    skin = bind(*triangulate(mask), skeleton)
    assert (skin.weights[skin.points.imag < 0.5].max(1) > 0.99).all()


def test_a_loose_part_rides_rigidly_on_the_nearest_limb(studio):
    drawing = read_drawing(studio / "char_cfg.yaml")
    skin, points = bent(drawing, left_elbow=90)
    ball, shoulder = abs(skin.points - (148 + 158j) / 200) < 0.048, drawing.skeleton.joint("left_shoulder")
    assert ball.sum() > 5
    assert points[ball] == pytest.approx(shoulder + 1j * (skin.points[ball] - shoulder), abs=0.003)
    assert np.allclose(skin.weights.sum(1), 1)
    assert (skin.weights > 0).sum(1).max() <= 4


@pytest.mark.parametrize("angle", [0, 90, 140])
def test_a_bent_knee_keeps_its_width(studio, angle):
    drawing = read_drawing(studio / "char_cfg.yaml")
    skin, points = bent(drawing, left_foot=angle - 90)
    knee = drawing.skeleton.joint("left_knee")
    near = abs(skin.points - knee) < 0.08
    assert abs(points[near] - knee) == pytest.approx(abs(skin.points[near] - knee), abs=0.002)
    areas = [cross(b - a, c - a).sum() for a, b, c in (points[skin.triangles].T, skin.points[skin.triangles].T)]
    assert areas[0] == pytest.approx(areas[1], rel=0.02)


def test_a_fat_limb_folded_past_a_half_turn_does_not_tear():
    joints = {"root": (None, 0.15j), "a": ("root", 0.4 + 0.15j), "b": ("a", 0.55 + 0.15j), "c": ("b", 0.9 + 0.15j)}
    skeleton = Skeleton.from_joints(joints)
    skin = bind(*triangulate(np.ones((30, 100), bool)), skeleton)
    pose = skeleton.pose(np.array([0.15j]), {"b": np.radians([100]), "c": np.radians([220])}, None)
    before, after = (abs(np.diff(points[skin.triangles])) for points in (skin.points, bend(skin, skeleton, pose, 0)))
    assert after.max() < 4 * before.max()


def test_a_joint_outside_the_mask_is_named_and_still_moves_its_limb(studio, edit):
    edit("char_cfg", "- 150\n  - 60", "- 900\n  - 90")
    drawing = read_drawing(studio / "char_cfg.yaml")
    assert ["left_hand" in warning for warning in drawing.warnings] == [True]
    skin, points = bent(drawing, left_hand=90)
    assert abs(points - skin.points).max() > 0.1


def test_a_plain_png_gets_a_skeleton_near_the_true_one(studio):
    true = read_drawing(studio / "char_cfg.yaml")
    Image.fromarray(true.texture).save(studio / "plain.png")
    guessed = read_drawing(studio / "plain.png").skeleton
    assert guessed.names == true.skeleton.names
    assert abs(guessed.tails - true.skeleton.tails).max() < 0.1


@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (60, 60)])
def test_a_png_that_is_no_figure_still_gets_a_skin(tmp_path, shape):
    Image.fromarray(np.pad(np.full((*shape, 4), 255, np.uint8), ((2, 2), (2, 2), (0, 0)))).save(tmp_path / "a.png")
    assert np.allclose(read_drawing(tmp_path / "a.png").skin().weights.sum(1), 1)


@pytest.mark.parametrize(
    ("picture", "message"),
    [(np.zeros((200, 160), np.uint8), "shows no figure"), (np.ones((9, 9), np.uint8), "9 x 9"), (None, "damaged")],
)
def test_a_bad_mask_is_explained(studio, picture, message):
    if picture is None:
        (studio / "mask.png").write_bytes((studio / "mask.png").read_bytes()[:100])
    else:
        Image.fromarray(picture).save(studio / "mask.png")
    with pytest.raises(KeyposeError, match=f"mask.png.*{message}"):
        read_drawing(studio / "char_cfg.yaml")


def test_an_opaque_png_is_explained(studio):
    with pytest.raises(KeyposeError, match="no transparent background"):
        read_drawing(studio / "texture.png")
