"""MediaPipe's reader, and the choice between it and rtmlib's."""

from collections import deque
from collections.abc import Callable
from pathlib import Path

import cv2

from ...errors import KeyposeError
from ..data import Body, Person, unseen_body
from ..request import FALLBACK, Request
from .body.crowd import Crowd, Frame
from .body.search import Scout
from .body.tracker import second_look
from .detail import DetailTracker
from .reader import NOBODY, Reader


class MediaPipeReader(Reader):
    def __init__(self, models: Path, request: Request, scout: Scout) -> None:
        super().__init__()
        self._models, self._request, self._network = models, request, scout.network
        self._crowd = Crowd(scout, request.everybody, skips=not request.second_look)
        self._details: dict[int, DetailTracker] = {}
        self._idle: list[DetailTracker] = []  # handed on from runs that ended, since new ones are slow to load

    def follow(self, frames: deque[Frame], new_shot: bool) -> None:
        self._crowd.track(frames, new_shot)

    def _people(self, frame: Frame) -> dict[int, Person]:
        self._crowd.catch_up(frame)
        bodies, wanted = frame.bodies or {NOBODY: unseen_body()}, (self._request.hands, self._request.face)
        self._idle += [self._details.pop(run) for run in list(self._details) if run not in bodies]
        for run in bodies:
            if run not in self._details:
                self._details[run] = self._idle.pop() if self._idle else DetailTracker(self._models, *wanted)
        return {run: self._person(frame, body, self._details[run]) for run, body in bodies.items()}

    def _person(self, frame: Frame, body: Body, details: DetailTracker) -> Person:
        second = second_look(self._network, frame.picture, body) if self._request.second_look and frame.bodies else None
        return Person(body, *details.track(frame.picture, body, search=len(frame.bodies) <= 1), second_look=second)

    def close(self) -> None:
        for details in (*self._idle, *self._details.values()):
            details.close()


def reader_maker(models: Path, request: Request, warnings: list[str]) -> Callable[[], Reader]:
    """Each chunk gets a new reader, so that it comes out the same whichever worker had it, and after whatever."""
    cv2.setNumThreads(1)  # the other cores have workers of their own
    if request.onnx_models:
        from .rtm import RtmReader  # it loads SciPy, which would slow every other start
        from .rtm_models import PersonDetector, PoseModel

        try:
            pose = PoseModel(Path(request.onnx_models[0]))
            detector = PersonDetector(Path(request.onnx_models[1])) if request.onnx_models[1:] else None
        except KeyposeError as error:
            warnings.append(f"{error} {FALLBACK}")
        else:
            return lambda: RtmReader(pose, detector, request.hands, DetailTracker(models, False, request.face))
    scout = Scout(models)
    return lambda: MediaPipeReader(models, request, scout)
