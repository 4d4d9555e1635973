"""A stretch of a capture made ready for fitting: repaired, weighted, and on an even grid of times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, sparse

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body
from ...settings import Settings
from .. import lifting
from ..aiming import SEEN
from ..smoothing import ramp
from .repair import repaired_order

FIT_FPS = 30.0  # bodies hold little above 10 Hz, so faster footage is averaged down to about this
HIDDEN_TRUST = 0.2  # in a view of the whole body, the tracker's guess at a hidden limb beats no guess
_BRIDGED_S = 0.5  # a part that is lost for less than this is bridged, and one found for less is ignored
_EASE_S = 0.15  # spread of the change between a tracked part and its rest


@dataclass(frozen=True)
class Sightings:
    """V counts the independent looks at the footage. Where a weight is 0 the value is finite but means nothing."""

    times: Array  # T, evenly spaced
    step: float  # seconds between frames
    pixels: Array  # V x T x 33 x 2, from the middle of the picture, x right and y up
    weights: Array  # V x T x 33
    depths: Array  # V x T x 33, metres beyond the hips along the line of sight
    depth_weights: Array  # V x T x 33
    scale: Array  # T, rough metres per pixel at the body
    legs_seen: Array  # T in 0..1
    arms_seen: Array  # T x 2 x 2 in 0..1: left and right, elbow and wrist

    def mean(self, values: Array) -> Array:
        """The weighted mean over the looks of V x T x 33 x ... values."""
        weights = (self.weights + 1e-6).reshape(self.weights.shape + (1,) * (values.ndim - 3))
        return (values * weights).sum(0) / weights.sum(0)


def blur(values: Array, spread_s: float, step: float, order: int = 0) -> Array:
    """Gaussian smoothing along the frames, with no lag."""
    return ndimage.gaussian_filter1d(values.astype(float), max(spread_s / step, 1e-3), 0, order, mode="nearest")


def bridge(values: Array, known: Array) -> Array:
    """T x K x ... values, with those that are not `known` (T x K) drawn straight across from their neighbours."""
    flat = values.reshape(*known.shape, -1).copy()
    for column in np.flatnonzero(~known.all(0)):
        frames = np.flatnonzero(known[:, column])
        for series in flat[:, column].T:
            series[:] = np.interp(np.arange(len(series)), frames, series[frames]) if len(frames) else 0
    return flat.reshape(values.shape)


def _grid(times: Array) -> tuple[Array, float]:
    if len(times) == 1:
        return times, 1 / FIT_FPS
    spacing = float(np.median(np.diff(times)))
    spacing *= max(round(1 / FIT_FPS / spacing), 1)
    grid, step = np.linspace(times[0], times[-1], max(round((times[-1] - times[0]) / spacing), 1) + 1, retstep=True)
    return grid, float(step)


def _tent(times: Array, grid: Array, step: float) -> sparse.csr_matrix:
    """Shares each frame between the two grid times around it."""
    place = np.clip((times - grid[0]) / step, 0, len(grid) - 1)
    before, frames = np.floor(place).astype(int), np.arange(len(times))
    rows = np.concatenate([before, np.minimum(before + 1, len(grid) - 1)])
    shares = np.concatenate([1 - (place - before), place - before])
    return sparse.csr_matrix((shares, (rows, np.tile(frames, 2))), (len(grid), len(times)))


def _resampled(tent: sparse.csr_matrix, values: Array, weights: Array) -> tuple[Array, Array]:
    """T x K x C values and their T x K weights on the grid."""
    finite = np.isfinite(values).all(-1)
    pull = (weights + 1e-3) * finite  # points of no weight still give a place to start from
    total = tent @ pull
    sums = tent @ (np.nan_to_num(values) * pull[..., None]).reshape(len(values), -1)
    means = sums.reshape(*total.shape, -1) / np.maximum(total, 1e-12)[..., None]
    count = np.maximum(tent @ np.ones((len(values), 1)), 1e-3)
    return bridge(means, total > 1e-6), tent @ (weights * finite) / count


def _in_view(confidence: Array, step: float) -> Array:
    window = 2 * round(_BRIDGED_S / step) + 1
    steady = ndimage.median_filter(confidence, (window, *[1] * (confidence.ndim - 1)), mode="reflect")
    return blur(ramp(steady, *SEEN), _EASE_S, step)


def _one_look(times: Array, body: Body, size: tuple[int, int], stretch: float) -> tuple[Array, Array, Array, Array]:
    """Pixels with depth in metres as the third axis, trust, whether inside the picture, and scale."""
    pixels = lifting.centred_pixels(body, size)
    scale = lifting.metres_per_pixel(body, pixels)
    metres = (pixels - lifting.middle(pixels, lm.HIP)[:, None]) * scale[:, None, None]
    metres[..., 2] = pixels[..., 2] = lifting.depths(body, pixels, scale, stretch)
    order, signs = repaired_order(times, metres)
    frames = np.arange(len(times))[:, None]
    pixels = pixels[frames, order] * (1, -1, 1)
    pixels[..., 2] *= signs[:, None]
    return pixels, lifting.trust(body)[frames, order], lifting.in_picture(body)[frames, order], scale


def sight(times: Array, looks: Sequence[Body], size: tuple[int, int], settings: Settings) -> Sightings:
    grid, step = _grid(times)
    tent = _tent(times, grid, step)
    columns = []
    for body in looks:
        points, trust, inside, scale = _one_look(times, body, size, settings.depth_stretch)
        pixels, weights = _resampled(tent, points[..., :2], trust)
        depths, has_depth = _resampled(tent, points[..., 2:], np.ones_like(trust))
        scales, has_scale = _resampled(tent, scale[:, None, None], np.ones((len(times), 1)))
        inside = tent @ inside / np.maximum(tent @ np.ones((len(times), 1)), 1e-3)
        columns.append((pixels, weights, depths[..., 0], has_depth, inside, scales[:, 0, 0], has_scale[:, 0] + 1e-6))
    pixels, weights, depths, has_depth, inside, scales, has_scale = map(np.array, zip(*columns, strict=True))

    legs_seen = _in_view(weights.max(0)[:, [lm.KNEE, lm.ANKLE]].max(2).min(1), step)
    weights = np.maximum(weights, HIDDEN_TRUST * inside * legs_seen[:, None])
    arm_points = np.array([lm.ELBOW, lm.WRIST]).T
    arms_seen = np.maximum(
        _in_view(weights.max(0)[:, arm_points], step),
        legs_seen[:, None, None] * _in_view(inside.max(0)[:, arm_points], step),
    )
    weights[..., arm_points] *= arms_seen
    weights[..., lm.KNEE[0] :] *= legs_seen[:, None]
    scale = np.average(scales, 0, has_scale)
    return Sightings(grid, step, pixels, weights, depths, weights * has_depth, scale, legs_seen, arms_seen)
