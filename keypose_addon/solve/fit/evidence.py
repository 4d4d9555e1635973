"""What the footage says: where landmarks fall in the picture, and the tracker's guess at their depths."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import length, unit
from .equations import Rows
from .model import LANDMARKS, POINT, POINTS
from .scene import Scene
from .sightings import Sightings

# How far off each landmark commonly is in the picture, in metres at the body.
PICTURE_SPREAD = {
    lm.SHOULDER: 0.02, lm.ELBOW: 0.02, lm.WRIST: 0.02, lm.HIP: 0.03,
    lm.KNEE: 0.02, lm.ANKLE: 0.025, lm.HEEL: 0.03, lm.TOE: 0.03,
}  # fmt: skip
# How far off the tracker's depth along each bone commonly is, in metres.
DEPTH_SPREAD = {
    (lm.SHOULDER, lm.ELBOW): 0.07, (lm.ELBOW, lm.WRIST): 0.07, (lm.HIP, lm.SHOULDER): 0.12,
    (lm.HIP, lm.KNEE): 0.1, (lm.KNEE, lm.ANKLE): 0.1, (lm.HEEL, lm.TOE): 0.07,
}  # fmt: skip
# The tracker puts a bone's far end too near the camera: by so many metres, and by so many per metre of its drop.
DEPTH_BIAS = {(lm.SHOULDER, lm.ELBOW): 0.04, (lm.ELBOW, lm.WRIST): 0.01}
DEPTH_TILT = {(lm.ELBOW, lm.WRIST): 0.12, (lm.HIP, lm.SHOULDER): -0.06}
WIDTH_DEPTH_SPREAD = {lm.SHOULDER: 0.05, lm.HIP: 0.04}  # the same, across the body
DEPTH_GAIN = 0.85  # true depth per metre of the tracker's, by regression on clips with known joints
MEASURED_SPREAD = 0.012  # metres between a measured point and our joint of that name
OUTLIER_SPREADS = 2.5  # larger errors are more often blunders than noise
_NEAREST_M = 0.1  # to the lens: keeps the projection finite


def robust(spreads_squared: Array, outlier: float) -> Array:
    """Cauchy's weight: an error of `outlier` spreads counts half, and far larger ones hardly at all."""
    return 1 / (1 + spreads_squared / outlier**2)


def difference(ends: list[tuple[int, int]]) -> Array:
    """The mix of points that gives the vector between each pair of landmarks."""
    unit_rows = np.eye(POINTS)
    return np.array([unit_rows[POINT[end]] - unit_rows[POINT[start]] for start, end in ends])


def _pooled(errors: Array, weights: Array) -> tuple[Array, Array]:
    """One error and weight that pull as all the looks do together."""
    total = weights.sum(0)
    return (errors * weights).sum(0) / np.maximum(total, 1e-12), total / len(weights)


def reprojection(points: Array, seen: Sightings, scene: Scene, leniency: float) -> Rows:
    marks = points[:, : len(LANDMARKS)]
    distance = np.maximum(marks[..., 1:2], _NEAREST_M)
    gain = scene.focal * seen.scale[:, None, None] / distance
    projected = marks[..., ::2] * gain
    errors = projected - seen.pixels[:, :, LANDMARKS] * seen.scale[:, None, None]
    spread = np.repeat(list(PICTURE_SPREAD.values()), 2)
    weights = seen.weights[..., LANDMARKS] / spread**2
    weights = weights * robust((length(errors) / spread) ** 2, OUTLIER_SPREADS * leniency)
    error, weight = _pooled(errors, weights[..., None])
    direction = np.zeros((*projected.shape, 3))
    direction[..., 0, 0] = direction[..., 1, 2] = gain[..., 0]
    direction[..., 1] = -projected / distance
    frames = len(points)
    return Rows(
        error.reshape(frames, -1),
        np.repeat(weight[..., 0], 2, 1),
        np.repeat(np.eye(POINTS)[: len(LANDMARKS)], 2, 0),
        direction.reshape(frames, -1, 3),
        {},
    )


def positions(points: Array, seen: Sightings, leniency: float) -> Rows:
    """For true 3D input, in place of reprojection and depth."""
    target = np.stack([seen.pixels[0, ..., 0], seen.depths[0], seen.pixels[0, ..., 1]], -1)[:, LANDMARKS]
    errors = points[:, : len(LANDMARKS)] - target
    weight = seen.weights[0][:, LANDMARKS] / MEASURED_SPREAD**2
    weight = weight * robust((length(errors) / MEASURED_SPREAD) ** 2, 2 * OUTLIER_SPREADS * leniency)
    axes = np.tile(np.eye(3), (len(points), len(LANDMARKS), 1))
    mix = np.repeat(np.eye(POINTS)[: len(LANDMARKS)], 3, 0)
    return Rows(errors.reshape(len(points), -1), np.repeat(weight, 3, 1), mix, axes, {})


def depth(points: Array, seen: Sightings, leniency: float) -> Rows:
    spreads = {(a[k], b[k]): spread for (a, b), spread in DEPTH_SPREAD.items() for k in range(2)} | WIDTH_DEPTH_SPREAD
    start, end = np.array(list(spreads)).T
    spread, mix = np.array(list(spreads.values())), difference(list(spreads))
    # The tracker sees a crop around the body, so its depths run along the line of sight, not the camera's axis.
    sight = unit(points[:, [POINT[hip] for hip in lm.HIP]].mean(1))
    bias, tilts = (
        np.pad(np.repeat([table.get(bone, 0) for bone in DEPTH_SPREAD], 2), (0, len(WIDTH_DEPTH_SPREAD)))
        for table in (DEPTH_BIAS, DEPTH_TILT)
    )
    direction = sight[:, None] + np.outer(tilts, (0, 0, 1))
    bones = mix @ points
    errors = (bones * direction).sum(-1) - bias - DEPTH_GAIN * (seen.depths[..., end] - seen.depths[..., start])
    weights = np.minimum(seen.depth_weights[..., start], seen.depth_weights[..., end]) / spread**2
    error, weight = _pooled(errors, weights * robust((errors / spread) ** 2, OUTLIER_SPREADS * leniency))
    return Rows(error, weight, mix, direction, {})
