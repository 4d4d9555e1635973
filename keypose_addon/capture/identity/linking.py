"""Who is who: runs of tracked frames are cut where a tracker may have changed person, then gathered into people."""

import heapq
from dataclasses import dataclass
from itertools import combinations, pairwise, permutations

import numpy as np

from ...arrays import Array
from .. import figure
from ..chunk import Track, points_of
from ..data import Capture, joined, select_frames
from .appearance import difference, mean_looks

_SEAM_REACHES = 0.25  # runs that meet this closely from one frame to the next are one
_LINGER_S, _LINGER_REACHES = 0.5, 0.7  # how long a failing tracker holds on, and how far from its person
_CROSSING_REACHES = 0.4  # figures this close may exchange their trackers
_UNLIKE_LEVELS = 20.0  # of looks.difference: one person's runs differ by less, and most strangers' by more
_LOOK_WINDOW_S = 0.4  # before and after a frame, to see a change of clothes in it
_MOTION_WINDOW_S = 0.4  # at the end of a run, from which its course is continued
_COURSE_REACHES = 0.3  # how well a course can be continued; as much again for each second unseen
_MEMORY_S = 2.0  # over an absence of this order, place stops telling who somebody is
_UNBROKEN = 0.75  # a continuity from which only a better match parts two runs: people look different as they turn
_GLIMPSE_S, _GLIMPSE_CONTINUITY = 1.0, 0.1  # a briefer run joins only what it is near to, in place and time
_CUT_ALLOWANCE = 0.5  # of the look limit: another shot has other light


@dataclass(frozen=True)
class _Figure:
    """One or more runs taken to be one person."""

    runs: tuple[Track, ...]
    frames: Array
    centres: Array
    reaches: Array
    look: Array


def identify(runs: list[Track], clip: Capture) -> list[Track]:
    """One track for each person. `clip` gives the times, the picture's size and the cuts."""
    runs = list(runs)
    for one, other in permutations(range(len(runs)), 2):
        runs[one] = _until_relieved(runs[one], runs[other], clip)
    breaks = [set(_changes_of_look(run, clip)) for run in runs]
    for (one, first), (other, second) in combinations(enumerate(runs), 2):
        crossings = _crossings(first, second, clip)
        breaks[one].update(crossings)
        breaks[other].update(crossings)
    pieces = [piece for run, frames in zip(runs, breaks, strict=True) for piece in _split(run, frames)]
    return [_as_one(found.runs) for found in _gather(pieces, clip)]


def _as_one(runs: tuple[Track, ...]) -> Track:
    whole = joined(runs, [len(run.frames) for run in runs])
    return select_frames(whole, np.argsort(whole.frames))


def join_seams(tracks: list[Track], clip: Capture) -> list[Track]:
    """Undo the cutting into chunks."""
    chains: list[list[Track]] = []
    ending: dict[int, list[list[Track]]] = {}
    for track in sorted(tracks, key=lambda track: track.frames[0]):
        before = [] if clip.times[track.frames[0]] in clip.cuts else ending.get(track.frames[0] - 1, [])
        first = points_of(track, clip)[0]
        near = [
            index
            for index, chain in enumerate(before)
            if figure.separation(points_of(chain[-1], clip)[-1], first) < _SEAM_REACHES
        ]
        if len(near) == 1:
            chain = before.pop(near[0])
        else:
            chains.append(chain := [])
        chain.append(track)
        ending.setdefault(track.frames[-1], []).append(chain)
    return [_as_one(tuple(chain)) for chain in chains]


def _until_relieved(run: Track, relief: Track, clip: Capture) -> Track:
    """A failing tracker lingers for a moment after a new one has found its person. Drop those frames."""
    if not run.frames[0] < relief.frames[0] <= run.frames[-1] < relief.frames[-1]:
        return run
    first = int(np.searchsorted(run.frames, relief.frames[0]))
    brief = clip.times[run.frames[-1]] - clip.times[relief.frames[0]] < _LINGER_S
    near = figure.separation(points_of(run, clip)[first], points_of(relief, clip)[0]) < _LINGER_REACHES
    return select_frames(run, slice(first)) if brief and near else run


def _peaks(values: Array, above: float) -> list[int]:
    """The highest place in each stretch of values above a level."""
    edges = np.flatnonzero(np.diff(values > above, prepend=False, append=False)).reshape(-1, 2)
    return [start + int(values[start:stop].argmax()) for start, stop in edges]


def _changes_of_look(run: Track, clip: Capture) -> Array:
    times = clip.times[run.frames]
    starts, stops = np.searchsorted(times, [times - _LOOK_WINDOW_S, times + _LOOK_WINDOW_S])
    here = np.arange(len(times))
    changes = difference(mean_looks(run.looks, starts, here), mean_looks(run.looks, here, stops))
    return run.frames[_peaks(changes, _UNLIKE_LEVELS)]


def _crossings(first: Track, second: Track, clip: Capture) -> Array:
    """The frames at which two runs come closest."""
    if first.frames[0] > second.frames[-1] or second.frames[0] > first.frames[-1]:
        return np.empty(0, int)
    frames, in_first, in_second = np.intersect1d(first.frames, second.frames, return_indices=True)
    gaps = figure.separation(points_of(first, clip)[in_first], points_of(second, clip)[in_second])
    return frames[_peaks(-gaps, -_CROSSING_REACHES)]


def _split(run: Track, frames: set[int]) -> list[Track]:
    edges = sorted({0, len(run.frames), *np.searchsorted(run.frames, list(frames))})
    return [select_frames(run, slice(start, stop)) for start, stop in pairwise(edges)]


def _figure(runs: tuple[Track, ...], clip: Capture) -> _Figure:
    frames = np.concatenate([run.frames for run in runs])
    order = np.argsort(frames)
    points = np.concatenate([points_of(run, clip) for run in runs])[order]
    look = mean_looks(np.concatenate([run.looks for run in runs]), 0, len(frames))
    return _Figure(runs, frames[order], figure.centre(points), figure.reach(points), look)


def _gather(runs: list[Track], clip: Capture) -> list[_Figure]:
    """Merge the likeliest pair again and again, so that a sure match rules out the doubtful ones."""
    figures: dict[int, _Figure] = {}
    matches: list[tuple[float, int, int]] = []

    def add(key: int, new: _Figure) -> None:
        for other_key, other in figures.items():
            if (cost := _mismatch(new, other, clip)) is not None:
                heapq.heappush(matches, (cost, other_key, key))
        figures[key] = new

    for key, run in enumerate(runs):
        add(key, _figure((run,), clip))
    key = len(runs)
    while matches:
        _, one, other = heapq.heappop(matches)
        if one in figures and other in figures:
            add(key := key + 1, _figure(figures.pop(one).runs + figures.pop(other).runs, clip))
    return list(figures.values())


def _mismatch(first: _Figure, second: _Figure, clip: Capture) -> float | None:
    """Lower for a likelier match; None for two different people."""
    frames = np.concatenate([first.frames, second.frames])
    order = np.argsort(frames, kind="stable")
    if not np.diff(frames[order]).all():  # seen at the same time
        return None
    continuities, allowance, unbroken = [], 0.0, False
    for handover in np.flatnonzero(np.diff(order < len(first.frames))):
        last, next_ = frames[order[handover : handover + 2]]
        if any(clip.times[last] < cut <= clip.times[next_] for cut in clip.cuts):
            allowance = _CUT_ALLOWANCE
            continue
        leaving, coming = (first, second) if order[handover] < len(first.frames) else (second, first)
        continuities.append(_continuity(leaving, last, coming, next_, clip.times))
        unbroken |= next_ == last + 1 and _step(leaving, last, coming, next_) < _SEAM_REACHES
    continuity = max(continuities, default=0.0)
    cost = float(difference(first.look, second.look)) / _UNLIKE_LEVELS - continuity
    if unbroken or continuity > _UNBROKEN:
        return cost
    # A glimpse, such as a head at the picture's edge, looks like anybody, and would link strangers.
    glimpse = min(np.ptp(clip.times[one.frames]) for one in (first, second)) < _GLIMPSE_S
    may_match = allowance or not glimpse or continuity > _GLIMPSE_CONTINUITY
    return cost if may_match and cost < 1 + allowance else None


def _step(leaving: _Figure, last: int, coming: _Figure, next_: int) -> float:
    """In reaches, from one figure's frame to the other's."""
    end, start = np.searchsorted(leaving.frames, last), np.searchsorted(coming.frames, next_)
    return float(np.linalg.norm(coming.centres[start] - leaving.centres[end]) / leaving.reaches[end])


def _continuity(leaving: _Figure, last: int, coming: _Figure, next_: int, times: Array) -> float:
    """From 0 to 1: how well one figure carries on the other's course and speed."""
    gap = times[next_] - times[last]
    if gap > 2 * _MEMORY_S:
        return 0.0
    end, speed, reach = _course(leaving, times, times[last], -_MOTION_WINDOW_S)
    start, next_speed, next_reach = _course(coming, times, times[next_], _MOTION_WINDOW_S)
    miss = np.linalg.norm(start - end - (speed + next_speed) / 2 * gap) + abs(reach - next_reach) / 2
    swerve = np.linalg.norm(speed - next_speed) * _MOTION_WINDOW_S / 4
    spread = max(reach, next_reach) * _COURSE_REACHES * (1 + gap)
    return float(np.exp(-gap / _MEMORY_S - (miss**2 + swerve**2) / spread**2 / 2))


def _course(found: _Figure, times: Array, time: float, window: float) -> tuple[Array, Array, float]:
    """Place, velocity and size at `time`, from the frames within `window` seconds after it (before, if negative)."""
    since = times[found.frames] - time
    near = (since / window >= 0) & (since / window <= 1)
    since, centres = since[near], found.centres[near]
    # The added term draws the speed of a run of a frame or two, which is mostly noise, toward zero.
    speed = (since - since.mean()) @ centres / (since.var() * len(since) + (window / 10) ** 2)
    return centres.mean(0) - speed * since.mean(), speed, float(np.median(found.reaches[near]))
