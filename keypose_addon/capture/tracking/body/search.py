"""Looking for people whom nobody follows yet. MediaPipe's detector finds only large, upright figures by itself."""

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from ....arrays import Array
from ... import figure
from ... import landmarks as lm
from ...data import Body, unseen_body
from ...models import POSE
from ..runtime import LandmarkNetwork, StillLandmarker
from .crop import Crop
from .tracker import BodyTracker, was_seen
from .view import View, halvings

_DETECTION = {"min_pose_detection_confidence": 0.4}  # below MediaPipe's 0.5, for backs and blurred faces
_DETECTOR_PX = 280  # MediaPipe samples its 224 pixels without averaging, so a much larger picture reaches it aliased
_TILE_SHARES = (0.5, 0.28)  # of the picture's longer side
_TILE_OVERLAP = 0.3  # of a tile, so that each head and trunk is whole in one of them
_COVER_REACHES = 0.17  # around a figure's points, to hide its hair and clothes too
_COVER_COLOUR = (128, 128, 128)
_COVERED_SHARE = 0.75
_LIMBS = [lm.NOSE, *lm.SHOULDER, *lm.ELBOW, *lm.HIP, *lm.KNEE, *lm.ANKLE]


def _tiles(width: int, height: int, share: float) -> list[View]:
    """Near-square views that cover the picture, the central ones first."""
    spans = []
    for length in (width, height):
        side = share * max(width, height) / length
        side = 1.0 if side > 0.8 else side
        count = 1 + math.ceil((1 - side) / (side * (1 - _TILE_OVERLAP)) - 1e-9)
        spans.append([(start, start + side) for start in np.linspace(0, 1 - side, count).tolist()])
    boxes = [(left, top, right, bottom) for left, right in spans[0] for top, bottom in spans[1]]
    return [View(box) for box in sorted(boxes, key=lambda box: math.hypot(box[0] + box[2] - 1, box[1] + box[3] - 1))]


@cache
def views(width: int, height: int, thorough: bool) -> tuple[View, ...]:
    """Where to look, the likeliest first: the picture and its halves, then turned pictures and small tiles."""
    halves, small = (_tiles(width, height, share) for share in _TILE_SHARES)
    return (View(), *halves, *((View(turns=1), View(turns=3), View(turns=2), *small) if thorough else ()))


def covered(picture: Array, figures: Sequence[Array]) -> Array:
    """The picture with these figures (body points in pixels) painted out."""
    picture = picture.copy() if figures else picture
    for points in figures:
        hull = cv2.convexHull(points.astype(np.int32))
        cv2.fillConvexPoly(picture, hull, _COVER_COLOUR)
        cv2.polylines(
            picture, [hull], True, _COVER_COLOUR, min(int(2 * _COVER_REACHES * figure.reach(points)) + 1, 999)
        )
    return picture


def is_covered(rest: Array, points: Array) -> bool:
    """Whether a figure lies on the paint of `covered`, whose shape can look like a person."""
    x, y = np.clip(points[_LIMBS], 0, np.array(rest.shape[1::-1]) - 1).astype(int).T
    return bool((rest[y, x] == _COVER_COLOUR).all(1).mean() > _COVERED_SHARE)


class Scout:
    """It remembers nothing, so one serves every chunk."""

    def __init__(self, models: Path) -> None:
        self._landmarker = StillLandmarker("Pose", POSE, models, **_DETECTION)
        self.network = LandmarkNetwork(models)

    def look(self, picture: Array, view: View) -> Array | None:
        """The body points, in pixels, of somebody in the view."""
        shrink = halvings(view.longer_side(picture), _DETECTOR_PX)
        result = self._landmarker.detect(view.cut(picture, shrink))
        if not result.pose_landmarks:
            return None
        return view.pixels(np.array([(point.x, point.y) for point in result.pose_landmarks[0]]), picture, shrink)


class LoneBody:
    """Follows one body with no frames to go back to. Once it is lost, the whole picture is searched."""

    def __init__(self, models: Path) -> None:
        self._scout = Scout(models)
        self._tracker: BodyTracker | None = None

    def track(self, picture: Array) -> Body:
        if not self._tracker and (points := self._scout.look(picture, View())) is not None:
            self._tracker = BodyTracker(self._scout.network, Crop.around(points))
        body = self._tracker.track(picture) if self._tracker else unseen_body()
        self._tracker = self._tracker if was_seen(body) else None
        return body
