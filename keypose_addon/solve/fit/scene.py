"""The numbers that a whole shot shares: the performer's proportions, and where the floor is."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Array
from ...geometry import unit
from .model import PROPORTIONS
from .sightings import FIT_FPS, Sightings

SHAPE = slice(0, len(PROPORTIONS))
ROLL, PITCH, FLOOR = range(len(PROPORTIONS), len(PROPORTIONS) + 3)
COUNT = FLOOR + 1

# Spreads of the priors, against one second of frames at FIT_FPS. The tracker's errors last for seconds, so a longer
# shot is only a little more evidence, and the priors grow with it.
PROPORTION_SPREAD = 0.012  # share of a bone's length
ROLL_SPREAD, PITCH_SPREAD = 0.05, 0.1  # slopes
LEGLESS_TILT_SHARE = 0.2  # with no feet in view little tells a tilted camera from a leaning body, and most are level
USUAL_PITCH = 0.05  # people film from a little above the hips
PRIOR_GROWTH = 0.7  # the power of the shot's length
_FLOOR_STEP_M = 1.0  # nothing is believed of the floor; this only keeps it in place where no foot is seen
_STATURE_SPREAD = 1e-4  # as good as fixed


@dataclass(frozen=True)
class Scene:
    focal: float  # pixels
    anchor: Array  # a point near the performer, about which the floor tilts
    numbers: Array = field(default_factory=lambda: np.zeros(COUNT))

    @property
    def up(self) -> Array:
        return unit(np.array([self.numbers[ROLL], -self.numbers[PITCH], 1.0]))

    def up_derivatives(self) -> dict[int, Array]:
        up = self.up
        across = (np.eye(3) - np.outer(up, up)) * up[2]
        return {ROLL: across[0], PITCH: -across[1]}

    def height(self, points: Array) -> Array:
        return (points - self.anchor) @ self.up + self.numbers[FLOOR]

    def shifted(self, change: Array) -> "Scene":
        return replace(self, numbers=self.numbers + change)

    def prior(self, seen: Sightings) -> tuple[Array, Array]:
        """The Hessian and gradient of what is believed before looking."""
        spread, usual = np.full(COUNT, PROPORTION_SPREAD), np.zeros(COUNT)
        spread[[ROLL, PITCH, FLOOR]] = ROLL_SPREAD, PITCH_SPREAD, _FLOOR_STEP_M
        spread[[ROLL, PITCH]] *= np.interp(seen.legs_seen.mean(), (0, 0.25), (LEGLESS_TILT_SHARE, 1))
        usual[[PITCH, FLOOR]] = USUAL_PITCH, self.numbers[FLOOR]
        hessian = np.diag(spread**-2.0) * max(len(seen.times) * seen.step, 1.0) ** PRIOR_GROWTH / (seen.step * FIT_FPS)
        # One picture cannot tell size from distance, so legs and trunk together keep their length.
        stature = np.zeros(COUNT)
        stature[SHAPE] = [name in ("thigh", "shin", "trunk") for name in PROPORTIONS]
        hessian += np.outer(stature, stature) / _STATURE_SPREAD**2
        return hessian, hessian @ (self.numbers - usual)
