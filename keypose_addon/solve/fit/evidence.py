"""What the footage says, as the motion model reads it: where the joints are in the picture, and how the bones point."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import X, cross, frame, inverse, length
from ..cameras.viewpoint import Viewpoint
from ..learned.body_inputs import BONES, MARKS
from ..series import robust
from ..smoothing import ramp
from .equations import Rows
from .model import LANDMARKS, POINT, POINTS
from .scene import Scene
from .sightings import Sightings, says

# Each kind of evidence has a spread of so many of the model's doubts, and so many metres more.
PICTURE_SPREAD = (3.5, 0.5, 0.003)  # and of its square: a doubtful place is hedged, and would pass for foreshortening
ACROSS_SPREAD = (1.2, 0.005)  # of a bone, across the line of sight
ALONG_SPREAD = (0.6, 0.015)
# The model's depths err the same way for seconds, so they give way to another camera that is sure of a joint.
WITNESSED_SPREAD, SURE_M = 4.0, (0.2, 0.08)  # so many spreads more; that camera's doubt, from unsure to sure
MEASURED_SPREAD = 0.012  # metres between a measured point and our joint of that name
OUTLIER_SPREADS = 2.5  # larger errors are more often blunders than noise
_NEAREST_M = 0.1  # to the lens: keeps the projection finite
_TRUNK = np.isin(LANDMARKS, [*lm.SHOULDER, *lm.HIP]) / 4
assert LANDMARKS == MARKS


def difference(ends: list[tuple[int, int]]) -> Array:
    """The mix of points that gives the vector between each pair of landmarks."""
    unit_rows = np.eye(POINTS)
    return np.array([unit_rows[POINT[end]] - unit_rows[POINT[start]] for start, end in ends])


def picture_errors(points: Array, view: Viewpoint) -> tuple[Array, Array, Array]:
    """T x 16 x 2 metres at the body from where each joint was seen, the joints' own places, and their distances."""
    marks = points[:, : len(LANDMARKS)]
    own = (marks - view.place[:, None]) @ view.turn
    if view.floats:
        own = own + (_TRUNK @ (view.marks - own))[:, None]
    distance, metres = np.maximum(own[..., 1:2], _NEAREST_M), view.path[:, None, 1:2]
    projected = own[..., ::2] * metres / distance
    return projected - view.estimate.rays * metres, projected, distance


def reprojection(points: Array, view: Viewpoint, say: Array, scene: Scene, number: int, leniency: float) -> Rows:
    """`say` is T x 16, and `number` the view's among the scene's."""
    (errors, projected, distance), frames = picture_errors(points, view), len(points)
    spread = np.polyval(PICTURE_SPREAD, view.estimate.shift_doubt)
    weight = say * robust((length(errors) / spread) ** 2, OUTLIER_SPREADS * leniency) / spread**2
    direction = np.zeros((*projected.shape, 3))
    direction[..., 0, 0] = direction[..., 1, 2] = view.path[:, None, 1] / distance[..., 0]
    direction[..., 1] = -projected / distance
    direction = direction.reshape(frames, -1, 3) @ inverse(view.turn)
    mix = np.eye(POINTS)[: len(LANDMARKS)]
    mix = np.repeat(mix - _TRUNK @ mix * view.floats, 2, 0)
    levers = mix @ (points - scene.anchor)
    by_zoom = projected.reshape(frames, -1) * (not view.floats)
    by_camera = scene.camera_derivatives(number, cross(direction, levers), -direction * (not view.floats), by_zoom)
    return Rows(errors.reshape(frames, -1), np.repeat(weight, 2, 1), mix, direction, by_camera)


def bones(points: Array, view: Viewpoint, say: Array, scene: Scene, number: int, leniency: float) -> Rows:
    """Three rows a bone: along the line of sight, and twice across it."""
    found, mix, frames = view.estimate, difference(BONES), len(points)
    own_axes, ours = frame(view.path, X), mix @ points
    axes = view.turn @ own_axes
    errors = ours @ axes - mix[:, : len(MARKS)] @ found.points @ own_axes
    across, along = (
        np.polyval(ACROSS_SPREAD, found.bone_doubt[..., 0]),
        np.polyval(ALONG_SPREAD, found.bone_doubt[..., 1]),
    )
    spread = np.stack([along, across, across], -1)
    weight = say[:, [POINT[end] for _, end in BONES], None] * robust((errors / spread) ** 2, OUTLIER_SPREADS * leniency)
    direction = np.tile(inverse(axes), (1, len(BONES), 1))
    by_camera = scene.camera_derivatives(number, cross(direction, np.repeat(ours, 3, 1)))
    return Rows(
        errors.reshape(frames, -1), (weight / spread**2).reshape(frames, -1), np.repeat(mix, 3, 0), direction, by_camera
    )


def footage(points: Array, seen: Sightings, scene: Scene, leniency: float) -> list[Rows]:
    views, rows = scene.placed(seen.views), []
    shares = np.array([view.followed[:, LANDMARKS] for view in views]) * says(views)[..., None]
    sure = shares * ramp(np.array([view.estimate.shift_doubt for view in views]), *SURE_M)
    for number, view in enumerate(views):
        witnessed = np.delete(sure, number, 0).max(0, initial=0)
        guessed = shares[number] / (1 + WITNESSED_SPREAD * witnessed) ** 2
        # Where the model puts a joint that is outside the picture says no more than its bones do, and trembles.
        pictured = shares[number] * (1 - (view.followed - view.in_view) * (1 - view.trust))[:, LANDMARKS]
        rows.append(reprojection(points, view, pictured, scene, number, leniency))
        rows.append(bones(points, view, guessed, scene, number, leniency))
    return rows


def positions(points: Array, seen: Sightings, leniency: float) -> Rows:
    """For true 3D input, in place of footage."""
    errors = points[:, : len(LANDMARKS)] - seen.points[:, LANDMARKS] - seen.path[:, None]
    weight = (seen.confidence * seen.in_view)[:, LANDMARKS] / MEASURED_SPREAD**2
    weight = weight * robust((length(errors) / MEASURED_SPREAD) ** 2, 2 * OUTLIER_SPREADS * leniency)
    axes = np.tile(np.eye(3), (len(points), len(LANDMARKS), 1))
    mix = np.repeat(np.eye(POINTS)[: len(LANDMARKS)], 3, 0)
    return Rows(errors.reshape(len(points), -1), np.repeat(weight, 3, 1), mix, axes, {})
