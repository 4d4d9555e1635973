"""A stretch of a capture made ready for fitting: repaired, weighted, and on an even grid of times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body
from ...capture.figure import middle
from .. import lifting
from ..aiming import SEEN
from ..smoothing import ramp
from .guess import guess_depths
from .repair import repaired_order

FIT_FPS = 30.0  # bodies hold little above 10 Hz, so faster footage is averaged down to about this
HIDDEN_TRUST = 0.2  # in a view of the whole body, the tracker's guess at a hidden limb beats no guess
_GUESSED_DEPTH_TRUST = 0.3  # beside a tracker's own depths
_PINNED_M = 0.03  # hips that never move further than this were centred by whatever wrote the file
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
    anchored: bool  # whether what stands still in the world stands still in the data
    measured: bool  # the points are true 3D: `pixels` and `depths` are then metres, with no perspective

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
    window = 2 * min(round(_BRIDGED_S / step), (len(confidence) - 1) // 2) + 1  # SciPy 1.15 misreads a longer one
    steady = ndimage.median_filter(confidence, (window, *[1] * (confidence.ndim - 1)), mode="reflect")
    return blur(ramp(steady, *SEEN), _EASE_S, step)


class _Look(NamedTuple):
    points: Array  # T x 33 x 3: pixels right and up, and metres of depth
    trust: Array  # T x 33
    depth_trust: Array  # T x 33
    inside: Array  # T x 33, whether in the picture
    scale: Array  # T


def _filmed(times: Array, body: Body, size: tuple[int, int], stretch: float) -> _Look:
    pixels = lifting.centred_pixels(body, size)
    scale = lifting.metres_per_pixel(body, pixels)
    metres = (pixels - middle(pixels, lm.HIP)[:, None]) * scale[:, None, None]
    depths = lifting.depths(body, pixels, scale, stretch)
    has_depth = np.isfinite(depths).any()
    metres[..., 2] = pixels[..., 2] = depths if has_depth else guess_depths(metres[..., :2])
    order, signs = repaired_order(times, metres)
    frames = np.arange(len(times))[:, None]
    points = pixels[frames, order] * np.stack([np.ones_like(signs), -np.ones_like(signs), signs], 1)[:, None]
    depth_trust = np.full(order.shape, 1.0 if has_depth else _GUESSED_DEPTH_TRUST)
    return _Look(
        points, lifting.trust(body)[frames, order], depth_trust, lifting.in_picture(body)[frames, order], scale
    )


def _on_grid(look: _Look, tent: sparse.csr_matrix) -> _Look:
    flat, trust = _resampled(tent, look.points[..., :2], look.trust)
    depths, depth_trust = _resampled(tent, look.points[..., 2:], look.depth_trust)
    scale = _resampled(tent, look.scale[:, None, None], np.ones((len(look.scale), 1)))[0][:, 0, 0]
    inside = _resampled(tent, look.points[..., :2], look.inside)[1]
    return _Look(np.concatenate([flat, depths], -1), trust, depth_trust, inside, scale)


def _gathered(times: Array, looks: Sequence[_Look], anchored: bool, measured: bool) -> Sightings:
    grid, step = _grid(times)
    tent = _tent(times, grid, step)
    points, trust, depth_trust, inside, scales = map(
        np.array, zip(*(_on_grid(look, tent) for look in looks), strict=True)
    )
    # The legs count as seen while a knee and an ankle are; side on, the far leg is always doubtful.
    legs_seen = _in_view(trust.max(0)[:, [lm.KNEE, lm.ANKLE]].max(2).min(1), step)
    weights = np.maximum(trust, HIDDEN_TRUST * inside * legs_seen[:, None])
    arms = np.array([lm.ELBOW, lm.WRIST]).T
    hidden_by_the_body = legs_seen[:, None, None] * _in_view(inside.max(0)[:, arms], step)
    arms_seen = np.maximum(_in_view(trust.max(0)[:, arms], step), hidden_by_the_body)
    weights[..., arms] *= arms_seen
    weights[..., lm.KNEE[0] :] *= legs_seen[:, None]
    return Sightings(
        times=grid,
        step=step,
        pixels=points[..., :2],
        weights=weights,
        depths=points[..., 2],
        depth_weights=weights * depth_trust,
        scale=scales.max(0),  # a look that saw nothing has 0
        legs_seen=legs_seen,
        arms_seen=arms_seen,
        anchored=anchored,
        measured=measured,
    )


def sight_footage(
    times: Array, bodies: Sequence[Body], size: tuple[int, int], stretch: float, camera_still: bool
) -> Sightings:
    return _gathered(times, [_filmed(times, body, size, stretch) for body in bodies], camera_still, measured=False)


def sight_points(times: Array, points: Array) -> Sightings:
    """From T x 33 x 3 true points in metres, Z up, for a performer of the skeleton's size."""
    known = np.isfinite(points).all(-1).astype(float)
    hips = middle(points, lm.HIP)
    hips = hips[np.isfinite(hips).all(1)]
    travels = len(hips) > 1 and np.ptp(hips, axis=0).max() > _PINNED_M
    look = _Look(points[..., (0, 2, 1)], known, known, known, np.ones(len(times)))
    return _gathered(times, [look], bool(travels), measured=True)
