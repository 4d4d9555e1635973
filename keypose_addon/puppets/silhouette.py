"""Filling a bending mesh from its outline alone, which costs far less than all its triangles."""

import cv2
import numpy as np

from ..arrays import Array, ranges
from . import raster
from .flat import Colour, twice_areas

_SUBROWS = 5  # samples down a pixel; across, coverage is exact


class Silhouette:
    def __init__(self, triangles: Array, nonzero: bool = False) -> None:
        """With `nonzero`, a triangle that turns over uncovers what it overlaps, as in SVG; otherwise all add up."""
        self._triangles, self._nonzero = triangles, nonzero
        sides = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)
        self._edges, edge_of_side = np.unique(np.sort(sides, axis=1), axis=0, return_inverse=True)
        self._edge_of_side, self._runs = edge_of_side.ravel(), np.sign(sides[:, 1] - sides[:, 0])

    def paint(self, canvas: Array, points: Array, colour: Colour) -> None:
        """`points` are pixels from the top left of a canvas as in `raster`."""
        if found := self._covered(canvas, points):
            box, coverage = found
            shades = np.rint(np.arange(256)[:, None] * np.clip([*colour[:3], 1], 0, 1) * colour[3]).astype(np.uint8)
            raster.over(canvas[box], shades.view(np.uint32).take(coverage)[..., None].view(np.uint8))

    def paint_textured(self, canvas: Array, points: Array, texture: raster.Texture, uv: Array) -> None:
        """A gradient or a picture, with the outline's smooth edge."""
        if found := self._covered(canvas, points):
            box, coverage = found
            corners = points[self._triangles] - (box[1].start, box[0].start)
            colours, hit = np.zeros((2, *coverage.shape, 4), np.uint8)
            raster.paint(colours, corners, texture, uv)
            raster.paint(hit, corners, raster.Texture(np.full_like(texture.reduced(1), 255)), uv)
            # Edge pixels that the triangles missed, or only grazed, take their neighbours' colours.
            colours, hit = colours.astype(np.float32), hit.astype(np.float32)
            colours, hit = (each + cv2.blur(each, (3, 3)) * 1e-3 for each in (colours, hit))
            raster.over(canvas[box], cv2.convertScaleAbs(colours / (hit + 1e-9) * coverage[..., None]))

    def _covered(self, canvas: Array, points: Array) -> tuple[tuple[slice, slice], Array] | None:
        runs = self._runs
        if not self._nonzero:
            runs = runs * np.repeat(np.where(twice_areas(points[self._triangles]) < 0, -1, 1), 3)
        windings = np.bincount(self._edge_of_side, runs)  # neighbours cancel along the edge that they share
        ends, windings = points[self._edges[windings != 0]], windings[windings != 0]
        if not len(ends) or not np.isfinite(ends).all():
            return None
        size = canvas.shape[1::-1]
        low, high = (corner.clip(0, size).astype(int) for corner in (ends.min((0, 1)), ends.max((0, 1)) + 1))
        if (high <= low).any():
            return None
        return np.s_[low[1] : high[1], low[0] : high[0]], _coverage(ends - low, windings, *(high - low))


def _coverage(ends: Array, windings: Array, width: int, height: int) -> Array:
    """0 to 255 for each pixel: the winding number, summed along each row from where the edges cross it."""
    (x0, x1), (y0, y1) = (ends * (1, _SUBROWS)).T
    first, last = np.ceil(np.sort([y0, y1], axis=0) - 0.5).clip(0, height * _SUBROWS).astype(int)
    edge, row = ranges(first, last)
    x = (x0[edge] + (row + 0.5 - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]).clip(0, width)
    steps = (windings * np.sign(y1 - y0))[edge]

    # Only a change between covered and not counts, so that overlaps do not thicken an edge.
    order = np.lexsort((x, row))
    steps = np.diff((steps[order].cumsum() != 0).astype(np.float32), prepend=0) / _SUBROWS
    x, row = x[order], row[order]
    column = x.astype(int)
    places = row // _SUBROWS * (width + 2) + column
    shares = np.append(steps * (column + 1 - x), steps * (x - column))
    sums = np.bincount(np.append(places, places + 1), shares, height * (width + 2)).reshape(height, -1)
    return cv2.convertScaleAbs(sums.cumsum(1, dtype=float)[:, :width], alpha=255)
