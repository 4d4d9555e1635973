"""Following one face, in a window that the pose aims."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from ....arrays import Array
from ... import landmarks as lm
from ...data import Face
from ...models import FACE
from ..runtime import Landmarker
from .head_flow import HeadBall
from .window import Follower, Guide, Patience, Window, extent, picture_scale

_FACE_M = 0.19  # chin to forehead
_LEAST_FACE_PX = 40  # in a smaller face the landmarker sees nothing that the pose does not
_WINDOW_FACES = 2.2  # room to move, with the face still large enough for the detector
_WELL_READ = np.radians((32, 48))  # turns over which the landmarker's rotation goes from exact to unreliable
_LEAST_PULL = 0.08  # of the way to an unreliable reading in a frame, which is enough to undo the flow's drift
_SMALL_BALL_PX, _SMALL_BALL_FRAMES = 40, 40  # a head of smaller radius has too little texture to follow for longer
# A face this far from where the head was carried to is one seen in an ear or in hair, unless it lasts.
_ODD_STEP, _ODD_FRAMES = np.radians(35), 6
_CARRIED = np.radians((25, 125))  # nearer the front, a lost face is covered rather than turned away
_FEATURES = [lm.NOSE, *lm.EYE, *lm.MOUTH]
_EDGE_PAIRS = [*lm.EAR, lm.NOSE]


class FaceTracker:
    def __init__(self, models: Path) -> None:
        outputs = {"output_face_blendshapes": True, "output_facial_transformation_matrixes": True}
        self._follower = Follower(lambda: Landmarker("Face", FACE, models, **outputs))
        self._patience = Patience()
        self._ball: HeadBall | None = None
        self._unread = 0  # frames since the face was last read
        self._odd = 0  # frames in a row in which it disagreed with the flow

    def track(self, picture: Array, guide: Guide, search: bool) -> Face | None:
        """The face in the next frame. With `search`, the whole picture is searched where the pose shows no head."""
        face = self._find(picture, guide, search)
        # Just before it loses a profile, the landmarker may read it as a face from the front.
        was_clear = self._ball and not self._unread and _turn(self._ball.rotation) < _WELL_READ[0]
        is_clear = face and was_clear and _turn(face.rotation[0]) < _WELL_READ[0]
        carried = None if is_clear or not self._ball else self._carried(self._ball, picture, guide)
        is_odd = face and carried and _angle(face.rotation[0] @ carried.rotation.T) > _ODD_STEP
        self._odd = self._odd + 1 if is_odd else 0
        if 0 < self._odd <= _ODD_FRAMES or (face and _is_backward(face.rotation[0], guide)):
            face = None
        if not face:
            self._ball = carried if carried and _CARRIED[0] < _turn(carried.rotation) < _CARRIED[1] else None
            self._unread += 1
            return _only_turned(self._ball.rotation) if self._ball else None
        rotation = face.rotation[0]
        if carried:
            pull = np.interp(_turn(rotation), _WELL_READ, (1, _LEAST_PULL if carried.radius > _SMALL_BALL_PX else 0.5))
            rotation = cv2.Rodrigues(cv2.Rodrigues(rotation @ carried.rotation.T)[0] * pull)[0] @ carried.rotation
        self._ball, self._unread = HeadBall.of_face(picture, face.image[0] * picture_scale(picture), rotation), 0
        return replace(face, rotation=rotation.astype(np.float32)[None])

    def close(self) -> None:
        self._follower.close()

    def _carried(self, ball: HeadBall, picture: Array, guide: Guide) -> HeadBall | None:
        has_drifted = ball.radius < _SMALL_BALL_PX and self._unread > _SMALL_BALL_FRAMES
        return None if has_drifted else ball.carried_to(picture, guide.pixels[list(lm.SHOULDER)])

    def _find(self, picture: Array, guide: Guide, search: bool) -> Face | None:
        hint = _hint(guide)
        if hint and hint.side < _LEAST_FACE_PX * _WINDOW_FACES and not self._follower.window:
            return None
        face = self._read(picture, self._follower.window, hint) if self._follower.window else None
        start = hint or (Window.whole(picture) if search else None)
        if not face and start and self._patience.is_due():
            face = self._read(picture, start, hint)
        return face

    def _read(self, picture: Array, window: Window, hint: Window | None) -> Face | None:
        result = self._follower.look(picture, window)
        self._follower.window = None
        if not result.face_landmarks:
            return None
        pixels = window.pixels(result.face_landmarks[0])
        centre, size = extent(pixels)
        if hint and np.linalg.norm(centre - hint.centre) > size:  # somebody else's
            return None
        if size >= _LEAST_FACE_PX:
            self._follower.follow(window, centre, size * _WINDOW_FACES)
        self._patience.found()
        scores = {shape.category_name: shape.score for shape in result.face_blendshapes[0]}
        return Face(
            (pixels / picture_scale(picture)).astype(np.float32)[None],
            np.array([[scores.get(name, 0.0) for name in lm.BLENDSHAPES]], np.float32),
            _along_sight(result.facial_transformation_matrixes[0]).astype(np.float32)[None],
            np.ones(1, np.float32),
        )


def _hint(guide: Guide) -> Window | None:
    if not guide.sure[_FEATURES].any():
        return None
    size = max(_FACE_M * guide.pixels_per_metre, extent(guide.pixels[_EDGE_PAIRS])[1])
    return Window(guide.pixels[_FEATURES].mean(0), size * _WINDOW_FACES)


def _is_backward(rotation: Array, guide: Guide) -> bool:
    """Whether a profile points against the pose's nose, as one does that is seen in an ear."""
    nose = guide.pixels[lm.NOSE] - guide.pixels[list(lm.EAR)].mean(0)
    is_against = guide.sure[_EDGE_PAIRS].all() and nose @ (rotation[:2, 2] * (1, -1)) < 0
    return bool(is_against) and _turn(rotation) > _WELL_READ[1]


def _turn(rotation: Array) -> float:
    """Radians between where a face points and the camera."""
    return float(np.arccos(np.clip(rotation[2, 2], -1, 1)))


def _angle(rotation: Array) -> float:
    return float(np.linalg.norm(cv2.Rodrigues(rotation)[0]))


def _only_turned(rotation: Array) -> Face:
    """A head whose face cannot be read."""
    image, shapes = np.full((1, lm.FACE_COUNT, 3), np.nan), np.full((1, len(lm.BLENDSHAPES)), np.nan)
    return Face(*(each.astype(np.float32) for each in (image, shapes, rotation[None], np.zeros(1))))


def _along_sight(transform: Array) -> Array:
    """The face's rotation as a camera aimed straight at it would see it, wherever in the window it lay."""
    toward = -transform[:3, 3] / np.linalg.norm(transform[:3, 3])
    right = np.cross((0, 1, 0), toward)
    right /= np.linalg.norm(right)
    return np.stack([right, np.cross(toward, right), toward]) @ transform[:3, :3]
