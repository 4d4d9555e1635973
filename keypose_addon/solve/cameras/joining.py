"""Bringing another video of the same performance onto the first one's clock, and into its scene."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...capture.data import Capture, Person, select_frames
from ...errors import KeyposeError
from ...geometry import angle_between
from ...settings import Settings
from ..smoothing import ramp
from .reading import read_viewpoint, trunk_seen
from .sync import Match, synchronise
from .viewpoint import Viewpoint

_MOST_PEOPLE = 4  # that are tried, the most prominent first
_LEAST_FRAMES = 5
_LEAST_LIKENESS = 0.55  # two views of one take reach 0.8 or so, and different takes of one kind about 0.4
_LEAST_MOVEMENT_M = 0.015  # less is the tracker's jitter
_RIVAL_MISFIT = 1.15  # times the best one's: a repeat that fits this well might be the true one
_LEAST_ANGLE = np.radians(12)  # between two lines of sight, either way along them: nearer ones see the same
_LEAST_OWN_S = 0.3  # for which a view must see the performer, or see them alone, to add anything
_EASE_S = 0.5  # into and out of a video that starts late or ends early
SET_OFFSET = "set its offset by hand"


@dataclass(frozen=True)
class Footage:
    source: Path
    capture: Capture
    offset: float | None = None  # the second of the first video at which this one starts; None finds it


@dataclass(frozen=True)
class Joined:
    source: Path
    capture: Capture
    person: Person
    offset: float
    likeness: float  # of its movement to the first one's
    view: Viewpoint  # on the first one's times


def longest_stretch(capture: Capture, person: Person) -> slice:
    """Without a cut, from the first sight of the person to the last."""
    seen = np.flatnonzero(trunk_seen(person))
    runs = np.split(seen, np.flatnonzero(np.diff(np.searchsorted(capture.cuts, capture.times[seen], "right"))) + 1)
    run = max(runs, key=len)
    return slice(run[0], run[-1] + 1) if len(run) >= _LEAST_FRAMES else slice(0, 0)


def read_stretch(capture: Capture, person: Person, frames: slice, settings: Settings) -> Viewpoint:
    return read_viewpoint(select_frames(replace(capture, people=()), frames), select_frames(person, frames), settings)


def _performer(first: Viewpoint, footage: Footage, settings: Settings) -> tuple[Person, Viewpoint, Match]:
    found = []
    for person in footage.capture.people[:_MOST_PEOPLE]:
        if person.measured is not None:
            raise KeyposeError(footage.source, "it holds 3D points, so it is no view", "Bake it alone")
        if (frames := longest_stretch(footage.capture, person)).stop:
            view = read_stretch(footage.capture, person, frames, replace(settings, fov=0))
            match = synchronise(first, view, footage.offset)
            if footage.offset is None and match.likeness < _LEAST_LIKENESS:
                match = max(match, synchronise(first, view, by_heights=True), key=lambda each: each.likeness)
            found.append((person, view, match))
    if not found:
        raise KeyposeError(footage.source, "no body was found in it", "Leave this view out")
    return min(found, key=lambda each: (each[2].likeness < _LEAST_LIKENESS, each[2].misfit))


def _on_first_clock(first: Viewpoint, view: Viewpoint, offset: float) -> Viewpoint:
    start, end = view.times[[0, -1]] + offset
    view = replace(view, times=view.times + offset).at(first.times, first.step)
    for edge, inward, beyond in ((start, 1, start - first.times[0]), (end, -1, first.times[-1] - end)):
        if beyond > first.step:
            view = replace(view, presence=view.presence * ramp(first.times, edge, edge + inward * _EASE_S))
    return view


def sight_angle(first: Viewpoint, second: Viewpoint, hips: Array) -> float:
    """Radians between two cameras as seen from the performer, on average."""
    angles = angle_between(first.place - hips, second.place - hips)
    return float(np.average(angles, weights=first.presence * second.presence + 1e-9))


def _adds_nothing(view: Viewpoint, others: Sequence[Viewpoint]) -> str:
    """The reason, if so."""
    if view.presence.sum() * view.step < _LEAST_OWN_S:
        return "it does not show the performer during this take"
    for other in others:
        sight = angle_between(view.hips - view.place, other.hips - other.place)
        shared = view.presence * other.presence + 1e-9
        own = np.maximum(view.in_view * view.presence[:, None] - other.in_view * other.presence[:, None], 0).max(1)
        if np.average(sight, weights=shared) < _LEAST_ANGLE and own.sum() * view.step < _LEAST_OWN_S:
            return "it sees the same as another camera. Stand the cameras 45° to 135° apart"
    return ""


def join_views(first: Viewpoint, footages: Sequence[Footage], settings: Settings) -> tuple[list[Joined], list[str]]:
    """The views that add something, and warnings."""
    joined, warnings = list[Joined](), []
    for footage in footages:
        person, view, match = _performer(first, footage, settings)
        if footage.offset is None:
            if match.movement < _LEAST_MOVEMENT_M:
                cause = "the performer moves too little to tell when it starts"
                raise KeyposeError(footage.source, cause, SET_OFFSET.capitalize())
            if match.likeness < _LEAST_LIKENESS:
                raise another_take(footage.source)
        view = _on_first_clock(first, view, match.offset).moved(match.turn, np.zeros(3))
        view = view.moved(np.eye(3), np.average(first.hips - view.hips, 0, first.presence * view.presence + 1e-9))
        if reason := _adds_nothing(view, [first, *(each.view for each in joined)]):
            warnings.append(f"{footage.source.name} was left out: {reason}.")
            continue
        if match.rival and match.rival.misfit < _RIVAL_MISFIT * match.misfit:
            warnings.append(
                f"{footage.source.name}: the motion repeats. It was taken to start at {match.offset:.2f} s, "
                f"but {match.rival.offset:.2f} s fits nearly as well. If the result is wrong, {SET_OFFSET}."
            )
        likeness = match.likeness if footage.offset is None else 1.0  # somebody who stands still has none
        joined.append(Joined(footage.source, footage.capture, person, match.offset, likeness, view))
    return joined, warnings


def another_take(source: Path) -> KeyposeError:
    remedy = f"Use a video of the same performance, or {SET_OFFSET}"
    return KeyposeError(source, "it does not show the same movement as the first video", remedy)


def with_anchors(views: Sequence[Viewpoint]) -> list[Viewpoint]:
    """Fixed cameras say where the body is. Of moving ones only one may, since their paths drift apart."""
    steady = [view for view in views if not view.moves] or [view for view in views if not view.floats][:1]
    return [replace(view, floats=not any(view is each for each in steady)) for view in views]
