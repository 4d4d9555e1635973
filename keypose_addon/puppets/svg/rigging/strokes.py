"""The triangles of a stroke: its band, joins, caps and dashes."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ....arrays import Array
from ....geometry import turn_by
from ..reading.artwork import Pen
from .parts import Area
from .vertex_binding import Stations, Ties, joined, stations_of

_ROUND_STEP = np.pi / 12  # radians between the points of a round cap or join
_MOST_DASHES = 2_000  # of one stroke; finer ones look like a solid line


def stroke_mesh(area: Area, pen: Pen, metres: float, points: Array, opaque: bool) -> tuple[Ties, Array]:
    """The vertices, and F x 3 triangles that may overlap."""
    nib = _Nib(pen, pen.width * metres / 2, opaque)
    chains = [(stations_of(chain, points, pen.width * metres), chain.closed) for chain in area.chains]
    runs = list(_dashed(chains, pen, metres, points)) or [(joined([run for run, _ in chains]), False)]
    ties = joined([run for run, _ in runs]).ties()
    directions, first = nib.unstretched(ties.directions(points)), 0
    for run, closed in runs:
        nib.draw(np.arange(first, first + len(run.along)), run.along, directions, closed)
        first += len(run.along)
    chosen, offsets = zip(*nib.vertices, strict=True)
    return ties.reaching(np.array(chosen), nib.stretched(np.array(offsets)), points), np.array(nib.triangles)


def _dashed(
    chains: list[tuple[Stations, bool]], pen: Pen, metres: float, points: Array
) -> Iterator[tuple[Stations, bool]]:
    reached = [np.append(0, abs(np.diff(run.ties().on_curve(points))).cumsum()) / metres for run, _ in chains]
    period = sum(pen.dashes)
    if not period or sum(each[-1] for each in reached) * len(pen.dashes) / 2 > _MOST_DASHES * period:
        yield from chains
        return
    pattern = np.cumsum([0, *pen.dashes[:-1]]).reshape(-1, 2)
    for (run, _), distances in zip(chains, reached, strict=True):
        for begin in np.arange(-(pen.dash_offset % period), distances[-1], period):
            for dash in pattern[(pattern[:, 1] + begin >= 0) & (pattern[:, 0] + begin < distances[-1])] + begin:
                dash = dash.clip(0, distances[-1] * (1 - 1e-9))
                before = np.searchsorted(distances, dash, "right") - 1
                ends = run.between(before, (dash - distances[before]) / np.diff(distances)[before])
                within = slice(before[0] + 1, before[1] + 1)
                segments = np.concatenate([ends.segments[:1], run.segments[within], ends.segments[1:]])
                yield Stations(segments, np.concatenate([ends.along[:1], run.along[within], ends.along[1:]])), False


class _Nib:
    """Gathers vertices as (station, offset). It works where the nib is round; `stretched` gives it its real shape."""

    def __init__(self, pen: Pen, radius: float, opaque: bool) -> None:
        self.pen, self.radius, self.opaque = pen, radius, opaque
        self.stretch = np.array(pen.stretch) * [[1, -1], [-1, 1]]  # y is up here
        self.vertices: dict[tuple[int, complex], int] = {}
        self.triangles: list[tuple[int, int, int]] = []

    def stretched(self, offsets: Array) -> Array:
        return np.array([1, 1j]) @ self.stretch @ [offsets.real, offsets.imag] * self.radius

    def unstretched(self, directions: Array) -> Array:
        plain = np.array([1, 1j]) @ np.linalg.inv(self.stretch) @ [directions.real, directions.imag]
        return plain / abs(plain)

    def _fan(self, *corners: tuple[int, complex]) -> None:
        first, *others = (self.vertices.setdefault(corner, len(self.vertices)) for corner in corners)
        self.triangles += [(first, one, other) for one, other in pairwise(others)]

    def _arc(self, station: int, start: complex, sweep: float) -> list[tuple[int, complex]]:
        """The points within an arc, without its ends."""
        angles = np.linspace(0, sweep, int(abs(sweep) / _ROUND_STEP) + 2)[1:-1]
        return [(station, offset) for offset in start * turn_by(angles)]

    def draw(self, stations: Array, along: Array, directions: Array, closed: bool) -> None:
        for one, other, at_anchor in zip(stations, stations[1:], np.diff(along) < 0, strict=False):
            if at_anchor:
                self._join(one, other, directions)
            else:
                left, next_left = 1j * directions[one], 1j * directions[other]
                self._fan((one, left), (one, -left), (other, -next_left), (other, next_left))
        if closed:
            self._join(stations[-1], stations[0], directions)
        else:
            self._cap(stations[0], -directions[stations[0]])
            self._cap(stations[-1], directions[stations[-1]])

    def _cap(self, station: int, outward: complex) -> None:
        right, left = (station, -1j * outward), (station, 1j * outward)
        if self.pen.cap == "round":
            self._fan(right, *self._arc(station, right[1], np.pi), left)
        elif self.pen.cap == "square":
            self._fan(right, (station, (1 - 1j) * outward), (station, (1 + 1j) * outward), left)

    def _join(self, one: int, other: int, directions: Array) -> None:
        turn = float(np.angle(directions[other] / directions[one]))
        outer = -1j if turn > 0 else 1j
        start, end = (one, outer * directions[one]), (other, outer * directions[other])
        tip = []
        if self.pen.join == "round":
            tip = self._arc(one, start[1], turn)
        elif self.pen.join == "miter" and self.pen.miter_limit * np.cos(turn / 2) >= 1:
            tip = [(one, start[1] * turn_by(0.5 * turn) / np.cos(turn / 2))]
        self._fan((one, 0), start, *tip, end)
        # A corner may bend the other way later. Where overlap cannot show, that side is covered too.
        if self.opaque and self.pen.join == "round":
            self._fan(start, *self._arc(one, start[1], 2 * np.pi))
        elif self.opaque:
            self._fan((one, 0), (one, -start[1]), (other, -end[1]))
