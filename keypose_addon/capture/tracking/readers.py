"""Reading the people in one chunk: their bodies as the frames come, the rest once a frame's bodies are final."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from ...arrays import Array
from ..data import Body, Person, joined, unseen_body
from ..looks import PARTS, look_of
from ..request import Request
from .body import MirrorTracker
from .crowd import Crowd, Frame
from .detail import DetailTracker
from .search import Scout

_NOBODY = -1  # the run of hands and faces that are seen without a body


class Reader(ABC):
    def __init__(self) -> None:
        self._finished: list[dict[int, tuple[Person, Array]]] = []

    @abstractmethod
    def follow(self, frames: deque[Frame], new_shot: bool) -> None:
        """Fill in the bodies of the last frame; those of the others may still change."""

    @abstractmethod
    def _people(self, frame: Frame) -> dict[int, Person]:
        """All that is seen of each run in the frame."""

    @abstractmethod
    def close(self) -> None: ...

    def finish(self, frame: Frame) -> None:
        people = self._people(frame).items()
        self._finished.append({run: (one, look_of(frame.picture, frame.points(one.body))) for run, one in people})

    def runs(self) -> tuple[tuple[Person, ...], Array]:
        """Each run as a Person over all the finished frames, and their looks."""
        numbers = sorted({run for frame in self._finished for run in frame})
        absent = (None, np.full((PARTS, 3), np.nan, np.float32))
        rows = [[frame.get(run, absent) for frame in self._finished] for run in numbers]
        people = tuple(joined([person for person, _ in row], [1] * len(row)) for row in rows)
        return people, np.array([[look for _, look in row] for row in rows], np.float32)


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
        bodies = frame.bodies or {_NOBODY: unseen_body()}
        self._idle += [self._extras.pop(run) for run in list(self._extras) if run not in bodies]
        for run in bodies:
            if run not in self._extras:
                self._extras[run] = self._idle.pop() if self._idle else _Extras(self._models, self._request)
        return {run: self._extras[run].read(frame, body) for run, body in bodies.items()}

    def close(self) -> None:
        self._crowd.close()
        for extras in (*self._idle, *self._extras.values()):
            extras.close()


def reader_maker(models: Path, request: Request) -> Callable[[], Reader]:
    """Each chunk gets a new reader, so that it comes out the same whichever worker had it, and after whatever."""
    cv2.setNumThreads(1)  # the other cores have workers of their own
    scout = Scout(models)
    return lambda: MediaPipeReader(models, request, scout)
