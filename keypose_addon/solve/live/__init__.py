"""Posing a performer as the frames come, each from itself and those before it."""

from ...capture.data import Capture
from ...settings import Settings
from ..detail.live import LiveDetail
from ..direct import DirectSolver
from ..learned.network import shipped
from ..motion import Motion
from .body import LiveSolver


class Performer:
    """Give it one-frame Captures in order."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._detail = settings, LiveDetail(settings)
        self._learned, self._direct = LiveSolver(settings), DirectSolver(settings)
        shipped("body")  # now, and not while the first frames go by

    def pose(self, capture: Capture) -> Motion:
        person = capture.people[0]
        if self._settings.solver == "fit":
            body = self._learned.solve(capture, person)
        else:
            body = self._direct.solve(capture.times, person.body, capture.size)
        motion = self._detail.add(body, capture, person)
        return motion.mirrored() if self._settings.mirror else motion
