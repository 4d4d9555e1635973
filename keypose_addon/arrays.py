"""The array type used throughout, in which NaN means not seen. Shapes are in comments: T counts frames, J joints."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def mean_known(values: Array, axis: int = 0) -> Array:
    """The mean of the finite values: NaN, without a warning, where there are none."""
    known = np.isfinite(values)
    counts = known.sum(axis)
    return np.where(known, values, 0).sum(axis) / np.where(counts, counts, np.nan)


def typical(values: Array, percentile: float = 50) -> float:
    """A percentile of the finite values; NaN if there are none."""
    known = values[np.isfinite(values)]
    return float(np.percentile(known, percentile)) if known.size else np.nan


def ranges(starts: Array, stops: Array) -> tuple[Array, Array]:
    """All the whole numbers from each start up to its stop: the pair that each belongs to, and the number."""
    counts = stops - starts
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (stops - counts.cumsum())[owners]


def resample(values: Array, times: Array, at: Array) -> Array:
    """Drawn straight from frame to frame, and held beyond the ends."""
    place = np.interp(at, times, np.arange(len(times)))
    before = place.astype(int)
    share = (place - before).reshape(-1, *[1] * (values.ndim - 1))
    return values[before] + (values[np.minimum(before + 1, len(times) - 1)] - values[before]) * share
