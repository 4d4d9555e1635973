"""A stretch of a capture made ready for fitting: on an even grid of times, and read by the motion model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.figure import middle
from ...geometry import dot
from ..aiming import SEEN
from ..learned.body import Estimate, estimate
from ..learned.body_inputs import FPS, MARKS
from ..learned.landmarks import Landmarks, toward
from ..lifting import CAMERA_TO_WORLD
from ..series import Grid, blur, bridge
from ..smoothing import ramp

_PINNED_M = 0.03  # hips that never move further than this were centred by whatever wrote the file
_BRIDGED_S = 0.5  # a part that is lost for less than this is bridged, and one found for less is ignored
_EASE_S = 0.15  # spread of the change between a tracked part and its rest
_DISTANCE_BLUR_S = 0.3  # apparent size swells and shrinks with each step, so the first distances are this smooth
_LEAST_SIZE = 1e-3  # rays a metre: keeps the distance of nonsense finite
_ARMS = np.array([lm.ELBOW, lm.WRIST]).T


@dataclass(frozen=True)
class Sightings:
    """Points are in the fit's axes, X right, Y away and Z up the picture; the estimate's are turned to those too."""

    times: Array  # T, evenly spaced
    step: float  # seconds between frames
    points: Array  # T x 33 x 3 from the hips: true 3D points, or else the model's with NaN for those it lacks
    path: Array  # T x 3, of the hips: true, or else rough
    confidence: Array  # T x 33, the tracker's
    legs_seen: Array  # T in 0..1
    arms_seen: Array  # T x 2 x 2 in 0..1: left and right, elbow and wrist
    anchored: bool  # whether what stands still in the world stands still in the data
    estimate: Estimate | None  # None for true 3D points

    @property
    def in_view(self) -> Array:
        """T x 33: how far each landmark belongs to a limb that is followed, and not left to rest."""
        shares = np.ones_like(self.confidence)
        shares[:, _ARMS], shares[:, lm.KNEE[0] :] = self.arms_seen, self.legs_seen[:, None]
        shares[:, lm.ELBOW] = self.arms_seen.max(2)
        return shares


def _lasting(confidence: Array, step: float) -> Array:
    window = 2 * min(round(_BRIDGED_S / step), (len(confidence) - 1) // 2) + 1  # SciPy 1.15 misreads a longer one
    steady = ndimage.median_filter(confidence, (window, *[1] * (confidence.ndim - 1)), mode="reflect")
    return blur(ramp(steady, *SEEN), _EASE_S, step)


def _limbs_seen(trust: Array, inside: Array, step: float) -> tuple[Array, Array]:
    # The legs count as seen while a knee and an ankle are; side on, the far leg is always doubtful.
    legs = _lasting(trust[:, [lm.KNEE, lm.ANKLE]].max(2).min(1), step)
    hidden_by_the_body = legs[:, None, None] * _lasting(inside[:, _ARMS], step)
    return legs, np.maximum(_lasting(trust[:, _ARMS], step), hidden_by_the_body)


def _rough_path(found: Estimate, step: float) -> Array:
    """The hips' path at which the model's body is as large as the one in the picture."""
    hips = [MARKS.index(hip) for hip in lm.HIP]
    centre, weights = found.rays[:, hips].mean(1), found.shift_doubt[..., None] ** -1
    flat = found.points[..., :2] - found.points[..., 2:] * centre[:, None]
    flat, rays = (each - np.average(each, 1, weights + 0 * each, keepdims=True) for each in (flat, found.rays))
    size = (weights * rays * flat).sum((1, 2)) / np.maximum((weights * flat * flat).sum((1, 2)), 1e-9)
    distance = np.exp(-blur(np.log(np.maximum(size, _LEAST_SIZE)), _DISTANCE_BLUR_S, step))
    return np.column_stack([centre, np.ones(len(centre))]) * distance[:, None]


def _stretched(found: Estimate, stretch: float) -> Estimate:
    sight = toward(found.rays.mean(1))[:, None, :, 2]
    return replace(found, points=found.points + (stretch - 1) * dot(found.points, sight)[..., None] * sight)


def sight_footage(times: Array, looks: Sequence[Landmarks], stretch: float, camera_still: bool) -> Sightings:
    """`stretch` scales the model's depths."""
    grid = Grid(times, FPS)
    looks = [look.each(grid.mean) for look in looks]
    belief = np.nan_to_num([look.belief for look in looks])
    trust, inside = belief.prod(-1).max(0), belief[..., 1].max(0)
    found = estimate(looks, grid.step, camera_still)
    path, found, turn = _rough_path(found, grid.step), _stretched(found, stretch), CAMERA_TO_WORLD
    found = replace(
        found,
        points=found.points @ turn.T,
        rays=found.rays * (1, -1),
        up=found.up @ turn.T,
        head=turn @ found.head,
        velocity=found.velocity @ turn.T,
    )
    points = np.full((len(grid.times), lm.BODY_COUNT, 3), np.nan)
    points[:, MARKS] = found.points
    limbs = _limbs_seen(trust, inside, grid.step)
    return Sightings(grid.times, grid.step, points, path @ turn.T, trust, *limbs, camera_still, found)


def sight_points(times: Array, points: Array) -> Sightings:
    """From T x 33 x 3 true points in metres, Z up, for a performer of the skeleton's size."""
    grid = Grid(times, FPS)
    known, points = np.nan_to_num(grid.mean(1.0 * np.isfinite(points).all(-1))), grid.mean(points)
    points = bridge(points, np.isfinite(points).all(-1))
    path = middle(points, lm.HIP)
    travels = bool(np.ptp(path, axis=0).max() > _PINNED_M)
    limbs = _limbs_seen(known, known, grid.step)
    return Sightings(grid.times, grid.step, points - path[:, None], path, known, *limbs, travels, None)
