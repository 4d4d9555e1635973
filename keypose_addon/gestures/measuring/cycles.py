"""Whether a gesture repeats, by autocorrelation, and what one repetition looks like."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from ...arrays import Array
from ..parameters import PARAMETERS
from .series import spread

GestureType = Literal["cyclic", "dynamic", "static"]
GESTURE_TYPES = ("cyclic", "dynamic", "static")

# Spreads on the common scale of degrees. A small movement counts if it repeats closely; tracking noise does not.
_HELD, _NOISE = 12.0, 5.0
_REPEATS, _REPEATS_CLOSELY = 0.5, 0.8  # correlation with itself one period later
_AS_GOOD = 0.85  # of the best correlation: the shortest such lag is the period, and the others its multiples
_LONGEST_LAG = 0.6  # of the recording
_SHORTEST_PERIOD_S, _SHORTEST_PERIOD_FRAMES = 0.15, 3
_RIVAL = 0.5  # of the largest spread: a parameter that moves this much may carry the rhythm alone
_SAME_CYCLE = 0.7  # correlation with the most typical repetition


def _weighed(curves: Mapping[str, Array]) -> Array:
    """Parameters x frames, on one scale."""
    return np.array([values * PARAMETERS[name].say / PARAMETERS[name].step for name, values in curves.items()])


def _correlation(a: Array, b: Array) -> float:
    a, b = a - a.mean(1, keepdims=True), b - b.mean(1, keepdims=True)
    # Against the mean energy of the two, so that a ripple does not pass for a repeat of a large movement.
    return float(2 * (a * b).sum() / max((a * a).sum() + (b * b).sum(), 1e-12))


def _peaks(values: Array) -> Array:
    return 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))


def _period(series: Array, fps: float, needed: float) -> float | None:
    count = series.shape[1]
    lags = range(int(_LONGEST_LAG * count) + 1)
    likeness = np.array([_correlation(series[:, : count - lag], series[:, lag:]) for lag in lags])
    peaks = _peaks(likeness)
    # Something that repeats has been unlike itself in between.
    has_dipped = np.minimum.accumulate(likeness)[peaks] < likeness[peaks] - _REPEATS
    peaks = peaks[has_dipped & (peaks >= max(_SHORTEST_PERIOD_FRAMES, _SHORTEST_PERIOD_S * fps))]
    if not len(peaks) or likeness[peaks].max() < needed:
        return None
    good = peaks[likeness[peaks] >= _AS_GOOD * likeness[peaks].max()]
    lag = max(good[good < 1.25 * good[0]], key=lambda each: likeness[each])  # noise can split one peak
    before, at, after = likeness[lag - 1 : lag + 2]
    return float(lag + (before - after) / (2 * (before - 2 * at + after)))


def classify(curves: Mapping[str, Array], fps: float) -> tuple[GestureType, float | None]:
    """The gesture's type and, if it is cyclic, its period in frames."""
    series = _weighed(curves)
    spreads = np.array([spread(values) for values in series])
    if not len(series) or spreads.max() < _NOISE:
        return "static", None
    needed = _REPEATS if spreads.max() >= _HELD else _REPEATS_CLOSELY
    period = _period(series, fps, needed)
    for rival in np.argsort(-spreads):
        if period is None and spreads[rival] >= max(_RIVAL * spreads.max(), _NOISE):
            period = _period(series[[rival]], fps, _REPEATS_CLOSELY)
    if period:
        return "cyclic", period
    return "dynamic" if spreads.max() >= _HELD else "static", None


def cycle_starts(curves: Mapping[str, Array], period: float) -> Array:
    """Where each repetition starts that resembles the most typical one, whatever pauses come between."""
    series, width = _weighed(curves), round(period)
    starts = range(series.shape[1] - int(np.ceil(period)))
    windows = [series[:, start : start + width] for start in starts]

    def typical(start: int) -> float:
        neighbours = [windows[other] for other in (start - width, start + width) if other in starts]
        match = max((_correlation(windows[start], other) for other in neighbours), default=_REPEATS)
        seam = np.abs(series[:, start] - series[:, start + width]).max()
        return match * float(np.sqrt(windows[start].var(1).sum())) - seam / 2

    best = max(starts, key=typical)
    likeness = np.array([-1, *(_correlation(windows[best], window) for window in windows), -1])
    chosen = [best]
    for start in sorted(_peaks(likeness), key=lambda each: -likeness[each]):
        before, at, after = likeness[start - 1 : start + 2]
        if at >= _SAME_CYCLE and 1 < start < len(windows) and min(abs(start - 1 - c) for c in chosen) > period / 2:
            chosen.append(start - 1 + (before - after) / (2 * (before - 2 * at + after)))
    return np.sort(chosen)
