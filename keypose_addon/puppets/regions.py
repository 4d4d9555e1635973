"""Questions about closed polygons, each given as N x 2 points."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, ranges
from .flat import as_complex, cross

_PAIRS_AT_ONCE = 2_000_000  # bounds the memory of comparing points or edges with edges
_PROBES = 100  # edges tried against all others to estimate how tangled an outline is


def edges_of(polygons: Sequence[Array]) -> tuple[Array, Array]:
    """The starts and the ends of all edges."""
    none = [np.empty((0, 2))]
    return np.concatenate([*polygons, *none]), np.concatenate([np.roll(each, -1, axis=0) for each in polygons] + none)


def inside(points: Array, polygons: Sequence[Array], even_odd: bool) -> Array:
    """Which points SVG would fill."""
    starts, ends = edges_of(polygons)
    order = np.argsort(points[:, 1])
    x, y = points[order].T
    first, last = np.sort(np.searchsorted(y, [starts[:, 1], ends[:, 1]]), axis=0)
    winding = np.zeros(len(points))
    for batch in np.array_split(np.arange(len(starts)), (last - first).sum() // _PAIRS_AT_ONCE + 1):
        own, point = ranges(first[batch], last[batch])
        edge = batch[own]
        (x0, y0), (x1, y1) = starts[edge].T, ends[edge].T
        crosses = x0 + (y[point] - y0) / (y1 - y0) * (x1 - x0) > x[point]
        winding += np.bincount(order[point], crosses * np.sign(y1 - y0), len(points))
    return winding % 2 == 1 if even_odd else winding != 0


def estimated_crossings(polygons: Sequence[Array]) -> float:
    starts, ends = map(as_complex, edges_of(polygons))
    probes = np.random.default_rng(0).permutation(len(starts))[:_PROBES]

    def apart(origin: Array, toward: Array, one: Array, other: Array) -> Array:
        return cross(toward - origin, one - origin) * cross(toward - origin, other - origin) < -1e-30

    found = sum(
        (apart(starts[edge], ends[edge], starts, ends) & apart(starts, ends, starts[edge], ends[edge])).sum()
        for edge in probes
    )
    return float(found * len(starts) / max(len(probes), 1) / 2)


def nearest_on(points: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
    """P x S, from complex points and segments: how far along each segment its nearest point is, and how far away."""
    spans, reach = ends - starts, points[:, None] - starts
    along = np.clip((reach * spans.conj()).real / np.maximum(abs(spans) ** 2, 1e-30), 0, 1)
    return along, abs(reach - along * spans)


def nearest_edge(points: Array, starts: Array, ends: Array) -> tuple[Array, Array]:
    """For each complex point: the nearest segment, and how far along it."""
    edges, shares = [], []
    for batch in np.array_split(points, len(points) * len(starts) // _PAIRS_AT_ONCE + 1):
        along, distances = nearest_on(batch, starts, ends)
        edges.append(distances.argmin(1))
        shares.append(along[np.arange(len(batch)), edges[-1]])
    return np.concatenate(edges), np.concatenate(shares)
