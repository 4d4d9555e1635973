"""The landmark network on crops of our own choosing."""

from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture import figure
from keypose_addon.capture.models import POSE, models_folder
from keypose_addon.capture.tracking import runtime
from keypose_addon.capture.tracking.body.crop import CROP_PX, Crop
from keypose_addon.capture.tracking.body.reading import read_crop
from keypose_addon.capture.tracking.body.tracker import BodyTracker, was_seen

JOINTS = [*range(11, 17), *range(23, 29)]


@pytest.fixture(scope="module")
def network():
    return runtime.LandmarkNetwork(models_folder())


@pytest.fixture(scope="module")
def published(waving):
    """The first frame, and MediaPipe's own image and world points once it has settled there."""
    landmarker = runtime.Landmarker("Pose", POSE, models_folder())
    result = [landmarker.detect(waving[0]) for _ in range(4)][-1]
    landmarker.close()
    image, world = runtime.points(result.pose_landmarks[0]), runtime.points(result.pose_world_landmarks[0])
    return waving[0], figure.in_pixels(image, waving[0]), world


def reaches_off(body, picture, points):
    return np.linalg.norm(figure.in_pixels(body.image[0], picture) - points, axis=1)[JOINTS].mean() / figure.reach(
        points
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_spot_in_any_crop_is_put_back_where_it_is(seed):
    random, picture = np.random.default_rng(seed), np.zeros((801, 1203, 3), np.uint8)
    picture[300:324, 700:724] = 255
    side = random.uniform(150, 2500)
    crop = Crop(np.array([712, 312]) + random.uniform(-0.2, 0.2, 2) * side, side, random.uniform(-4, 4), seed % 2 == 1)
    part = crop.cut(picture)[..., 0].astype(float)
    spot = np.average(np.dstack(np.indices(part.shape)[::-1]) + 0.5, (0, 1), np.dstack([part] * 2))
    assert crop.pixels(spot) == pytest.approx((712, 312), abs=0.15 * side / CROP_PX)


@pytest.mark.parametrize("centre", [(-900, 5), (5, 900), (3, 3)])
@pytest.mark.parametrize("shape", [(1, 1), (2, 300), (90, 60)])
def test_a_crop_beside_a_tiny_picture_is_still_cut(centre, shape):
    assert (Crop(np.array(centre, float), 1500, 0.3).cut(np.full((*shape, 3), 7, np.uint8)) == 7).all()


@pytest.mark.parametrize(("mirrored", "reaches", "metres"), [(False, 0.015, 0.02), (True, 0.04, 0.06)])
def test_a_reading_agrees_with_mediapipes_own(network, published, mirrored, reaches, metres):
    picture, points, world = published
    crop = read_crop(network, picture, Crop.around(points)).crop
    reading = read_crop(network, picture, replace(crop, mirrored=mirrored))
    assert reaches_off(reading.body, picture, points) < reaches
    assert np.linalg.norm(reading.body.world[0] - world, axis=1)[JOINTS].mean() < metres
    assert reading.shows_somebody and reading.heat_in_view > 0.65


def test_a_hidden_joint_loses_its_heat(network, published):
    picture, points, _ = published
    covered, (x, y), half = picture.copy(), points[25].astype(int), int(0.3 * figure.reach(points))
    covered[y - half : y + half, x - half : x + half] = 128
    clear, hidden = (read_crop(network, each, Crop.around(points)).body.heat[0, 25, 0] for each in (picture, covered))
    assert hidden < clear - 0.2


@pytest.mark.parametrize("degrees", [90, 180, -120])
def test_a_crop_the_wrong_way_up_is_righted_within_a_few_frames(network, published, degrees):
    picture, points, _ = published
    tracker = BodyTracker(network, replace(Crop.around(points), turn=np.radians(degrees)))
    assert reaches_off([tracker.track(picture) for _ in range(3)][-1], picture, points) < 0.03


def test_an_empty_picture_shows_nobody(network, published):
    picture, points, _ = published
    assert not was_seen(BodyTracker(network, Crop.around(points)).track(np.full_like(picture, 120)))
