"""What the footage says, as the motion model reads it: where the joints are in the picture, and how the bones point."""

import numpy as np

from ...arrays import Array
from ...geometry import X, frame, length
from ..learned.body import Estimate
from ..learned.body_inputs import BONES, MARKS
from .equations import Rows
from .model import LANDMARKS, POINT, POINTS
from .sightings import Sightings

# Each kind of evidence has a spread of so many of the model's doubts, and so many metres more.
PICTURE_SPREAD = (0.6, 0.003)
ACROSS_SPREAD = (3.0, 0.005)  # of a bone, across the line of sight
ALONG_SPREAD = (0.85, 0.005)
MEASURED_SPREAD = 0.012  # metres between a measured point and our joint of that name
OUTLIER_SPREADS = 2.5  # larger errors are more often blunders than noise
_NEAREST_M = 0.1  # to the lens: keeps the projection finite
assert LANDMARKS == MARKS


def robust(spreads_squared: Array, outlier: float) -> Array:
    """Cauchy's weight: an error of `outlier` spreads counts half, and far larger ones hardly at all."""
    return 1 / (1 + spreads_squared / outlier**2)


def difference(ends: list[tuple[int, int]]) -> Array:
    """The mix of points that gives the vector between each pair of landmarks."""
    unit_rows = np.eye(POINTS)
    return np.array([unit_rows[POINT[end]] - unit_rows[POINT[start]] for start, end in ends])


def reprojection(points: Array, seen: Sightings, found: Estimate, leniency: float) -> Rows:
    marks, frames = points[:, : len(LANDMARKS)], len(points)
    distance, metres = np.maximum(marks[..., 1:2], _NEAREST_M), seen.path[:, None, 1:2]
    gain = metres / distance
    projected = marks[..., ::2] * gain
    errors = projected - found.rays * metres
    spread = np.polyval(PICTURE_SPREAD, found.shift_doubt)
    weight = seen.in_view[:, LANDMARKS] * robust((length(errors) / spread) ** 2, OUTLIER_SPREADS * leniency) / spread**2
    direction = np.zeros((*projected.shape, 3))
    direction[..., 0, 0] = direction[..., 1, 2] = gain[..., 0]
    direction[..., 1] = -projected / distance
    mix = np.repeat(np.eye(POINTS)[: len(LANDMARKS)], 2, 0)
    return Rows(errors.reshape(frames, -1), np.repeat(weight, 2, 1), mix, direction.reshape(frames, -1, 3), {})


def bones(points: Array, seen: Sightings, found: Estimate, leniency: float) -> Rows:
    """Three rows a bone: along the line of sight, and twice across it."""
    mix, frames = difference(BONES), len(points)
    axes = frame(seen.path, X)
    errors = (mix @ points - mix[:, : len(MARKS)] @ found.points) @ axes
    across, along = (
        np.polyval(ACROSS_SPREAD, found.bone_doubt[..., 0]),
        np.polyval(ALONG_SPREAD, found.bone_doubt[..., 1]),
    )
    spread = np.stack([along, across, across], -1)
    weight = seen.in_view[:, [end for _, end in BONES], None] * robust(
        (errors / spread) ** 2, OUTLIER_SPREADS * leniency
    )
    direction = np.tile(axes.swapaxes(1, 2), (1, len(BONES), 1))
    return Rows(
        errors.reshape(frames, -1), (weight / spread**2).reshape(frames, -1), np.repeat(mix, 3, 0), direction, {}
    )


def positions(points: Array, seen: Sightings, leniency: float) -> Rows:
    """For true 3D input, in place of the other two."""
    errors = points[:, : len(LANDMARKS)] - seen.points[:, LANDMARKS] - seen.path[:, None]
    weight = (seen.confidence * seen.in_view)[:, LANDMARKS] / MEASURED_SPREAD**2
    weight = weight * robust((length(errors) / MEASURED_SPREAD) ** 2, 2 * OUTLIER_SPREADS * leniency)
    axes = np.tile(np.eye(3), (len(points), len(LANDMARKS), 1))
    mix = np.repeat(np.eye(POINTS)[: len(LANDMARKS)], 3, 0)
    return Rows(errors.reshape(len(points), -1), np.repeat(weight, 3, 1), mix, axes, {})
