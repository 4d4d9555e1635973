"""Reading the people in one chunk: their bodies as the frames come, the rest once a frame's bodies are final."""

from abc import ABC, abstractmethod
from collections import deque

import numpy as np

from ...arrays import Array
from ..data import Person, joined, unseen_body
from ..identity.appearance import PARTS, look_of
from .body.crowd import Frame

NOBODY = -1  # the run of hands and faces that are seen without a body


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
        people = (self._people(frame) or {NOBODY: Person(unseen_body())}).items()
        self._finished.append({run: (one, look_of(frame.picture, frame.points(one.body))) for run, one in people})

    def runs(self) -> tuple[tuple[Person, ...], Array]:
        """Each run as a Person over all the finished frames, and their looks."""
        numbers = sorted({run for frame in self._finished for run in frame})
        absent = (None, np.full((PARTS, 3), np.nan, np.float32))
        rows = [[frame.get(run, absent) for frame in self._finished] for run in numbers]
        people = tuple(joined([person for person, _ in row], [1] * len(row)) for row in rows)
        return people, np.array([[look for _, look in row] for row in rows], np.float32)
