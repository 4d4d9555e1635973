"""What is drawn over the footage."""

import numpy as np
import pytest

from keypose_addon.review.overlay import draw_person


@pytest.mark.parametrize("height", [240, 480, 1080, 2160])
def test_a_face_is_outlined_and_stays_visible_at_any_size(sample_take, height):
    person = sample_take.person
    frame = int(person.face.confidence.argmax())
    picture = np.zeros((height, height * 4 // 3, 3), np.uint8)
    draw_person(picture, person, frame)
    points = person.face.image[frame, :, :2] * picture.shape[1::-1]

    def covered(share):
        middle, half = (points.min(0) + points.max(0)) / 2, np.ptp(points, axis=0) / 2 * share
        (left, top), (right, bottom) = (middle - half).round().astype(int), (middle + half).round().astype(int)
        return (picture[top:bottom, left:right].max(-1) > 100).mean()

    assert covered(1.1) > 0.01
    assert covered(0.6) < 0.08
