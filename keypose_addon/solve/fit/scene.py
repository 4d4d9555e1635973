"""The numbers that a whole shot shares: the performer's proportions, the floor, and the lens."""

from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array
from ...geometry import unit
from .model import PROPORTIONS

SHAPE = slice(0, len(PROPORTIONS))
ROLL, PITCH, FLOOR, ZOOM, LEAN = range(len(PROPORTIONS), len(PROPORTIONS) + 5)
COUNT = LEAN + 1

# Spreads of the priors, as if the shot were one second long. The tracker's errors last for seconds, so a longer shot
# is only a little more evidence, and the priors grow with it.
PROPORTION_SPREAD = 0.012
ROLL_SPREAD, PITCH_SPREAD = 0.05, 0.1  # slopes
ZOOM_SPREAD = 0.003  # of the focal length's logarithm
LEAN_SPREAD = 0.001
USUAL_PITCH = 0.05  # people film from a little above the hips
USUAL_LEAN = 0.0
PRIOR_GROWTH = 0.7
_FIXED = 1e-4


@dataclass(frozen=True)
class Scene:
    usual_focal: float  # pixels
    lens_known: bool
    anchor: Array  # a point near the performer, about which the floor tilts
    numbers: Array = field(default_factory=lambda: np.zeros(COUNT))

    @property
    def focal(self) -> float:
        return float(self.usual_focal * np.exp(self.numbers[ZOOM]))

    @property
    def up(self) -> Array:
        return unit(np.array([self.numbers[ROLL], -self.numbers[PITCH], 1.0]))

    def up_derivatives(self) -> dict[int, Array]:
        up = self.up
        across = (np.eye(3) - np.outer(up, up)) * up[2]
        return {ROLL: across[0], PITCH: -across[1]}

    def height(self, points: Array) -> Array:
        return (points - self.anchor) @ self.up + self.numbers[FLOOR]

    def prior(self, seconds: float) -> tuple[Array, Array]:
        """The Hessian and gradient of what is believed before looking."""
        spread, usual = np.full(COUNT, PROPORTION_SPREAD), np.zeros(COUNT)
        spread[[ROLL, PITCH, ZOOM, LEAN]] = ROLL_SPREAD, PITCH_SPREAD, ZOOM_SPREAD, LEAN_SPREAD
        usual[[PITCH, FLOOR, LEAN]] = USUAL_PITCH, self.numbers[FLOOR], USUAL_LEAN
        spread[FLOOR] = 1.0
        if self.lens_known:
            spread[ZOOM] = _FIXED
        hessian = np.diag(spread**-2.0) * max(seconds, 1.0) ** PRIOR_GROWTH
        # One picture cannot tell size from distance, so legs and trunk together keep their length.
        stature = np.zeros(COUNT)
        stature[SHAPE] = [name in ("thigh", "shin", "trunk") for name in PROPORTIONS]
        hessian += np.outer(stature, stature) / _FIXED**2
        return hessian, hessian @ (self.numbers - usual)
