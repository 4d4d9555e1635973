"""Following everybody in a run of frames. Searching is dear, so it is done seldom, and a find is traced back."""

from collections import deque
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import combinations, count, pairwise

import numpy as np

from ....arrays import Array
from ... import figure
from ...data import Body
from ...landmarks import SHOULDER
from .calm import LONGEST_GAP_S, between, is_calm
from .crop import Crop
from .search import Scout, covered, is_covered, views
from .tracker import BodyTracker, was_seen
from .view import View

_SAME_REACHES = 0.15  # two figures this close are one body
_NEW_REACHES = 0.3  # a new find must be this far from a known figure
_WOBBLE_REACHES = 0.08  # between two readings of one frame: a real body's points agree, an imagined one's wander
_SEEN = 0.5  # confidence
_LEAST_CONFIDENCE = 0.7  # of a new figure's eight best points
_LEAST_SIZE_SHARE = 0.35  # of the largest figure; anybody smaller is no performer
_MOST_FIGURES, _MOST_OF_EVERYBODY = 4, 8  # at once
# A look costs about as much as tracking a frame.
_LOOKS_PER_S_EMPTY, _LOOKS_PER_S_ALONE, _LOOKS_PER_S_EVERYBODY = 8.0, 2.0, 12.0
_LOST_S = 1.5  # how long the place where somebody was lost is watched
_LOST_LOOK_S = 0.15  # and how often


@dataclass
class Frame:
    time: float
    picture: Array
    bodies: dict[int, Body] = field(default_factory=dict)  # by the number of their unbroken run

    def points(self, body: Body) -> Array:
        return figure.in_pixels(body.image[0], self.picture)

    def figures(self) -> list[Array]:
        return [self.points(body) for body in self.bodies.values()]

    def holds(self, points: Array, within: float = _SAME_REACHES) -> bool:
        return any(figure.separation(points, other) < within for other in self.figures())

    def is_new(self, points: Array, rest: Array) -> bool:
        """`rest` is the picture with the known figures painted out."""
        return not (self.bodies and (self.holds(points, _NEW_REACHES) or is_covered(rest, points)))


@dataclass
class _Loss:
    time: float
    view: View
    looks: int = 0


def _are_calm(frames: deque[Frame], stride: int) -> bool:
    if len(frames) <= 2 * stride or not frames[-1].bodies:
        return False
    three = [frames[-1 - back * stride] for back in (2, 1, 0)]
    if any(each.bodies.keys() != three[-1].bodies.keys() for each in three):
        return False
    figures = np.array([[each.points(each.bodies[run]) for each in three] for run in three[-1].bodies])
    confidences = [np.concatenate([each.bodies[run].confidence for each in three]) for run in three[-1].bodies]
    are_apart = all(figure.separation(*pair) > _NEW_REACHES for pair in combinations(figures[:, -1], 2))
    return are_apart and all(map(is_calm, figures, confidences))


class Crowd:
    def __init__(self, scout: Scout, everybody: bool, skips: bool) -> None:
        """With `skips`, frames in which everybody moves evenly are filled in from their neighbours."""
        self._scout, self._everybody, self._skips = scout, everybody, skips
        self._stride = 1  # frames from one reading to the next, while all is calm
        self._waiting: list[Frame] = []  # the last frame that was read, and those skipped since
        self._following: dict[int, BodyTracker] = {}
        self._losses: list[_Loss] = []
        self._runs, self._turn = count(), count()
        self._looks_due = 0.0
        self._shot_start: float | None = None

    def track(self, frames: deque[Frame], new_shot: bool) -> None:
        """Fill in the bodies of the last frame, and add newly found people to the earlier ones."""
        frame = frames[-1]
        if new_shot or self._shot_start is None:
            self.catch_up()
            self._shot_start = frame.time
            self._following, self._losses, self._waiting, self._stride = {}, [], [frame], 1
            self._survey(frames)
            return
        last = self._waiting[0]
        self._waiting.append(frame)
        if len(self._waiting) <= self._stride and frame.time - last.time < LONGEST_GAP_S:
            frame.bodies = dict(last.bodies)
            return
        if len(self._waiting) == 2 or not self._leap(frames):
            self.catch_up()
        self._look_for_lost(frames)
        rate = _LOOKS_PER_S_ALONE if frame.bodies else _LOOKS_PER_S_EMPTY
        self._looks_due += min(frame.time - last.time, 1) * (_LOOKS_PER_S_EVERYBODY if self._everybody else rate)
        while self._looks_due >= 1:
            self._looks_due -= 1
            self._find(frames, self._next_view(frame))
        stride = int(LONGEST_GAP_S / (frame.time - frames[-2].time))
        self._stride = stride if self._skips and stride > 1 and not self._losses and _are_calm(frames, stride) else 1

    def catch_up(self, needed: Frame | None = None) -> None:
        """Read the frames that were skipped; with `needed`, only if that is the last one read, or among them."""
        if needed is None or any(needed is frame for frame in self._waiting):
            for last, frame in pairwise(self._waiting):
                self._follow(frame, last)
            del self._waiting[:-1]

    def _leap(self, frames: deque[Frame]) -> bool:
        """Read only the newest frame, and fill in the skipped ones, if all is still calm."""
        last, *skipped, frame = self._waiting
        trackers = {run: copy(tracker) for run, tracker in self._following.items()}
        frame.bodies = {run: tracker.track(frame.picture) for run, tracker in trackers.items()}
        if not (all(map(was_seen, frame.bodies.values())) and _are_calm(frames, len(skipped) + 1)):
            return False
        for each in skipped:
            share = (each.time - last.time) / (frame.time - last.time)
            each.bodies = {run: between(last.bodies[run], body, share) for run, body in frame.bodies.items()}
        self._following, self._waiting = trackers, [frame]
        return True

    def _views(self, frame: Frame, thorough: bool) -> tuple[View, ...]:
        return views(*frame.picture.shape[1::-1], thorough or self._everybody)

    def _survey(self, frames: deque[Frame]) -> None:
        """Search a shot's first frame at once; thoroughly as long as nobody is found."""
        frame = frames[-1]
        for view in self._views(frame, thorough=True):
            if frame.bodies and view not in self._views(frame, thorough=False):
                break
            while self._find(frames, view):
                pass

    def _next_view(self, frame: Frame) -> View:
        """Each in turn, but the likely ones on every other look."""
        turn, unlikely = divmod(next(self._turn), 2)
        likely, every = views(*frame.picture.shape[1::-1], False), self._views(frame, thorough=not frame.bodies)
        if every == likely:
            return likely[(2 * turn + unlikely) % len(likely)]
        choices = every[len(likely) :] if unlikely else likely
        return choices[turn % len(choices)]

    def _follow(self, frame: Frame, last: Frame) -> None:
        frame.bodies = {run: tracker.track(frame.picture) for run, tracker in self._following.items()}
        lost = {run for run, body in frame.bodies.items() if not was_seen(body)}
        for pair in combinations([run for run in frame.bodies if run not in lost], 2):
            if figure.separation(*(frame.points(frame.bodies[run]) for run in pair)) < _SAME_REACHES:
                # One tracker has slid onto the other's person: the one that moved more.
                moves = {run: np.abs(frame.bodies[run].image - last.bodies[run].image)[..., :2].mean() for run in pair}
                lost.add(max(pair, key=moves.__getitem__))
        for run in sorted(lost):
            del frame.bodies[run], self._following[run]
            self._losses.append(_Loss(frame.time, View.around(last.points(last.bodies[run]), frame.picture)))

    def _look_for_lost(self, frames: deque[Frame]) -> None:
        for loss in list(self._losses):
            since = frames[-1].time - loss.time
            if since >= loss.looks * _LOST_LOOK_S:
                loss.looks += 1
                # A figure that was lost in a turn may be any way up by now.
                view = loss.view if loss.looks % 2 else replace(loss.view, turns=(loss.looks // 2 - 1) % 4)
                if self._find(frames, view) or since > _LOST_S:
                    self._losses.remove(loss)

    def _find(self, frames: deque[Frame], view: View) -> bool:
        """Look through one view for somebody new, and start following them."""
        frame = frames[-1]
        known = frame.figures()
        if len(known) >= (_MOST_OF_EVERYBODY if self._everybody else _MOST_FIGURES):
            return False
        rest = covered(frame.picture, known)
        points = self._scout.look(rest, view)
        if points is None or not frame.is_new(points, rest):
            return False
        if not self._everybody and any(figure.reach(points) < _LEAST_SIZE_SHARE * figure.reach(one) for one in known):
            return False
        tracker = BodyTracker(self._scout.network, Crop.around(points))
        body = self._lock(tracker, frame, rest)
        if body is None:
            return False
        run = next(self._runs)
        self._trace_back(copy(tracker), run, frames, body)
        frame.bodies[run], self._following[run] = body, tracker
        return True

    def _lock(self, tracker: BodyTracker, frame: Frame, rest: Array) -> Body | None:
        """Let the tracker settle on the figure that the scout saw, as it does over frames."""
        readings = []
        for picture in (rest, frame.picture, frame.picture):
            readings.append(body := tracker.track(picture))
            if not was_seen(body):
                return None
        before, points = (frame.points(reading) for reading in readings[1:])
        steady = np.median(np.linalg.norm(points - before, axis=1)) < _WOBBLE_REACHES * figure.reach(points)
        sure = np.sort(body.confidence[0])[-8:].mean() > _LEAST_CONFIDENCE
        return body if steady and sure and frame.is_new(points, rest) else None

    def _trace_back(self, tracker: BodyTracker, run: int, frames: deque[Frame], found: Body) -> None:
        """Follow a new figure back through the shot's earlier frames."""
        assert self._shot_start is not None
        earlier = [frame for frame in frames if frame.time >= self._shot_start][-2::-1]
        for frame in earlier:
            body = tracker.track(frame.picture)
            # Before somebody walked in, the tracker would go on with whatever is at the picture's edge.
            faded = body.confidence[0, SHOULDER].max() < _SEEN < found.confidence[0, SHOULDER].max()
            if faded or not was_seen(body) or frame.holds(frame.points(body)):
                break
            frame.bodies[run] = body
