"""Reading people with rtmlib's models: 133 flat points a person. The hands get depth here, the body in the solver."""

from collections import deque
from dataclasses import replace
from itertools import count

import numpy as np

from ...arrays import Array
from ..data import Body, Hands, Person
from ..keypoints.flat_hands import lift_hand
from ..landmarks import HAND_COUNT
from .body.crowd import Frame
from .detail import DetailTracker
from .reader import Reader
from .rtm_models import PersonDetector, PoseModel

_LEFT_HAND, _RIGHT_HAND, _FACE = 91, 112, 23  # where each begins among the 133
_BODY = [
    0, _FACE + 42, 1, _FACE + 45, _FACE + 39, 2, _FACE + 36, 3, 4, _FACE + 54, _FACE + 48,
    5, 6, 7, 8, 9, 10,
    *(hand + point for point in (17, 5, 2) for hand in (_LEFT_HAND, _RIGHT_HAND)),
    11, 12, 13, 14, 15, 16, 19, 22, 17, 20,
]  # fmt: skip
"""COCO-WholeBody's point for each of a Capture's 33."""

_SEEN_SCORE = 0.3  # rtmlib's own threshold
_LEAST_POINTS = 5  # of the 17 main ones, seen, for a figure to be a person
_DETECT_EVERY_S = 0.25  # between detections, each figure's box comes from its last points
_BOX_GROWTH = 1.2  # from the points to the box of the whole figure
_MOST_FIGURES = 8


class RtmReader(Reader):
    """Without a detector, one person is looked for in the whole picture."""

    def __init__(self, pose: PoseModel, detector: PersonDetector | None, hands: bool, face: DetailTracker) -> None:
        super().__init__()
        self._pose, self._detector, self._with_hands = pose, detector, hands
        self._face = face  # the models' 68 face points hold no expressions, so MediaPipe reads those
        self._boxes: dict[int, Array] = {}
        self._hands: dict[tuple[float, int], Hands] = {}
        self._runs = count()
        self._detected_at = -np.inf
        self._size = np.ones(2)

    def follow(self, frames: deque[Frame], new_shot: bool) -> None:
        frame = frames[-1]
        self._size = np.array(frame.picture.shape[1::-1])
        followed, self._boxes = {} if new_shot else self._boxes, {}
        for run, box in followed.items():
            self._read(frame, run, box)
        if not self._detector:
            if not frame.bodies:
                self._read(frame, next(self._runs), np.array([0, 0, *frame.picture.shape[1::-1]]))
        elif not frame.bodies or frame.time - self._detected_at >= _DETECT_EVERY_S:
            self._detected_at = frame.time
            for box in self._detector.find(frame.picture)[:_MOST_FIGURES]:
                self._read(frame, next(self._runs), box)

    def _read(self, frame: Frame, run: int, box: Array) -> None:
        points, scores = self._pose.read(frame.picture, box)
        seen = scores > _SEEN_SCORE
        if seen[:17].sum() < _LEAST_POINTS or frame.holds(points[_BODY]):
            return
        low, high = points[seen].min(0), points[seen].max(0)
        half = np.maximum((high - low) * _BOX_GROWTH / 2, 1)
        self._boxes[run] = np.r_[(low + high) / 2 - half, (low + high) / 2 + half]

        image = np.c_[points / frame.picture.shape[1::-1], np.full(len(points), np.nan)].astype(np.float32)[None]
        confidence = np.clip(scores, 0.001, 1).astype(np.float32)[None]
        frame.bodies[run] = Body(image[:, _BODY], image[:, _BODY] * np.nan, confidence[:, _BODY])
        sure = confidence[:, _LEFT_HAND:].reshape(1, 2, HAND_COUNT).mean(-1)
        hands = image[:, _LEFT_HAND:].reshape(1, 2, HAND_COUNT, 3).copy()
        hands[sure < _SEEN_SCORE], sure[sure < _SEEN_SCORE] = np.nan, 0
        self._hands[frame.time, run] = Hands(hands, hands * np.nan, sure)

    def _people(self, frame: Frame) -> dict[int, Person]:
        people = {}
        for run, body in frame.bodies.items():
            hands = self._hands.pop((frame.time, run))
            people[run] = Person(body, hands if self._with_hands else None)
            if len(frame.bodies) == 1:
                people[run] = replace(people[run], face=self._face.track(frame.picture, body)[1])
        return people

    def runs(self) -> tuple[tuple[Person, ...], Array]:
        people, looks = super().runs()
        for hands in filter(None, (person.hands for person in people)):
            for side in np.flatnonzero(hands.confidence.any(0)):
                seen = hands.confidence[:, side] > 0
                depths, hands.world[seen, side] = lift_hand(hands.image[seen, side, :, :2] * self._size, int(side))
                hands.image[seen, side, :, 2] = depths / self._size[0]
        return people, looks

    def close(self) -> None:
        self._face.close()
