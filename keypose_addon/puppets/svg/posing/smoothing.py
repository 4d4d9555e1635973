"""Smoothing by confidence, a frame at a time."""

import numpy as np

from ....arrays import Array
from ....solve.smoothing import follow_share

_USUAL_FPS = 30.0  # at which two equally sure frames weigh the same; other rates settle in the same time
_DOUBT_S = 0.15  # time constant with which confidence falls, at the slowest


class Steadier:
    """p = (c0 p0 + c1 p1) / (c0 + c1) and c = (c0^2 + c1^2) / (c0 + c1), where 0 is the last result and 1 is new.

    Left at that, a joint that vanishes outright (c1 = 0) would keep its confidence for ever, so that also decays.
    """

    def __init__(self, strength: float = 1.0) -> None:
        self._strength = strength
        self._last: tuple[float, Array, Array] | None = None

    def __call__(self, time: float, points: Array, confidence: Array) -> tuple[Array, Array]:
        confidence = np.where(np.isnan(points), 0.0, confidence)
        if self._last:
            then, before, trusted = self._last
            elapsed = abs(time - then)
            before = np.where(np.isnan(before), points, before)
            points = np.where(np.isnan(points), before, points)
            total = trusted + confidence
            kept = np.divide(trusted, total, out=np.full(total.shape, 0.5), where=total > 0)
            kept **= elapsed * _USUAL_FPS / max(self._strength, 1e-9)
            points = points + (before - points) * kept
            kept = np.where(trusted > confidence, np.minimum(kept, 1 - follow_share(elapsed, _DOUBT_S)), kept)
            confidence = confidence + (trusted - confidence) * kept
        self._last = (time, points, confidence)
        return points, confidence

    def run(self, times: Array, points: Array, confidence: Array) -> tuple[Array, Array]:
        smoothed, trusted = zip(*map(self, times, points, confidence), strict=True)
        return np.array(smoothed), np.array(trusted)


class Holder:
    """Keeps the last values that were seen, and says how present they still are, from 1 to 0."""

    def __init__(self, fade_s: float, fades_in: bool) -> None:
        self._fade_s, self._fades_in = fade_s, fades_in
        self._last: tuple[float, Array, float] | None = None

    def run(self, times: Array, values: Array) -> tuple[Array, Array]:
        held, present = values.copy(), np.isfinite(values).all(1).astype(float)
        for frame, time in enumerate(times):
            if self._last:
                then, before, share = self._last
                held[frame] = values[frame] if present[frame] else before
                step = abs(time - then) / self._fade_s
                present[frame] = share + np.clip(present[frame] - share, -step, step if self._fades_in else 1)
            self._last = (time, held[frame], present[frame])
        return held, present
