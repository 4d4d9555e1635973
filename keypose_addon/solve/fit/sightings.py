"""A shot made ready for fitting: what all its cameras together say, or its true 3D points."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.figure import middle
from ...geometry import inverse, length, nearest_rotation, unit
from ..cameras.viewpoint import Viewpoint, sight_lines, turned
from ..learned.body_inputs import FPS, MARKS
from ..series import Grid, blur, bridge
from ..visibility import limbs_in_view

SPEED_BLUR_S = 0.05  # hides jitter, and is short beside a footfall
_PINNED_M = 0.03  # hips that never move further than this were centred by whatever wrote the file
_WRISTS = [MARKS.index(wrist) for wrist in lm.WRIST]
_LEAST_SAY = 1e-4  # of a camera that has lost the body, for where all have


@dataclass(frozen=True)
class Consensus:
    """The motion model's estimates as one, in the scene's axes. Shapes and units are an Estimate's."""

    points: Array
    up: Array
    head: Array
    contacts: Array
    supports: Array
    touches: Array
    velocity: Array
    shift_doubt: Array
    up_doubt: Array
    head_doubt: Array
    velocity_doubt: Array
    speed: Array  # T x 16 m/s, in the pictures alone: their depths make a planted foot seem to move


@dataclass(frozen=True)
class Sightings:
    """Points are in the scene's axes: Z is roughly up, and the first camera looks along Y."""

    times: Array  # T, evenly spaced
    step: float  # seconds between frames
    points: Array  # T x 33 x 3 from the hips: true 3D points, or else the model's with NaN for those it lacks
    path: Array  # T x 3, of the hips: true, or else rough
    confidence: Array  # T x 33, the tracker's
    in_view: Array  # T x 33: how far each landmark belongs to a limb that is followed, and not left to rest
    anchored: bool  # whether what stands still in the world stands still in the data
    estimate: Consensus | None  # None for true 3D points
    views: Sequence[Viewpoint] = ()

    @property
    def legs_seen(self) -> Array:
        return self.in_view[:, lm.KNEE[0]]

    @property
    def legs_guessed(self) -> Array:
        """T: how far they are followed although no camera shows them."""
        if not self.views:
            return np.zeros(len(self.times))
        return self.legs_seen - (says(self.views) * [view.in_view[:, lm.KNEE[0]] for view in self.views]).max(0)


def _speed(view: Viewpoint) -> Array:
    if len(view.times) < 2:
        return np.zeros((1, len(MARKS)))
    rays = view.estimate.rays
    marks = view.place[:, None] + sight_lines(rays) * view.path[:, None, 1:2] @ inverse(view.turn)
    own = np.gradient(blur(marks, SPEED_BLUR_S, view.step), view.step, axis=0) @ view.turn
    return length(own[..., ::2] - rays * own[..., 1:2])


def _mean(values: Sequence[Array], weights: Array) -> Array:
    """`weights` are views x T, or have further axes of the values."""
    shares = weights / weights.sum(0)
    return (shares.reshape(*shares.shape, *[1] * (values[0].ndim + 1 - shares.ndim)) * np.array(values)).sum(0)


def says(views: Sequence[Viewpoint]) -> Array:
    """Views x T: 1 for the cameras that have the body, or for all where none has."""
    presence = np.array([view.presence + _LEAST_SAY for view in views])
    return presence / presence.max(0)


def consensus(views: Sequence[Viewpoint]) -> Consensus:
    found = [turned(view.estimate, view.turn) for view in views]
    say = says(views)
    legs = say * [view.in_view[:, lm.KNEE[0]] + _LEAST_SAY for view in views]
    marks = np.array([view.in_view[:, MARKS] + _LEAST_SAY for view in views])
    marks = marks / marks.max(0) * say[..., None] / np.square([each.shift_doubt for each in found])
    up, head, velocity = (
        say / np.square([getattr(each, f"{name}_doubt") for each in found]) for name in ("up", "head", "velocity")
    )
    return Consensus(
        points=_mean([each.points for each in found], marks),
        up=unit(_mean([each.up for each in found], up)),
        head=nearest_rotation(_mean([each.head for each in found], head)),
        contacts=_mean([each.contacts for each in found], legs),
        supports=_mean([each.supports for each in found], legs),
        touches=_mean([each.touches for each in found], marks[..., _WRISTS].min(-1)),
        velocity=_mean([each.velocity for each in found], velocity),
        shift_doubt=marks.sum(0) ** -0.5,
        up_doubt=up.sum(0) ** -0.5,
        head_doubt=head.sum(0) ** -0.5,
        velocity_doubt=velocity.sum(0) ** -0.5,
        speed=_mean([_speed(view) for view in views], legs),
    )


def sight_views(views: Sequence[Viewpoint]) -> Sightings:
    """The views share their times."""
    found, first = consensus(views), views[0]
    points = np.full((len(first.times), lm.BODY_COUNT, 3), np.nan)
    points[:, MARKS] = found.points
    say = says(views)
    path = _mean([view.hips for view in views], say * [[_LEAST_SAY if view.floats else 1] for view in views])
    in_view = (np.array([view.followed for view in views]) * say[..., None]).max(0)
    trust, anchored = np.max([view.trust for view in views], 0), not all(view.floats for view in views)
    return Sightings(first.times, first.step, points, path, trust, in_view, anchored, found, views)


def sight_points(times: Array, points: Array) -> Sightings:
    """From T x 33 x 3 true points in metres, Z up, for a performer of the skeleton's size."""
    grid = Grid(times, FPS)
    known, points = np.nan_to_num(grid.mean(1.0 * np.isfinite(points).all(-1))), grid.mean(points)
    points = bridge(points, np.isfinite(points).all(-1))
    path = middle(points, lm.HIP)
    travels = bool(np.ptp(path, axis=0).max() > _PINNED_M)
    in_view = limbs_in_view(known, known, grid.step)
    return Sightings(grid.times, grid.step, points - path[:, None], path, known, in_view, travels, None)
