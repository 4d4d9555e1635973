"""Following one body through the frames."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from .. import figure
from ..data import Body, unseen_body
from ..models import POSE
from .runtime import Landmarker, points
from .view import View, halvings

DETECTION = {"min_pose_detection_confidence": 0.4}  # below MediaPipe's 0.5, for backs and blurred faces
# MediaPipe samples its inputs without averaging, so a much larger picture reaches it aliased, and the points jitter.
_DETECTOR_PX = 224
_LEAST_REACH_PX = 105  # the landmark model reads 2.5 reaches as 256 pixels
_VISIBILITY_GAIN = 0.1  # of the low-pass filter that MediaPipe puts on visibility, whatever the timestamps
_BLANK = np.zeros((16, 16, 3), np.uint8)


def search_shrink(view: View, picture: Array) -> int:
    return halvings(view.longer_side(picture), _DETECTOR_PX * 1.25)


def as_body(result: Any) -> Body:
    """The first pose of a result, with MediaPipe's visibility as its confidence."""
    found = result.pose_landmarks[0]
    visibility = np.array([point.visibility for point in found], np.float32)
    return Body(points(found)[None], points(result.pose_world_landmarks[0])[None], visibility[None])


def was_seen(body: Body) -> bool:
    return bool(body.confidence.any())


class BodyTracker:
    def __init__(self, models: Path) -> None:
        self._landmarker = Landmarker("Pose", POSE, models, **DETECTION)
        self._view = View()
        self._reach = 0.0  # pixels, in the last frame; 0 while nobody is followed
        self._visibility: Array | None = None

    def track(self, picture: Array) -> Body:
        """The body in the next RGB frame, as a one-frame Body. Once it is lost, the whole picture is searched."""
        shrink = halvings(self._reach, _LEAST_REACH_PX) if self._reach else search_shrink(self._view, picture)
        result = self._landmarker.detect(self._view.cut(picture, shrink))
        if not result.pose_landmarks:
            self._view, self._reach = View(), 0.0
            return unseen_body()
        body = as_body(result)
        presence = [point.presence for point in result.pose_landmarks[0]]
        confidence = np.clip(np.minimum(self._unfiltered(body.confidence), presence), 0.001, 1).astype(np.float32)
        body = self._view.restore(replace(body, confidence=confidence), picture, shrink)
        pixels = figure.in_pixels(body.image[0], picture)
        self._view, self._reach = self._view.widened(pixels, picture), float(figure.reach(pixels))
        return body

    def aim(self, view: View) -> None:
        """Forget the body being followed, and search the next frame through this view."""
        if self._reach:
            self.track(_BLANK)
        self._view, self._reach = view, 0.0

    def close(self) -> None:
        self._landmarker.close()

    def _unfiltered(self, visibility: Array) -> Array:
        """The filter lags by ten frames, so a hidden limb would count as seen. It can be undone exactly."""
        last, self._visibility = self._visibility, visibility
        return visibility if last is None else last + (visibility - last) / _VISIBILITY_GAIN


class MirrorTracker:
    """A second, independent reading of a body that is already followed, from the mirrored picture."""

    _ASTRAY_REACHES = 0.3  # this far from the first reading, it is of somebody else

    def __init__(self, models: Path) -> None:
        self._tracker = BodyTracker(models)
        self._following = False

    def track(self, picture: Array, guide: Body) -> Body:
        points = figure.in_pixels(guide.image[0], picture)
        if not self._following:
            self._tracker.aim(replace(View.around(points, picture), turns=upright_turns(points), mirrored=True))
            if not was_seen(self._tracker.track(picture)):
                return unseen_body()
        body = self._tracker.track(picture)
        self._following = bool(
            figure.separation(points, figure.in_pixels(body.image[0], picture)) < self._ASTRAY_REACHES
        )
        return body if self._following else unseen_body()

    def close(self) -> None:
        self._tracker.close()


def upright_turns(points: Array) -> int:
    """The quarter turns that stand a figure up."""
    right, down = figure.centre(points) - figure.hips(points)
    return round(float(np.arctan2(right, -down)) / (np.pi / 2)) % 4
