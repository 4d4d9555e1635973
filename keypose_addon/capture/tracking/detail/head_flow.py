"""Following a head's turn past where its face can be read, by how its skin and hair slide across the picture."""

from dataclasses import dataclass

import cv2
import numpy as np

from ....arrays import Array
from .window import Window

_CHEEKS = [234, 454]  # the face mesh's edge in front of each ear
_RADIUS = 0.62  # of a head, in widths between the cheeks
# The shoulders show how the whole person moved. Nearer the neck, the chin and long hair turn with the head.
_SHOULDER_INSET, _SHOULDER_DROP_RADII = 0.12, 0.6  # of the way to the other one, and down: clear of the background
_CROP_PX, _RADIUS_PX = 104, 40
_WINDOW_RADII = _CROP_PX / _RADIUS_PX
_DISC = 0.8  # of the radius: nearer the outline, the background shows
_MOST_POINTS, _LEAST_POINTS = 80, 12
_FLOW = {"winSize": (11, 11), "maxLevel": 2}
_ROUND_TRIP_PX = 0.7  # a point that is followed there and back must land this near its start
_NOISE_PX = 0.4  # of a well-followed point
_SHIFT_DOUBT = 0.15  # a ball's turn looks much like a shift; this weight a point favours the turn, as necks do
_SHIFT_DOUBT_ALONE = 0.01  # with no trunk to compare with, the person or the camera may be moving
_MOST_TURN = np.radians(18)  # in a frame: more is a leap of the whole body, taken for a turn


@dataclass(frozen=True)
class HeadBall:
    """A head as a ball in one frame."""

    picture: Array
    centre: Array  # pixels
    radius: float
    rotation: Array  # as in Face

    @classmethod
    def of_face(cls, picture: Array, pixels: Array, rotation: Array) -> "HeadBall":
        left, right = pixels[_CHEEKS]
        return cls(picture, (left + right)[:2] / 2, _RADIUS * float(np.linalg.norm(left - right)), rotation)

    def carried_to(self, picture: Array, shoulders: Array) -> "HeadBall | None":
        """The same head in the next frame, given its 2 x 2 shoulders in pixels; None if too little can be followed."""
        places, steps = self._flow(picture, self.centre)
        if len(steps) < _LEAST_POINTS:
            return None
        spots = shoulders + (shoulders[::-1] - shoulders) * _SHOULDER_INSET + (0, _SHOULDER_DROP_RADII * self.radius)
        inside = ((spots > 0) & (spots < picture.shape[1::-1])).all(1)
        trunk_steps = np.concatenate([steps[:0], *(self._flow(picture, spot)[1] for spot in spots[inside])])
        has_trunk = len(trunk_steps) >= _LEAST_POINTS
        with_body = np.median(trunk_steps, 0) if has_trunk else np.zeros(2)
        turn, shift = _rigid_step(places, steps - with_body, _SHIFT_DOUBT if has_trunk else _SHIFT_DOUBT_ALONE)
        if np.linalg.norm(turn) > _MOST_TURN:
            return None
        centre = self.centre + (with_body + shift) * (1, -1) * self.radius
        return HeadBall(picture, centre, self.radius, cv2.Rodrigues(turn)[0] @ self.rotation)

    def _flow(self, picture: Array, centre: Array) -> tuple[Array, Array]:
        """Places and steps of the texture around a point, in radii, x right and y up."""
        window = Window(centre, self.radius * _WINDOW_RADII)
        starts, ends = _matches(_grey(window, self.picture), _grey(window, picture))
        scale = np.array([1, -1]) / _RADIUS_PX
        return ((starts + ends) / 2 - _CROP_PX / 2) * scale, (ends - starts) * scale


def _grey(window: Window, picture: Array) -> Array:
    grey = cv2.cvtColor(window.cut(picture, 2 * _CROP_PX), cv2.COLOR_RGB2GRAY)
    grey = cv2.resize(grey, (_CROP_PX, _CROP_PX), interpolation=cv2.INTER_AREA).astype(np.float32) + 16
    # Broad shading stays with the light as a head turns; only fine texture moves with it.
    return np.clip(128 * grey / cv2.GaussianBlur(grey, (0, 0), 3), 0, 255).astype(np.uint8)


def _matches(before: Array, after: Array) -> tuple[Array, Array]:
    mask = cv2.circle(np.zeros_like(before), (_CROP_PX // 2, _CROP_PX // 2), int(_RADIUS_PX * _DISC), (255,), -1)
    starts = cv2.goodFeaturesToTrack(before, _MOST_POINTS, 0.01, 4, mask=mask)
    if starts is None:
        return np.empty((0, 2)), np.empty((0, 2))
    ends, there, _ = cv2.calcOpticalFlowPyrLK(before, after, starts, None, **_FLOW)  # type: ignore[call-overload]
    homes, back, _ = cv2.calcOpticalFlowPyrLK(after, before, ends, None, **_FLOW)  # type: ignore[call-overload]
    good = (there & back).astype(bool) & (np.linalg.norm(homes - starts, axis=2) < _ROUND_TRIP_PX)
    return starts[good], ends[good]


def _rigid_step(places: Array, steps: Array, shift_doubt: float) -> tuple[Array, Array]:
    """The rotation vector and the shift of a unit ball that best explain the steps of points on its near side."""
    x, y = places.T
    z = np.sqrt(np.maximum(1 - x * x - y * y, 0))
    zero, one = np.zeros_like(x), np.ones_like(x)
    rows = np.array([[zero, z, -y, one, zero], [-z, zero, x, zero, one]]).transpose(2, 0, 1)
    weights = one
    for _ in range(4):
        normal = np.einsum("n,nij,nik->jk", weights, rows, rows)
        doubt = np.diag([1e-6, 1e-6, 1e-6, shift_doubt, shift_doubt]) * weights.sum()
        step = np.linalg.solve(normal + doubt, np.einsum("n,nij,ni->j", weights, rows, steps))
        weights = 1 / (1 + ((rows @ step - steps) ** 2).sum(1) / (_NOISE_PX / _RADIUS_PX) ** 2)
    return step[:3], step[3:]
