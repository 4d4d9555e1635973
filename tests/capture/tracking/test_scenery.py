"""Camera drift, and views of a picture. Neither needs MediaPipe."""

import cv2
import numpy as np
import pytest

from keypose_addon.capture.tracking.body.view import View
from keypose_addon.capture.tracking.scenery import Scenery


def texture(seed, size=(1400, 500)):
    coarse = np.random.default_rng(seed).integers(0, 255, (size[1] // 20, size[0] // 20, 3), np.uint8)
    return cv2.resize(coarse, size, interpolation=cv2.INTER_CUBIC)


def drift(pictures, figures=lambda frame: []):
    scenery, steps = Scenery(), []
    for frame, picture in enumerate(pictures):
        scenery.change(picture)
        steps.append(scenery.step(figures(frame), False, frame / 30))
    return np.cumsum(steps, axis=0)


def test_fixed_camera_is_still_behind_a_large_moving_performer():
    room, clothes, random = texture(0)[:360, :640], texture(1)[:360, :360], np.random.default_rng(2)

    def picture(frame):
        seen = np.clip(room + random.normal(0, 4, room.shape), 0, 255).astype(np.uint8)
        seen[:, 4 * frame : 4 * frame + 360] = clothes
        return seen

    def outline(frame):
        return [np.resize([[40, 0], [320, 360], [40, 360], [320, 0]], (33, 2)) + np.array([4 * frame, 0])]

    assert not drift(map(picture, range(20)), outline).any()


@pytest.mark.parametrize("speed", [0.2, 3, 15])
def test_pan(speed):
    room, frames = texture(0), np.arange(40)
    pictures = (cv2.getRectSubPix(room, (640, 360), (330.0 + speed * frame, 250.0)) for frame in frames)
    assert drift(pictures) * 640 == pytest.approx(np.c_[-speed * frames, 0 * frames], abs=1 + speed / 10)


def test_a_new_shot_changes_much_and_a_change_of_light_little():
    scenery, room = Scenery(), texture(0)[:360, :640]
    changes = [scenery.change(picture) for picture in (room, room, cv2.add(room, (30,) * 3), texture(1)[:360, :640])]
    assert max(changes[:3]) < 0.02 and changes[3] > 0.5


@pytest.mark.parametrize("turns", range(4))
def test_what_is_found_in_a_view_is_put_back_where_it_is(turns):
    picture, view = np.zeros((401, 603, 3), np.uint8), View((0.21, 0.1, 0.9, 0.77), turns)
    picture[100:110, 400:410, 0] = 255
    part = view.cut(picture, 1)[..., 0].astype(float)
    spot = np.average(np.dstack(np.indices(part.shape)[::-1]) + 0.5, (0, 1), np.dstack([part] * 2))
    assert view.pixels(spot[None] / part.shape[::-1], picture, 1)[0] == pytest.approx((405, 105), abs=0.01)
