"""What a person looks like: the colours of their clothes and hair, by which they are told from others."""

import numpy as np

from ...arrays import Array
from .. import landmarks as lm

_ALONG = np.linspace(0.15, 0.85, 8)[:, None, None]
_LIGHTNESS_WEIGHT = 0.5  # shadows and exposure change lightness more than they change hue
PARTS = 6


def _samples(points: Array) -> Array:
    """Places on each part, 6 x 16 x 2, with left and right pooled."""
    shoulders, hips, ears = (points[list(pair)] for pair in (lm.SHOULDER, lm.HIP, lm.EAR))
    elbows, knees, ankles = (points[list(pair)] for pair in (lm.ELBOW, lm.KNEE, lm.ANKLE))
    chest, belly = ((pair + pair.mean(0)) / 2 for pair in (shoulders, hips))
    waist = (chest + belly) / 2
    crown = ears.mean(0) + (ears.mean(0) - shoulders.mean(0)) * 0.4
    lines = ((ears, crown), (chest, waist), (waist, belly), (shoulders, elbows), (hips, knees), (knees, ankles))
    return np.stack([(start + (end - start) * _ALONG).reshape(-1, 2) for start, end in lines])


def look_of(picture: Array, points: Array) -> Array:
    """Each part's colour as lightness, red against green and yellow against blue; NaN out of the picture."""
    places = np.nan_to_num(_samples(points), nan=-1.0)
    size = np.array(picture.shape[1::-1])
    inside = ((places >= 0) & (places < size)).all(-1)
    x, y = np.moveaxis(np.clip(places, 0, size - 1).astype(int), -1, 0)
    red, green, blue = np.median(picture[y, x], axis=1).T
    look = np.stack([(red + green + blue) / 3 * _LIGHTNESS_WEIGHT, red - green, (red + green) / 2 - blue], -1)
    return np.where(inside.mean(1, keepdims=True) > 0.7, look, np.nan).astype(np.float32)


def mean_looks(looks: Array, starts: Array | int, stops: Array | int) -> Array:
    """The mean look of each span of frames, by the parts that were in view."""
    totals = np.cumsum([np.nan_to_num(looks), np.isfinite(looks)], axis=1, dtype=float)
    totals = np.concatenate([np.zeros_like(totals[:, :1]), totals], axis=1)
    sums, counts = totals[:, stops] - totals[:, starts]
    return sums / np.where(counts, counts, np.nan)


def difference(first: Array, second: Array) -> Array:
    """In 8-bit levels, over the parts seen of both; 0 if there are none."""
    gaps = np.linalg.norm(first - second, axis=-1)
    return np.nansum(gaps, -1) / np.maximum(np.isfinite(gaps).sum(-1), 1)
