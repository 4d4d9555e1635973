"""The numbers that a whole shot shares: the performer's proportions, where the floor is, and how the cameras stand."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Array
from ...geometry import from_rotvec, unit
from ..cameras.viewpoint import Viewpoint
from ..learned.body_inputs import FPS
from .model import PROPORTIONS
from .sightings import Consensus, Sightings

SHAPE = slice(0, len(PROPORTIONS))
ROLL, PITCH, FLOOR = range(len(PROPORTIONS), len(PROPORTIONS) + 3)
COUNT = FLOOR + 1
# With several views, the logarithm of the first one's zoom follows, and then each other one's turn, shift and zoom.
_PER_VIEW = 7

# Spreads of the priors, against one second of frames at FPS. The tracker's errors last for seconds, so a longer
# shot is only a little more evidence, and the priors grow with it.
PROPORTION_SPREAD = 0.035  # share of a bone's length
ROLL_SPREAD, PITCH_SPREAD = 0.05, 0.1  # slopes, for true 3D points
UP_SPREAD = 0.17  # of the model's doubt in one frame, which a second of them narrows
_STEEPEST = 0.3  # the least that up may point up the picture, which keeps the slopes finite
PRIOR_GROWTH = 0.7  # the power of the shot's length
MOUNT_SPREAD = (0.1, 0.5)  # radians and metres from where a further camera was first placed
ZOOM_SPREAD = 0.012  # of its logarithm. Lenses differ by more, but a landmark's errors would pass for a lens's
_FLOOR_STEP_M = 1.0  # nothing is believed of the floor; this only keeps it in place where no foot is seen
_STATURE_SPREAD = 1e-4  # as good as fixed


def _tilt(found: Consensus) -> tuple[Array, float]:
    """The roll and pitch that the model reads over the whole shot, and their spread."""
    weights = found.up_doubt**-2
    right, away, up = unit(weights @ found.up)
    return np.array([right, -away]) / max(up, _STEEPEST), UP_SPREAD * float(weights.mean() ** -0.5)


@dataclass(frozen=True)
class Scene:
    anchor: Array  # a point near the performer, about which the floor tilts
    numbers: Array = field(default_factory=lambda: np.zeros(COUNT))

    @classmethod
    def first(cls, seen: Sightings) -> "Scene":
        others = max(len(seen.views) - 1, 0)
        numbers = np.zeros(COUNT + others * _PER_VIEW + bool(others))
        numbers[[ROLL, PITCH]] = _tilt(seen.estimate)[0] if seen.estimate else 0
        return cls(seen.path.mean(0), numbers)

    @property
    def up(self) -> Array:
        return unit(np.array([self.numbers[ROLL], -self.numbers[PITCH], 1.0]))

    def up_derivatives(self) -> dict[int, Array]:
        up = self.up
        across = (np.eye(3) - np.outer(up, up)) * up[2]
        return {ROLL: across[0], PITCH: -across[1]}

    def height(self, points: Array) -> Array:
        return (points - self.anchor) @ self.up + self.numbers[FLOOR]

    def placed(self, views: Sequence[Viewpoint]) -> Sequence[Viewpoint]:
        if len(views) < 2:
            return views
        placed = []
        for view, own in zip(views, np.r_[np.zeros(6), self.numbers[COUNT:]].reshape(-1, _PER_VIEW), strict=True):
            turn = from_rotvec(own[:3])
            placed.append(view.moved(turn, self.anchor - turn @ self.anchor + own[3:6]).zoomed(np.exp(own[6])))
        return placed

    def camera_derivatives(
        self, view: int, by_turn: Array, by_shift: Array | None = None, by_zoom: Array | None = None
    ) -> dict[int, Array]:
        """Those that this scene has numbers for, by their index."""
        zoom, found = COUNT + view * _PER_VIEW, {}
        if by_zoom is not None and zoom < len(self.numbers):
            found[zoom] = by_zoom
        for first, values in ((zoom - 6, by_turn), (zoom - 3, by_shift)):
            if view and values is not None:
                found |= {first + axis: values[..., axis] for axis in range(3)}
        return found

    def shifted(self, change: Array) -> "Scene":
        return replace(self, numbers=self.numbers + change)

    def prior(self, seen: Sightings) -> tuple[Array, Array]:
        """The Hessian and gradient of what is believed before looking."""
        spread, usual = np.full_like(self.numbers, PROPORTION_SPREAD), np.zeros_like(self.numbers)
        if len(seen.views) > 1:
            zooms = [_STATURE_SPREAD if view.knows_lens or view.moves else ZOOM_SPREAD for view in seen.views]
            spread[COUNT:] = np.ravel([[*np.repeat(MOUNT_SPREAD, 3), zoom] for zoom in zooms])[6:]
        spread[[ROLL, PITCH, FLOOR]] = ROLL_SPREAD, PITCH_SPREAD, _FLOOR_STEP_M
        usual[[ROLL, PITCH, FLOOR]] = 0, 0, self.numbers[FLOOR]
        if seen.estimate:
            usual[[ROLL, PITCH]], spread[[ROLL, PITCH]] = _tilt(seen.estimate)
        hessian = np.diag(spread**-2.0) * max(len(seen.times) * seen.step, 1.0) ** PRIOR_GROWTH / (seen.step * FPS)
        # One picture cannot tell size from distance, so legs and trunk together keep their length.
        stature = np.zeros_like(self.numbers)
        stature[SHAPE] = [name in ("thigh", "shin", "trunk") for name in PROPORTIONS]
        hessian += np.outer(stature, stature) / _STATURE_SPREAD**2
        return hessian, hessian @ (self.numbers - usual)
