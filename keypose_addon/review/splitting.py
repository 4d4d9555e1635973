"""Where a long recording parts into clips: at cuts, where nobody is in view, and at pauses between movements."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..arrays import Array, mean_known
from ..capture.data import Capture, Person, seen_frames, trimmed
from ..solve.motion import Motion
from . import activity
from .activity import Activity
from .runs import runs

Span = tuple[float, float]  # the seconds of a first and a last frame

_ABSENCE_S = 1.0  # a performer who is lost for less has not left
_SHORTEST_S = 0.5  # less is no clip, and not worth trimming off either
# What goes neither this many times as far as a body at ease, nor on for this long, is a fidget.
_DELIBERATE, _DELIBERATE_S = 2.0, 1.5
# Stillness is judged over a window, so the performer has stood still for up to 0.4 s more than these.
_PAUSE_S = 0.41  # the standstill of a turn is shorter
_BREATH_S = 1.05  # the longest between two repetitions of a set, and the longest lull
_LULL = 0.2  # of the height of the movement around it: a pause is calmer
_ALIKE = 0.35  # of a movement's own range, by which a repetition of it may differ
_OTHER_POSE_M = 0.2  # some joint is this much higher or lower
_LONGEST_HOLD_S = 4.0  # beyond this, the held pose is an idle of its own
_LEAD_IN_S, _SETTLE_S = 0.2, 0.45  # added to a movement, beyond what the window adds
_IDLE_S = 2.5  # the least that is worth looping


def spans_of_person(person: Person, shot: Capture) -> list[Span]:
    """In one shot. There are none if the person is only glimpsed."""
    spans = []
    for frames in runs(shot.times, seen_frames(person), _ABSENCE_S, _SHORTEST_S):
        visit = trimmed(replace(shot, people=(person,)), frames)
        spans += _spans(activity.of_person(visit.people[0], visit), visit.times)
    return spans


def spans_of_motion(motion: Motion) -> list[Span]:
    return _spans(activity.of_motion(motion), motion.times)


def _spans(found: Activity, frame_times: Array) -> list[Span]:
    """Each movement with its lead-in and settle, and the long still stretches that this leaves."""
    times, moves = found.times, _movements(found)
    starts, ends = (np.array([times[move][end] for move in moves]) for end in (0, -1))
    starts -= _LEAD_IN_S
    edges = np.ravel([starts, np.minimum(ends + _SETTLE_S, np.append(starts, np.inf)[1:])], "F")
    edges[edges < times[0] + _SHORTEST_S], edges[edges > times[-1] - _SHORTEST_S] = times[0], times[-1]
    nearest = np.interp([times[0], *edges, times[-1]], frame_times, np.arange(len(frame_times))).round().astype(int)
    spans = [
        (start, end)
        for number, (start, end) in enumerate(pairwise(frame_times[nearest]))
        if end - start >= (_SHORTEST_S if number % 2 else _IDLE_S)
    ]
    return spans or [(frame_times[0], frame_times[-1])]


def _movements(found: Activity) -> list[slice]:
    stirring = found.amount > 1
    moves = [
        frames
        for frames in _joined(runs(found.times, stirring, _PAUSE_S), partial(_is_lull, found))
        if found.amount[frames].max() > _DELIBERATE or stirring[frames].sum() * found.step > _DELIBERATE_S
    ]
    # Holds first, so that whole squats are compared and not their halves.
    return _joined(_joined(moves, partial(_is_held, found)), partial(_is_repeated, found))


def _joined(moves: list[slice], belong_together: Callable[[slice, slice], bool]) -> list[slice]:
    joined = moves[:1]
    for move in moves[1:]:
        if belong_together(joined[-1], move):
            joined[-1] = slice(joined[-1].start, move.stop)
        else:
            joined.append(move)
    return joined


def _is_lull(found: Activity, first: slice, second: slice) -> bool:
    """Whether a gentle movement has only slackened between the two, and not stopped."""
    if found.times[second.start] - found.times[first.stop] > _BREATH_S:
        return False
    return np.median(found.amount[first.stop : second.start]) > _LULL * found.amount[first.start : second.stop].max()


def _is_held(found: Activity, first: slice, second: slice) -> bool:
    """Whether the stop between two movements is a pose that the second undoes, as at the bottom of a squat."""
    if found.times[second.start] - found.times[first.stop] > _LONGEST_HOLD_S:
        return False
    before, after = found.heights[first.start], found.heights[second.stop - 1]
    held = mean_known(found.heights[first.stop : second.start])
    return _apart(before, after) < _OTHER_POSE_M < min(_apart(before, held), _apart(held, after))


def _is_repeated(found: Activity, first: slice, second: slice) -> bool:
    """Whether the second follows soon and takes each joint as high and as low, as in a set of squats."""
    if found.times[second.start] - found.times[first.stop] > _BREATH_S:
        return False
    one, other = ([end.reduce(found.heights[move]) for end in (np.fmin, np.fmax)] for move in (first, second))
    travel = _apart(*one)
    return travel > _OTHER_POSE_M and _apart(np.array(one), np.array(other)) < _ALIKE * travel


def _apart(first: Array, second: Array) -> float:
    return float(np.nan_to_num(np.abs(first - second)).max())
