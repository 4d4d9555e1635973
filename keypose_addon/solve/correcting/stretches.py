"""Finding the stretches that corrections touch, solving each by itself, and putting them into their shots."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cache
from typing import Any, TypeVar

import numpy as np

from ...arrays import Array
from ...capture.data import Capture, Person, select_frames
from ...progress import Progress
from ...settings import Settings
from ...settings.corrections import Corrections
from ..cameras.reading import read_looks
from ..cameras.viewpoint import Viewpoint
from ..fit.model import Posed
from ..fit.optimise import Fit
from ..fit.scene import SHAPE
from ..fit.shot import Shot
from ..fit.sightings import sight_views
from ..learned.body_inputs import FPS
from ..learned.landmarks import Landmarks
from ..series import Grid
from .following import REACH_S
from .refitting import SETTLE_S, refit
from .rereading import reread

Part = TypeVar("Part")

_HELD_S = 0.15  # of frames that stay as they are, for the stretch to join
_MARGIN_S = REACH_S + SETTLE_S + _HELD_S


@dataclass(frozen=True)
class Stretch:
    shot: int
    corrections: Corrections


@dataclass(frozen=True)
class Solved:
    """A stretch, on the times of its shot's fit."""

    frames: slice
    view: Viewpoint
    fit: Fit
    moved: Array  # T: whether each frame differs from the uncorrected one
    changed: Array  # T x 16: whether a correction says where each joint is


def stretches_of(shots: Sequence[Shot], corrections: Corrections) -> list[Stretch]:
    """Corrections that are near enough to affect each other are solved together."""
    found = []
    for number, shot in enumerate(shots):
        slack = shot.seen.step / 2
        own = corrections.within(shot.seen.times[0] - slack, shot.seen.times[-1] + slack)
        spans: list[list[float]] = []
        for start, end in sorted((each.start, each.end) for each in own.entries):
            if spans and start - spans[-1][1] < 2 * (REACH_S + SETTLE_S) + _HELD_S:
                spans[-1][1] = max(spans[-1][1], end)
            else:
                spans.append([start, end])
        found += [Stretch(number, own.within(*span)) for span in spans]
    return found


def _solve(shot: Shot, looks: Sequence[Landmarks], told: Corrections, settings: Settings, progress: Progress) -> Solved:
    span = min(each.start for each in told.entries) - _MARGIN_S, max(each.end for each in told.entries) + _MARGIN_S
    frames = slice(*np.searchsorted(shot.seen.times, span))
    first, *others = (select_frames(view, frames) for view in shot.seen.views)
    fit = replace(select_frames(shot.fit, frames), scene=shot.fit.scene)
    posed, depth = Posed(fit.pose, fit.scene.numbers[SHAPE]), settings.depth_stretch / Settings.depth_stretch
    read = reread(first, select_frames(tuple(looks), frames), posed, told, depth)
    fit, moved = refit(fit, sight_views([read.view, *others]), read, told, settings.smoothing, progress)
    return Solved(frames, read.view, fit, moved, read.changed)


def solve_stretches(
    shots: Sequence[Shot],
    capture: Capture,
    person: Person,
    corrections: Corrections,
    settings: Settings,
    known: Mapping[Stretch, Solved],
    progress: Progress,
) -> dict[Stretch, Solved]:
    """Those that are `known` from before are not solved again."""

    @cache
    def looks_of(number: int) -> list[Landmarks]:
        frames = shots[number].frames
        seen = select_frames(replace(capture, people=()), frames), select_frames(replace(person, hands=None), frames)
        grid = Grid(capture.times[frames], FPS)
        return [look.each(grid.mean) for look in read_looks(*seen, settings)]

    return {
        each: known.get(each) or _solve(shots[each.shot], looks_of(each.shot), each.corrections, settings, progress)
        for each in stretches_of(shots, corrections)
    }


def _spliced(whole: Part, part: Part, solved: Solved) -> Part:
    """Any record of series over frames, with those of the stretch where that has moved."""
    values: Any = whole
    if whole is part:
        return whole
    if isinstance(values, np.ndarray):
        values = values.copy()
        values[solved.frames][solved.moved] = np.asarray(part)[solved.moved]
    elif is_dataclass(values) and not isinstance(values, type):
        names = [field.name for field in fields(values)]
        values = replace(values, **{n: _spliced(getattr(whole, n), getattr(part, n), solved) for n in names})
    return values


def corrected_shots(shots: Sequence[Shot], stretches: Mapping[Stretch, Solved]) -> list[Shot]:
    corrected = []
    for number, shot in enumerate(shots):
        (first, *others), fit = shot.seen.views, shot.fit
        for solved in (solved for stretch, solved in stretches.items() if stretch.shot == number):
            first = _spliced(first, solved.view, solved)
            fit = _spliced(fit, replace(solved.fit, scene=fit.scene), solved)
        corrected.append(shot if fit is shot.fit else Shot(shot.frames, sight_views([first, *others]), fit))
    return corrected
