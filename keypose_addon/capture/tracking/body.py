"""Following one body through the frames."""

from pathlib import Path

import numpy as np

from ...arrays import Array
from ..data import Body
from ..landmarks import BODY_COUNT
from ..models import POSE
from .runtime import Landmarker, points


class BodyTracker:
    def __init__(self, models: Path) -> None:
        self._landmarker = Landmarker("Pose", POSE, models)

    def track(self, picture: Array) -> Body:
        """The body in the next RGB frame, as a one-frame Body."""
        result = self._landmarker.detect(picture)
        if not result.pose_landmarks:
            nowhere = np.full((1, BODY_COUNT, 3), np.nan, np.float32)
            return Body(nowhere, nowhere, np.zeros((1, BODY_COUNT), np.float32))
        found = result.pose_landmarks[0]
        confidence = np.array([min(point.visibility, point.presence) for point in found], np.float32)
        return Body(points(found)[None], points(result.pose_world_landmarks[0])[None], confidence[None])
