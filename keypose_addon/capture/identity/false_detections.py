"""Figures that the pose model reports, and that are nobody."""

import numpy as np

from ...arrays import Array
from .. import figure
from ..chunk import Track, points_of
from ..data import Capture

_LEAST_SEEN_S = 0.5  # briefer figures are mostly things that looked like a person for a moment
_HAND_REACHES = 0.7  # a real hand measures up to 0.35, even when held toward the camera
_DOUBLE_REACHES = 0.5  # between the hips of a body and its false double
_DOUBLE_SHAKE = 2.0  # times the body's; a dance partner is as close, but as steady too
_BRIEF_DOUBLE_S = 1.5
_STAYS_REACHES = 0.4
_FLICKER_M = 0.18  # off a straight course in one frame, at the mean point; people stay under 0.1 at 10 frames a second
_MOST_FLICKER_S = 5.0  # the model lets go of furniture sooner


def is_phantom(run: Track, others: list[Track], clip: Capture) -> bool:
    longer = (other for other in others if len(other.frames) > len(run.frames))
    return _is_flicker(run, clip) or any(is_double(run, other, clip) for other in longer)


def _is_flicker(run: Track, clip: Capture) -> bool:
    """A thing that stays where it is, in which the model sees another pose in every frame."""
    times = clip.times[run.frames]
    if len(times) < 3 or np.ptp(times) > min(_MOST_FLICKER_S, np.ptp(clip.times) / 2):
        return False
    points = points_of(run, clip)
    early, late = (np.median(half, axis=0) for half in np.array_split(figure.centre(points), 2))
    stays = np.linalg.norm(late - early) < _STAYS_REACHES * np.median(figure.reach(points))
    return bool(stays and _shake(run.person.body.world) > _FLICKER_M)


def _shake(points: Array) -> float:
    return float(np.median(np.linalg.norm(np.diff(points, 2, axis=0), axis=-1).mean(1))) if len(points) > 2 else 0.0


def is_lasting(track: Track, clip: Capture) -> bool:
    step = np.median(np.diff(clip.times)) if len(clip.times) > 1 else _LEAST_SEEN_S
    return bool(len(track.frames) * step >= min(_LEAST_SEEN_S, len(clip.times) * step / 2))


def is_a_hand(track: Track, clip: Capture) -> bool:
    """The pose model sees a whole figure in a hand that fills the picture."""
    if track.person.hands is None:
        return False
    sizes = np.nan_to_num(np.ptp(track.person.hands.image[..., :2] * clip.size, axis=2)).max((1, 2))
    return bool(np.median(sizes / figure.reach(points_of(track, clip))) > _HAND_REACHES)


def is_double(track: Track, other: Track, clip: Capture) -> bool:
    """Whether a figure is hardly ever apart from another: a second, false reading of the same body."""
    if track.frames[0] > other.frames[-1] or other.frames[0] > track.frames[-1]:
        return False
    _, own, others = np.intersect1d(track.frames, other.frames, return_indices=True)
    double, body = points_of(track, clip)[own], points_of(other, clip)[others]
    close = np.linalg.norm(figure.hips(double - body), axis=-1) < _DOUBLE_REACHES * figure.reach(body)
    brief = np.ptp(clip.times[track.frames]) < min(_BRIEF_DOUBLE_S, np.ptp(clip.times[other.frames]) / 2)
    return bool(close.sum() > 0.8 * len(track.frames) and (brief or _shake(double) > _DOUBLE_SHAKE * _shake(body)))
