"""How a mesh's vertices follow the control points, so that what is drawn is the bent Bezier curve itself."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Array
from ....geometry import turn_by
from ..reading.outlines import basis, slope_basis
from .parts import Chain

_SAG = 1e-4  # m by which a chord may cut a curve: a fifth of a pixel when a face fills the frame
_FEWEST_STEPS, _MOST_STEPS = 4, 32  # of a curved segment; even a flat one may bend later


@dataclass(frozen=True)
class Ties:
    """A vertex is a blend of four control points, plus an offset that turns with the curve's direction there."""

    indices: Array  # V x 4
    shares: Array  # V x 4
    slopes: Array  # V x 4: the blend that gives the direction
    offsets: Array  # V complex: along the curve and to its left

    def on_curve(self, points: Array) -> Array:
        return (points[self.indices] * self.shares).sum(1)

    def directions(self, points: Array) -> Array:
        return turn_by(np.angle((points[self.indices] * self.slopes).sum(1)))

    def places(self, points: Array) -> Array:
        return self.on_curve(points) + self.offsets * self.directions(points)

    def reaching(self, chosen: Array, offsets: Array, points: Array) -> "Ties":
        """Ties at the chosen places, with offsets that are given in the picture's axes."""
        return Ties(
            self.indices[chosen], self.shares[chosen], self.slopes[chosen], offsets / self.directions(points)[chosen]
        )


@dataclass(frozen=True)
class Stations:
    """Places along segments, in order. Each segment has both its ends, so an anchor comes twice."""

    segments: Array  # N x 4, the control points of each place's segment
    along: Array  # N, 0 to 1

    def ties(self) -> Ties:
        shares, slopes = basis(self.along), slope_basis(self.along)
        no_first, no_second = (self.segments[:, ::3] == self.segments[:, 1:3]).T
        # A curve leaves an anchor without a handle toward the other handle.
        slopes[no_first & (self.along == 0)] = (-1, 0, 1, 0)
        slopes[no_second & (self.along == 1)] = (0, -1, 0, 1)
        straight = no_first & no_second
        shares[straight], slopes[straight] = self.along[straight, None] * (-1, 0, 0, 1) + (1, 0, 0, 0), (-1, 0, 0, 1)
        return Ties(self.segments, shares, slopes, np.zeros(len(shares), complex))

    def between(self, before: Array, shares: Array) -> "Stations":
        """Places that lie these shares of the way from some stations to the next ones."""
        return Stations(self.segments[before], self.along[before] * (1 - shares) + self.along[before + 1] * shares)


def joined(stations: list[Stations]) -> Stations:
    return Stations(
        *(np.concatenate(arrays) for arrays in zip(*((s.segments, s.along) for s in stations), strict=True))
    )


def stations_of(chain: Chain, points: Array, width: float = 0.0) -> Stations:
    segments = np.array(chain.segments)
    lengths = abs(np.diff(points[segments])).sum(1) + width
    # A quarter circle of length L, cut in n, sags by about L / (5 n^2).
    steps = np.clip(np.ceil(np.sqrt(lengths / (5 * _SAG))), _FEWEST_STEPS, _MOST_STEPS).astype(int)
    steps[(segments[:, ::3] == segments[:, 1:3]).all(1)] = 1
    return Stations(segments.repeat(steps + 1, axis=0), np.concatenate([np.linspace(0, 1, n + 1) for n in steps]))
