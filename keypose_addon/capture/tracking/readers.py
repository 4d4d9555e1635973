"""MediaPipe's reader, and the choice between it and rtmlib's."""

from collections import deque
from collections.abc import Callable
from pathlib import Path

import cv2

from ...errors import KeyposeError
from ..data import Body, Person, unseen_body
from ..request import FALLBACK, Request
from .body import MirrorTracker
from .crowd import Crowd, Frame
from .detail import DetailTracker
from .reader import NOBODY, Reader
from .search import Scout


class _Extras:
    """The trackers that go with one body."""

    def __init__(self, models: Path, request: Request) -> None:
        self._details = DetailTracker(models, request.hands, request.face)
        self._mirror = MirrorTracker(models) if request.second_look else None

    def read(self, frame: Frame, body: Body) -> Person:
        details = self._details.track(frame.picture, body, search=len(frame.bodies) <= 1)
        second = self._mirror.track(frame.picture, body) if self._mirror and frame.bodies else None
        return Person(body, *details, second_look=second)

    def close(self) -> None:
        self._details.close()
        if self._mirror:
            self._mirror.close()


class MediaPipeReader(Reader):
    def __init__(self, models: Path, request: Request, scout: Scout) -> None:
        super().__init__()
        self._models, self._request = models, request
        self._crowd = Crowd(models, scout, request.everybody)
        self._extras: dict[int, _Extras] = {}
        self._idle: list[_Extras] = []  # handed on from runs that ended, since new ones are slow to load

    def follow(self, frames: deque[Frame], new_shot: bool) -> None:
        self._crowd.track(frames, new_shot)

    def _people(self, frame: Frame) -> dict[int, Person]:
        bodies = frame.bodies or {NOBODY: unseen_body()}
        self._idle += [self._extras.pop(run) for run in list(self._extras) if run not in bodies]
        for run in bodies:
            if run not in self._extras:
                self._extras[run] = self._idle.pop() if self._idle else _Extras(self._models, self._request)
        return {run: self._extras[run].read(frame, body) for run, body in bodies.items()}

    def close(self) -> None:
        self._crowd.close()
        for extras in (*self._idle, *self._extras.values()):
            extras.close()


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
