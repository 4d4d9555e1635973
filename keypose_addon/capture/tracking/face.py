"""Following one face, in a window that the pose aims."""

from pathlib import Path

import numpy as np

from ...arrays import Array
from .. import landmarks as lm
from ..data import Face
from ..models import FACE
from .runtime import Landmarker
from .window import Follower, Guide, Patience, Window, extent, picture_scale

_FACE_M = 0.19  # chin to forehead
_LEAST_FACE_PX = 40  # in a smaller face the landmarker sees nothing that the pose does not
_WINDOW_FACES = 2.2  # room to move, with the face still large enough for the detector
_FEATURES = [lm.NOSE, *lm.EYE, *lm.MOUTH]
_EDGE_PAIRS = [*lm.EAR, lm.NOSE]


class FaceTracker:
    def __init__(self, models: Path) -> None:
        outputs = {"output_face_blendshapes": True, "output_facial_transformation_matrixes": True}
        self._follower = Follower(lambda: Landmarker("Face", FACE, models, **outputs))
        self._patience = Patience()

    def track(self, picture: Array, guide: Guide, search: bool) -> Face | None:
        """The face in the next frame. With `search`, the whole picture is searched where the pose shows no head."""
        hint = _hint(guide)
        if hint and hint.side < _LEAST_FACE_PX * _WINDOW_FACES and not self._follower.window:
            return None
        face = self._follower.window and self._read(picture, self._follower.window, hint)
        start = hint or (Window.whole(picture) if search else None)
        if not face and start and self._patience.is_due():
            face = self._read(picture, start, hint)
        return face

    def close(self) -> None:
        self._follower.close()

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


def _along_sight(transform: Array) -> Array:
    """The face's rotation as a camera aimed straight at it would see it, wherever in the window it lay."""
    toward = -transform[:3, 3] / np.linalg.norm(transform[:3, 3])
    right = np.cross((0, 1, 0), toward)
    right /= np.linalg.norm(right)
    return np.stack([right, np.cross(toward, right), toward]) @ transform[:3, :3]
