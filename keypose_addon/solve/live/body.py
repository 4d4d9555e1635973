"""Posing a body as its frames come: the motion model reads the last moments, and planted feet are held."""

from collections import deque

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Capture, Person
from ...geometry import Y, Z, align, nearest_rotation
from ...settings import Settings
from .. import lifting, skeleton
from ..aiming import SEEN, aim_skeleton, part_confidence
from ..cameras.viewpoint import Viewpoint, read_landmarks
from ..learned.body_inputs import FPS, MARKS
from ..learned.flips import unflipped
from ..learned.landmarks import Landmarks
from ..motion import Camera, Motion
from ..series import Grid
from ..smoothing import Smoother, follow_share, ramp
from .footing import Footing

_MEMORY_S = 0.35  # that the model reads: more costs time, and gains nothing
_EASE_S = 0.2  # time constant with which a part that is lost or found changes over
_LEVEL_S = 3.0  # time constant of the camera's tilt, which the model reads afresh in every frame
_SMOOTHING = 0.8  # of the direct solver's: the model's points jitter less
_HEAD_M = 0.3  # a head's turn is smoothed as a point this far from its joint is
_BY_PICTURE = 0.7  # the share of a joint's place across the view that is the tracker's; the rest is the model's


class LiveSolver:
    """Solves one performer before a fixed camera. Give it the frames in order, one at a time."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._recent: deque[tuple[float, Landmarks]] = deque()
        self._shape, self._head = (Smoother(settings.smoothing * _SMOOTHING) for _ in range(2))
        self._footing = Footing(settings.foot_lock)
        self._time, self._confidence, self._up = -np.inf, np.zeros(lm.BODY_COUNT), 1e-6 * Z

    def _read(self, time: float, look: Landmarks) -> Viewpoint | None:
        """The last moments, if the body is in this frame."""
        self._recent.append((time, look))
        while self._recent[0][0] < time - _MEMORY_S:
            self._recent.popleft()
        if not (look.belief.prod(-1).any() and np.isfinite(look.rays).any()):
            return None
        times, (first, *later) = np.array([at for at, _ in self._recent]), (each for _, each in self._recent)
        look = unflipped(times, first.each(lambda *frames: np.concatenate(frames), *later))
        return read_landmarks(
            Grid(times, FPS), [look], self._settings.depth_stretch / Settings.depth_stretch, True, mirrors=False
        )

    def _rotations(self, time: float, view: Viewpoint | None, to_world: Array) -> Array:
        points = np.full((lm.BODY_COUNT, 3), np.nan)
        if view:
            modelled, pictured = view.estimate.points[-1], view.marks[-1] - view.path[-1]
            points[MARKS], head = modelled + _BY_PICTURE * (pictured - modelled), view.estimate.head[-1].T * _HEAD_M
        else:  # the head eases to the front with the rest
            head = to_world * _HEAD_M
        points = self._shape(time, points, np.ones(len(points))) @ to_world.T
        head = nearest_rotation(self._head(time, head, np.full(3, 1.0 if view else 0.0)).T[None])
        return aim_skeleton(points[None], self._confidence[None], 1, to_world @ head)

    def solve(self, capture: Capture, person: Person) -> Motion:
        time, focal = float(capture.times[0]), lifting.focal_length(capture.size, self._settings.fov)
        elapsed, self._time = min(time - self._time, _LEVEL_S), time
        view, sure = self._read(time, Landmarks.of(person.body, person.face, capture.size, focal)), 0.0
        if view:
            # With the legs in view, a limb that is hidden behind the body is the model's to place.
            sure = np.maximum(view.trust[-1], view.in_view[-1] * view.in_view[-1, lm.KNEE[0]])
            up = view.estimate.up[-1] / view.estimate.up_doubt[-1] ** 2
            self._up = self._up * (1 - follow_share(elapsed, _LEVEL_S)) + up
        self._confidence = self._confidence + (sure - self._confidence) * follow_share(elapsed, _EASE_S)
        to_world, parts = align(self._up, Y, Z, Y), part_confidence(self._confidence[None])
        rotations = self._rotations(time, view, to_world)
        legs = float(ramp(max(parts["leg.L"][0], parts["leg.R"][0]), *SEEN))
        hips, chances = (to_world @ view.path[-1], view.estimate.contacts[-1]) if view else (None, np.ones((2, 2)))
        root, contacts = self._footing.stand(rotations, elapsed, legs, hips, chances)
        size = self._settings.height / skeleton.HEIGHT or 1.0
        camera = Camera(to_world @ lifting.CAMERA_TO_WORLD, np.zeros(3), focal, capture.size)
        return Motion(capture.times, root * size, rotations, parts, skeleton.OFFSETS * size, contacts, camera=camera)
