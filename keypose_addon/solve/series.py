"""Series over frames: smoothing them, weighing outliers, bridging gaps, and putting them on an even grid."""

import numpy as np
from scipy import ndimage, sparse

from ..arrays import Array

_STRAY_SHARE = 1e-3  # of a frame: less than this is the rounding of its time


def blur(values: Array, spread_s: float, step: float, order: int = 0) -> Array:
    """Gaussian smoothing along the frames, with no lag."""
    return ndimage.gaussian_filter1d(values.astype(float), max(spread_s / step, 1e-3), 0, order, mode="nearest")


def robust(spreads_squared: Array, outlier: float) -> Array:
    """Cauchy's weight: an error of `outlier` spreads counts half, and far larger ones hardly at all."""
    return 1 / (1 + spreads_squared / outlier**2)


def bridge(values: Array, known: Array) -> Array:
    """T x ... x C values, drawn straight across where they are not `known` (T x ...), and 0 where they never are."""
    if known.all():
        return values
    count = len(values)
    flat, known = np.where(known[..., None], values, 0).reshape(count, -1, values.shape[-1]), known.reshape(count, -1)
    frames = np.arange(count)[:, None]
    last = np.maximum.accumulate(np.where(known, frames, -1))
    coming = np.minimum.accumulate(np.where(known, frames, count)[::-1])[::-1]
    frame, column = np.nonzero(~known & known.any(0))
    before, after = last[frame, column], coming[frame, column]
    before, after = np.where(before < 0, after, before), np.where(after == count, before, after)
    share = ((frame - before) / np.maximum(after - before, 1))[:, None]
    flat[frame, column] = flat[before, column] + (flat[after, column] - flat[before, column]) * share
    return flat.reshape(values.shape)


class Grid:
    """Even times that span some frames, at about their own rate or a whole fraction of it."""

    def __init__(self, times: Array, most_fps: float) -> None:
        self.times, self.step = times, 1 / most_fps
        if len(times) > 1:
            spacing = float(np.median(np.diff(times)))
            spacing *= max(round(1 / most_fps / spacing), 1)
            self.times = np.linspace(times[0], times[-1], max(round((times[-1] - times[0]) / spacing), 1) + 1)
            self.step = float(self.times[1] - self.times[0])
        # Each frame is shared between the two grid times around it.
        place = np.clip((times - times[0]) / self.step, 0, len(self.times) - 1)
        before, frames = np.floor(place).astype(int), np.arange(len(times))
        rows = np.concatenate([before, np.minimum(before + 1, len(self.times) - 1)])
        shares = np.concatenate([1 - (place - before), place - before])
        self._tent = sparse.csr_matrix((shares, (rows, np.tile(frames, 2))), (len(self.times), len(times)))

    def mean(self, values: Array) -> Array:
        """The values of the frames around each time, without those that are NaN; NaN where that leaves none."""
        flat = values.reshape(len(values), -1)
        total = self._tent @ np.isfinite(flat).astype(float)
        means = self._tent @ np.where(np.isfinite(flat), flat, 0) / np.where(total > _STRAY_SHARE, total, np.nan)
        return means.reshape(-1, *values.shape[1:])
