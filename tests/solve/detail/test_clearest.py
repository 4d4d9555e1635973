from dataclasses import replace

import numpy as np
import pytest

from keypose_addon.capture.data import Person
from keypose_addon.capture.landmarks import BLENDSHAPES
from keypose_addon.settings import Settings
from keypose_addon.solve.detail import fingers
from keypose_addon.solve.detail.clearest import clearest_face, clearest_hand
from keypose_addon.solve.detail.timing import WholeClip
from keypose_addon.solve.detail.view import View
from keypose_addon.solve.lifting import CAMERA_TO_WORLD

from . import sightings

TIMES = sightings.clock(4)
FAR = View(CAMERA_TO_WORLD, 1000, sightings.SIZE)
NEAR = replace(FAR, focal=3000, size=(3000, 3000))
FIRST_HALF = TIMES < 2


def test_a_hand_comes_from_the_view_that_sees_it_largest_and_the_other_fills_in():
    def showing(degrees, seen):
        angles = np.concatenate([fingers.RELAXED[:6], np.radians([0, degrees, degrees, 20] * 4)])
        return Person(sightings.body(len(TIMES)), sightings.hands(0, np.tile(angles, (len(TIMES), 1)), None, seen))

    hand = clearest_hand([(showing(20, True), FAR), (showing(70, FIRST_HALF), NEAR)], 0, TIMES, False)
    assert np.degrees(hand.angles[:, 7]) == pytest.approx(np.where(FIRST_HALF, 70, 20), abs=3)
    assert hand.trust.min() > 0.9


def test_so_does_a_face():
    def showing(smile, seen):
        return Person(sightings.body(len(TIMES)), face=sightings.face(len(TIMES), seen=seen, mouthSmileLeft=smile))

    views = [(showing(0.2, True), FAR), (showing(0.8, FIRST_HALF), NEAR)]
    shapes = clearest_face(views, WholeClip(TIMES, 1), Settings(face_rest="none"))[0]
    smile = shapes[:, BLENDSHAPES.index("mouthSmileLeft")]
    assert smile[:55] == pytest.approx(0.8, abs=0.02) and smile[-15:] == pytest.approx(0.2, abs=0.02)
    assert smile.min() > 0.17
