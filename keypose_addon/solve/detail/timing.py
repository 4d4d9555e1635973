"""Everything that head, hands and face need of time, once for a whole clip and once for frames as they come."""

from collections import deque
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from ...arrays import Array, resample
from ..smoothing import follow_share, ramp

_BRIDGED_S = 0.3  # what is lost for no longer than twice this is carried straight across
_GLIMPSE_S = 0.15  # the detectors' false alarms are shorter
_GAP_WEIGHT = 0.03  # holds a gap near the line between its ends, so that it cannot overshoot
_ARRIVAL_S = 0.08  # time constant with which something newly found takes over in live capture
_HALF_LAG_SPEED = 1.5  # units a second at which the live lag halves, so that quick moves stay sharp
_MEMORY_S, _REMEMBER_EVERY_S = 30.0, 0.2
_SETTLE_S = 0.3  # time constant with which live capture adopts what it has newly learned


def without_glimpses(seen: Array, times: Array) -> Array:
    """`seen` without the false alarms: brief sightings with no other near them in time."""
    found = np.flatnonzero(seen)
    if len(found) == 0 or times[-1] - times[0] < 4 * _BRIDGED_S:
        return seen
    kept, step = np.zeros_like(seen), np.median(np.diff(times))
    for run in np.split(found, np.flatnonzero(np.diff(times[found]) > 2 * _BRIDGED_S) + 1):
        kept[run] = len(run) * step >= _GLIMPSE_S
    return kept


class Timing(Protocol):
    """`name` tells the signals apart. `values` is T x D and `trust` is T, 0 where the values mean nothing."""

    times: Array
    carried: dict[str, Array]  # what a frame-by-frame loop hands on to the next frame

    def follow(self, name: str, values: Array, trust: Array, lag_s: float) -> Array:
        """The values without jitter quicker than `lag_s`, and carried through gaps. 0 if never seen."""

    def presence(self, name: str, trust: Array, ease_s: float) -> Array:
        """T: 1 while seen and through short gaps, easing to 0 over `ease_s` in long ones."""

    def known(self, name: str, values: Array, trust: Array) -> tuple[Array, float]:
        """The rows that there are to learn from, and the seconds that they span."""

    def settle(self, name: str, learned: Array) -> Array:
        """Something learned from `known`, made safe to use: it never changes with a jolt."""


class WholeClip:
    def __init__(self, times: Array, smoothing: float) -> None:
        self.times, self._smoothing = times, smoothing
        self.carried: dict[str, Array] = {}
        self._step = float(np.median(np.diff(times))) if len(times) > 1 else 0.0

    def follow(self, name: str, values: Array, trust: Array, lag_s: float) -> Array:
        times, seen = self.times, trust > 0
        if not seen.any():
            return np.zeros(values.shape)
        filled = resample(values[seen], times[seen], times)
        if len(times) < 3 or not lag_s * self._smoothing:
            return filled
        # Least squares with a price on acceleration: no lag, and peaks keep their height.
        steps = np.maximum(np.diff(times), self._step / 10)
        before, after = 2 / (steps[:-1] + steps[1:]) / np.stack([steps[:-1], steps[1:]])
        bend = sparse.diags([before, -before - after, after], [0, 1, 2], (len(times) - 2, len(times)))
        price = bend.T @ bend * (lag_s * self._smoothing) ** 4
        weights = np.maximum(trust, _GAP_WEIGHT)
        bands = np.stack([np.pad(price.diagonal(k), (0, k)) for k in range(3)])
        bands[0] += weights
        return solveh_banded(bands, filled * weights[:, None], lower=True)

    def presence(self, name: str, trust: Array, ease_s: float) -> Array:
        times, seen = self.times, trust > 0
        last = np.maximum.accumulate(np.where(seen, times, -np.inf))
        coming = np.minimum.accumulate(np.where(seen, times, np.inf)[::-1])[::-1]
        away = np.minimum(times - last, coming - times)
        return np.where(coming - last <= 2 * _BRIDGED_S, 1.0, ramp(away, ease_s, 0.0))

    def known(self, name: str, values: Array, trust: Array) -> tuple[Array, float]:
        return values[trust > 0], float((trust > 0).sum() * self._step)

    def settle(self, name: str, learned: Array) -> Array:
        return learned


class AsItComes:
    """Set `times` to each new frame's one time. Nothing later than that frame is used."""

    def __init__(self, smoothing: float) -> None:
        self.times, self._smoothing = np.zeros(1), smoothing
        self.carried: dict[str, Array] = {}
        self._followed: dict[str, tuple[float, Array]] = {}
        self._last_seen: dict[str, float] = {}
        self._memory: dict[str, deque[tuple[float, Array]]] = {}

    def _approach(self, name: str, target: Array, lag_s: Array | float) -> Array:
        then, value = self._followed.get(name, (-np.inf, target))
        value = value + (target - value) * follow_share(min(max(self.times[0] - then, 0), _MEMORY_S), lag_s)
        self._followed[name] = (self.times[0], value)
        return value

    def follow(self, name: str, values: Array, trust: Array, lag_s: float) -> Array:
        if name not in self._followed:
            return self._approach(name, values, 0.0) if trust[0] > 0 else np.zeros(values.shape)
        then, value = self._followed[name]
        if not trust[0] > 0:
            return self._approach(name, value, 0.0)
        speed = np.abs(values - value) / max(self.times[0] - then, 1e-3)
        lag = 2 * lag_s * self._smoothing / trust[0]
        return self._approach(name, values, np.maximum(lag / (1 + speed / _HALF_LAG_SPEED), lag / 3))

    def presence(self, name: str, trust: Array, ease_s: float) -> Array:
        if trust[0] > 0:
            self._last_seen[name] = self.times[0]
        away = self.times - self._last_seen.get(name, -np.inf)
        return self._approach(f"{name} presence", ramp(away, _BRIDGED_S + ease_s, _BRIDGED_S), _ARRIVAL_S)

    def known(self, name: str, values: Array, trust: Array) -> tuple[Array, float]:
        memory = self._memory.setdefault(name, deque(maxlen=round(_MEMORY_S / _REMEMBER_EVERY_S)))
        if trust[0] > 0 and (not memory or self.times[0] - memory[-1][0] >= _REMEMBER_EVERY_S):
            memory.append((self.times[0], values[0]))
        rows = np.array([row for _, row in memory]).reshape(-1, values.shape[1])
        return rows, max(len(rows) - 1, 0) * _REMEMBER_EVERY_S

    def settle(self, name: str, learned: Array) -> Array:
        return self._approach(f"{name} learned", learned, _SETTLE_S)
