"""When a second camera saw what the first one saw, told from the body's movement."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from ...arrays import Array, resample
from ...capture import landmarks as lm
from ...geometry import Z, dot, frame, inverse, length, nearest_rotation
from ..learned.body_inputs import BONES, FPS, MARKS
from ..series import blur
from ..smoothing import ramp
from .epipolar import epipolar_misfit
from .viewpoint import Viewpoint

_STEP = 1 / FPS
_POSE_S = 1.5  # what changes more slowly than this is the pose, and tells no time
_SLOW_POSE_S = 4.0  # the same for somebody who sits and gestures
_JITTER_S = 0.03
_DOUBT_M = (0.15, 0.04)  # the model's doubt of a landmark, from worthless to sure
_TRAVEL_S = 0.4  # the hips' way in this long counts as one more bone
_LEAST_SHARED_S = 0.8
_SLOW_SHARED_S = 7.0  # slow risings and fallings look alike by chance for longer
_SLOW_APART_S = 1.0  # and a match that is nearer to another is the same one
_CHANCE_S = 1.0  # any two movements look alike for about this long, so a short overlap must fit better
_NEAR = 0.8  # of the best likeness: a lag with less is not looked at
_LEAST_LAGS, _LAG_SHARE = 60, 0.15  # that are looked at: so many, and this share of all
_GLANCE_FRAMES, _LOOK_FRAMES = 48, 300  # of an overlap, that judge each of them, and the finalists
_FINALISTS, _APART_S = 3, 0.25
_FINE = np.linspace(-1.5, 1.5, 7) * _STEP  # around each finalist
_UNLIKE = 0.35  # the power of what the likeness lacks, by which the misfit is multiplied
_JOINTS = 12  # the first so many marks: heels and toes are too unsure
_HIPS = [MARKS.index(hip) for hip in lm.HIP]
_STARTS, _ENDS = np.array([[MARKS.index(end) for end in bone] for bone in BONES]).T


@dataclass(frozen=True)
class Match:
    offset: float  # seconds to add to the second camera's times
    turn: Array  # from the second one's scene to the first one's
    likeness: float  # of the two movements, up to 1
    misfit: float  # metres between the pictures, raised for a poor likeness or a short overlap
    movement: float  # metres that the bones' ends commonly stray from their usual place
    rival: "Match | None" = None  # the best at another time


class _Series:
    def __init__(self, view: Viewpoint, travels: bool, by_heights: bool) -> None:
        self.times = view.times[0] + np.arange(int((view.times[-1] - view.times[0]) * FPS + 0.01) + 1) * _STEP
        view = view.at(self.times, _STEP)
        marks = view.marks @ inverse(view.turn)
        if travels:
            self.flat = view.estimate.rays[:, :_JOINTS] * np.median(view.path[:, 1])
        else:  # as a distant camera would see it that keeps up with the body
            across = frame((view.hips - view.place).mean(0), Z)[:, 1:]
            self.flat = (marks[:, :_JOINTS] - marks[:, :_JOINTS].mean(1, keepdims=True)) @ across
        sure = ramp(view.estimate.shift_doubt, *_DOUBT_M) * view.in_view[:, MARKS] * view.presence[:, None]
        way = blur(view.hips, 3 * _JITTER_S, _STEP, 1) * _TRAVEL_S / _STEP
        self.bones = np.concatenate([marks[:, _ENDS] - marks[:, _STARTS], way[:, None]], 1)
        self.weights = np.column_stack([np.minimum(sure[:, _STARTS], sure[:, _ENDS]), sure[:, _HIPS].min(1) * travels])
        self.sure, weights = sure[:, :_JOINTS], self.weights[..., None]
        pose_s = _SLOW_POSE_S if by_heights else _POSE_S
        usual = blur(self.bones * weights, pose_s, _STEP) / (blur(weights, pose_s, _STEP) + 1e-6)
        self.moves = blur(self.bones - usual, _JITTER_S, _STEP) * (Z if by_heights else 1)


def _sums(first: Array, second: Array) -> Array:
    """For T x bones x N series: the N x N sums of their products, at each lag from the most negative."""
    count = len(first) + len(second) - 1
    size = fft.next_fast_len(count, True)
    return fft.irfft(inverse(fft.rfft(first, size, 0)) @ fft.rfft(second[::-1], size, 0), size, 0)[:count]


def _likenesses(first: _Series, second: _Series) -> tuple[Array, Array]:
    """At each lag: the movements' correlation once the poses are turned alike, and the seconds that both see."""
    a, b = first.weights[..., None], second.weights[..., None]
    turns = nearest_rotation(_sums(a * first.bones, b * second.bones) + 1e-9 * np.eye(3))
    together = (turns * _sums(a * first.moves, b * second.moves)).sum((1, 2))
    own, other = (dot(each.moves, each.moves)[..., None] for each in (first, second))
    shared = _sums(a.max(1, keepdims=True), b.max(1, keepdims=True))[:, 0, 0] * _STEP
    return together / np.sqrt(np.abs(_sums(a * own, b) * _sums(a, b * other))[:, 0, 0] + 1e-9), shared


def _overlap(first: _Series, second: _Series, offset: float, most: int) -> tuple[Array, Array]:
    """Some of the first one's frames that the second one has too, and their times in that."""
    times = first.times - offset
    both = np.flatnonzero((times > second.times[0] - _STEP / 2) & (times < second.times[-1] + _STEP / 2))
    both = both[:: len(both) // most + 1]
    return both, times[both]


def _misfit(first: _Series, second: _Series, offset: float, most: int) -> float:
    frames, times = _overlap(first, second, offset, most)
    if not len(frames):
        return np.inf
    flat, sure = (resample(each, second.times, times) for each in (second.flat, second.sure))
    return epipolar_misfit(first.flat[frames], flat, first.sure[frames] * sure + 1e-6)


def _match(first: _Series, second: _Series, offset: float, misfit: float) -> Match:
    frames, times = _overlap(first, second, offset, len(first.times))
    if not len(frames):
        return Match(offset, np.eye(3), 0.0, np.inf, 0.0)
    bones, moves, weights = (
        resample(each, second.times, times) for each in (second.bones, second.moves, second.weights)
    )
    weights = weights * first.weights[frames] + 1e-9
    turn = nearest_rotation(np.einsum("tb,tbi,tbj->ij", weights, first.bones[frames], bones))
    ours, theirs = first.moves[frames], moves @ turn.T
    own, other, together = (
        np.average(dot(*pair), weights=weights) for pair in ((ours, ours), (theirs, theirs), (ours, theirs))
    )
    movement = np.average(np.minimum(length(ours), length(theirs)), weights=weights)
    return Match(offset, turn, float(together / np.sqrt(own * other + 1e-12)), misfit, float(movement))


def synchronise(first: Viewpoint, second: Viewpoint, offset: float | None = None, by_heights: bool = False) -> Match:
    """The best match, or the one at a given offset.

    The likeness of the movements in 3D finds the lags that are possible. It cannot tell one repeat from the next, nor
    a later moment of a spin from a camera further round. The pictures' geometry can, so that chooses among them.
    `by_heights` compares only what rises and falls, which both cameras see even where their depths are poor.
    """
    a, b = (_Series(view, not (first.moves or second.moves), by_heights) for view in (first, second))
    if offset is not None:
        return _match(a, b, offset, _misfit(a, b, offset, _LOOK_FRAMES))
    likeness, shared = _likenesses(a, b)
    offsets = a.times[0] - b.times[-1] + np.arange(len(shared)) * _STEP
    chance = 1 + _CHANCE_S / np.maximum(shared, 1e-6)
    least = _SLOW_SHARED_S if by_heights else min(_LEAST_SHARED_S, shared.max() / 2)
    if shared.max() < least:
        return Match(0.0, np.eye(3), 0.0, np.inf, 0.0)
    score = np.where(shared >= least, likeness / np.sqrt(chance), -1)
    handicap = np.sqrt(chance) * np.maximum(1 - likeness, 1e-3) ** _UNLIKE
    lags = np.argsort(-score)[: _LEAST_LAGS + int(_LAG_SHARE * len(score))]
    lags = lags[score[lags] >= min(_NEAR * score.max(), score.max())]
    glances, matches = (
        np.array([_misfit(a, b, offsets[lag], _GLANCE_FRAMES) for lag in lags]) * handicap[lags],
        list[Match](),
    )
    while len(lags) and len(matches) < _FINALISTS:
        best = offsets[lags[glances.argmin()]]
        looks = np.array([_misfit(a, b, at, _LOOK_FRAMES) for at in best + _FINE])
        looks *= np.interp(best + _FINE, offsets, handicap)
        bend, slope, _ = np.polyfit(_FINE, np.nan_to_num(looks, posinf=1), 2)
        fine = np.clip(-slope / (2 * bend), _FINE[0], _FINE[-1]) if bend > 0 else _FINE[looks.argmin()]
        matches.append(_match(a, b, float(best + fine), float(looks.min())))
        others = np.abs(offsets[lags] - best) > (_SLOW_APART_S if by_heights else _APART_S)
        lags, glances = lags[others], glances[others]
    matches.sort(key=lambda match: match.misfit)
    return replace(matches[0], rival=matches[1] if len(matches) > 1 else None)
