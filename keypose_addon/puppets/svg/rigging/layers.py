"""A puppet's fills, strokes and pictures as meshes that are tied to its control points."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import Array
from ...flat import Layer, as_complex, as_points, flipped, twice_areas
from ...regions import estimated_crossings, inside, nearest_edge
from ..reading.artwork import Paint
from ..reading.paints import gradient_texture
from .parts import Area, Part
from .puppet import Puppet
from .strokes import stroke_mesh
from .vertex_binding import Ties, joined, stations_of

MAX_CROSSINGS = 20_000  # of one shape's outline with itself
MAX_VERTICES = 500_000
_DEPTH_STEP = 5e-4  # m between layers: more than a viewport's depth buffer loses
_THICKEST = 0.25  # m, of all layers together

Triangulate = Callable[[list[Array]], tuple[Array, Array, Array]]
"""Closed polygons to points, to triangles that cross no edge, and to each point's index in the input, or -1."""


@dataclass(frozen=True)
class TiedLayer:
    part: int
    role: str  # fill, stroke or picture
    layer: Layer
    ties: Ties


def tied_layers(puppet: Puppet, triangulate: Triangulate) -> list[TiedLayer]:
    """Back to front, all behind the bones. Raises ValueError for artwork that is over a limit."""
    found, vertices = [], 0
    for index, part in enumerate(puppet.plan.parts):
        for role, paint, ties, triangles in _meshes(puppet, part, triangulate):
            if (vertices := vertices + len(ties.offsets)) > MAX_VERTICES:
                raise ValueError(f"it is over the limit of {MAX_VERTICES:,} mesh vertices")
            if len(triangles):
                name = f"{part.name} stroke" if role == "stroke" and part.fill else part.name
                layer = _painted(puppet, index, Layer(name, as_points(ties.places(puppet.points)), triangles), paint)
                found.append(TiedLayer(index, role, layer, ties))
    step = min(_DEPTH_STEP, _THICKEST / max(len(found), 1))
    return [replace(tied, layer=replace(tied.layer, depth=(n - len(found)) * step)) for n, tied in enumerate(found)]


def _painted(puppet: Puppet, index: int, layer: Layer, paint: Paint) -> Layer:
    part = puppet.plan.parts[index]
    layer = replace(layer, colour=(*paint.colour[:3], paint.colour[3] * math.prod(veil[1] for veil in part.veils)))
    if part.grid:
        return replace(layer, texture=puppet.pictures[index], uv=np.array(part.grid.uv))
    if paint.gradient:
        points = puppet.plan.to_file(as_complex(layer.points))
        box = np.array([points.min(0), points.max(0)])
        uv = flipped((points - box[0]) / np.maximum(box[1] - box[0], 1e-12))
        return replace(layer, texture=gradient_texture(paint.gradient, box), uv=uv)
    return layer


def _meshes(puppet: Puppet, part: Part, triangulate: Triangulate) -> Iterator[tuple[str, Paint, Ties, Array]]:
    points = puppet.points
    if part.grid:
        indices = np.repeat(part.grid.points, 4).reshape(-1, 4)
        shares = np.tile([1.0, 0, 0, 0], (len(indices), 1))
        ties = Ties(indices, shares, 0 * shares, np.zeros(len(indices), complex))
        yield "picture", Paint((1, 1, 1, 1)), ties, np.array(part.grid.triangles)
    for role in ("stroke", "fill") if part.stroke_first else ("fill", "stroke"):
        if role == "fill" and part.fill:
            yield role, part.fill, *_cut(part, points, None, triangulate)
        elif role == "stroke" and part.stroke and part.pen:
            opaque = part.stroke.colour[3] == 1 and not part.veils
            ties, triangles = stroke_mesh(part.area, part.pen, puppet.plan.metres, points, opaque)
            if part.clips:
                corners = as_points(ties.places(points))[triangles]
                clockwise = twice_areas(corners) < 0
                corners[clockwise] = corners[clockwise, ::-1]
                ties, triangles = _cut(part, points, list(corners), triangulate)
            yield role, part.stroke, ties, triangles


def _cut(part: Part, points: Array, band: list[Array] | None, triangulate: Triangulate) -> tuple[Ties, Array]:
    """The part's area, or else the `band` of its stroke, within its clips."""

    def polygons(area: Area) -> list[Array]:
        return [as_points(stations_of(chain, points).ties().on_curve(points)) for chain in area.chains]

    regions = [(polygons(area), area.even_odd) for area in (part.area, *part.clips)]
    if band:
        regions[0] = (band, False)
    every = [polygon for own, _ in regions for polygon in own]
    if sum(map(len, every)) ** 2 > MAX_CROSSINGS and estimated_crossings(every) > MAX_CROSSINGS:
        raise ValueError(f"'{part.name[:60]}' is over the limit of {MAX_CROSSINGS:,} crossings of its own outline")
    corners, triangles, sources = triangulate(every)
    for own, even_odd in regions:
        triangles = triangles[inside(corners[triangles].mean(1), own, even_odd)]
    used, triangles = np.unique(triangles.ravel(), return_inverse=True)
    places, chosen = as_complex(corners[used]), np.full(len(used), -1) if band else sources[used]

    # Corners that the cutting made are tied to the nearest place on a curve.
    stations = joined([stations_of(chain, points) for area in (part.area, *part.clips) for chain in area.chains])
    line, before = stations.ties().on_curve(points), np.flatnonzero(np.diff(stations.along) > 0)
    edges, shares = nearest_edge(places[chosen < 0], line[before], line[before + 1])
    chosen[chosen < 0] = len(line) + np.arange(len(edges))
    ties = joined([stations, stations.between(before[edges], shares)]).ties()
    return ties.reaching(chosen, places - ties.on_curve(points)[chosen], points), triangles.reshape(-1, 3)
