"""Painting flat triangles on the CPU, later ones over earlier ones.

Points are pixels from the picture's top left corner. A canvas is H x W x 4 uint8 with premultiplied alpha.
"""

import cv2
import numpy as np

from ..arrays import Array, ranges
from .flat import as_complex, flipped, twice_areas

_ROW = 1024  # fragments are sampled in rows of this many, since OpenCV limits a map's sides


class Texture:
    """A picture with straight alpha, ready to be sampled at any size."""

    def __init__(self, picture: Array) -> None:
        self._levels = [premultiplied(picture)]
        self.size = picture.shape[1::-1]

    def reduced(self, texels_per_pixel: float) -> Array:
        """The smallest halving that still has a texel for each pixel."""
        level = int(np.log2(np.clip(texels_per_pixel, 1, min(self.size))))
        while len(self._levels) <= level:
            size = [max(side // 2, 1) for side in self._levels[-1].shape[1::-1]]
            self._levels.append(cv2.resize(self._levels[-1], size, interpolation=cv2.INTER_AREA))
        return self._levels[level]


def premultiplied(picture: Array) -> Array:
    return cv2.cvtColor(np.ascontiguousarray(picture), cv2.COLOR_RGBA2mRGBA)


def straight(canvas: Array) -> Array:
    """The canvas as a frame for a movie."""
    return cv2.cvtColor(canvas, cv2.COLOR_mRGBA2RGBA)


def over(canvas: Array, layer: Array) -> None:
    """Lay a premultiplied picture on a canvas of its size."""
    clear = cv2.merge([~cv2.extractChannel(layer, 3)] * 4)
    canvas[:] = cv2.add(layer, cv2.multiply(canvas, clear, scale=1 / 255))


def paint(canvas: Array, corners: Array, texture: Texture, uv: Array) -> None:
    """Paint F x 3 x 2 triangles with F x 3 x 2 texture coordinates, which start at the texture's bottom left."""
    shown = np.isfinite(corners).all((1, 2))
    corners, uv = corners[shown], uv[shown]
    low, high = _box(canvas, corners)
    covered = abs(twice_areas(corners)).sum()
    if (high <= low).any() or covered == 0:
        return
    texels_per_pixel = np.sqrt(abs(twice_areas(uv * texture.size)).sum() / covered)
    # Alpha smooths the edge only while the mesh's margin is a pixel wide, so small figures are painted larger.
    zoom = 2 if texels_per_pixel > 2 else 1
    picture = texture.reduced(texels_per_pixel / zoom)
    texels = flipped(uv) * picture.shape[1::-1] - 0.5
    width, height = (high - low) * zoom
    pixels, places = _fragments((corners - low) * zoom, texels, width, height)
    if not len(pixels):
        return
    layer = _stacked(pixels, _sampled(picture, places), width * height).reshape(height, width, 4)
    if zoom > 1:
        layer = cv2.resize(layer, (high - low).tolist(), interpolation=cv2.INTER_AREA)
    over(canvas[low[1] : high[1], low[0] : high[0]], layer)


def draw_lines(canvas: Array, ends: Array, colour: tuple[int, int, int], width: int = 1) -> None:
    """Smooth lines, N x 2 x 2."""
    ends = ends[(abs(ends) < 1e6).all((1, 2))]
    sixteenths = np.rint((ends - 0.5) * 16).astype(np.int32)
    cv2.polylines(canvas, list(sixteenths), False, (*colour, 255), width, cv2.LINE_AA, shift=4)


def _box(canvas: Array, corners: Array) -> tuple[Array, Array]:
    """The first and the one-past-last pixel, as x and y, of the part of the canvas that the triangles reach."""
    size, points = canvas.shape[1::-1], corners.reshape(-1, 2)
    low, high = np.floor(points.min(0, initial=np.inf)), np.ceil(points.max(0, initial=0))
    return low.clip(0, size).astype(int), high.clip(0, size).astype(int)


def _spans(corners: Array, height: int) -> tuple[Array, Array, Array, Array]:
    """Where triangles cross the middle of each row: the triangle, the row, and the left and right x.

    An edge is always measured from its upper end, so two triangles that share it leave no gap and do not overlap.
    """
    (x0, x1, x2), (y0, y1, y2) = np.take_along_axis(corners, corners[..., 1].argsort(1)[..., None], 1).T
    top, bottom = (np.ceil(y - 0.5).clip(0, height).astype(int) for y in (y0, y2))
    own, row = ranges(top, bottom)
    y = row + 0.5

    def crossing(xa: Array, ya: Array, xb: Array, yb: Array) -> Array:
        return xa[own] + (y - ya[own]) * ((xb - xa) / np.maximum(yb - ya, 1e-12))[own]

    sides = crossing(x0, y0, x2, y2), np.where(y < y1[own], crossing(x0, y0, x1, y1), crossing(x1, y1, x2, y2))
    return own, row, np.minimum(*sides), np.maximum(*sides)


def _fragments(corners: Array, texels: Array, width: int, height: int) -> tuple[Array, Array]:
    """The index and complex texel of each pixel whose centre a triangle covers, in the triangles' order."""
    solid = abs(twice_areas(corners)) > 1e-9
    corners, texels = corners[solid], texels[solid]
    (x0, x1, x2), (y0, y1, y2) = corners.T
    t0, t1, t2 = as_complex(texels).T
    area = twice_areas(corners)
    per_x = ((t1 - t0) * (y2 - y0) - (t2 - t0) * (y1 - y0)) / area
    per_y = ((t2 - t0) * (x1 - x0) - (t1 - t0) * (x2 - x0)) / area

    own, row, *ends = _spans(corners, height)
    left, right = (np.ceil(x - 0.5).clip(0, width).astype(int) for x in ends)
    first = t0[own] + per_x[own] * (left + 0.5 - x0[own]) + per_y[own] * (row + 0.5 - y0[own])
    span, steps = ranges(np.zeros_like(left), right - left)
    places = first.astype(np.complex64)[span] + per_x.astype(np.complex64)[own][span] * steps.astype(np.float32)
    return (row * width + left)[span] + steps, places


def _sampled(picture: Array, places: Array) -> Array:
    """N x 4 colours at complex texels."""
    rows = np.pad(places, (0, -len(places) % _ROW)).view(np.float32).reshape(-1, _ROW, 2)
    parts = [
        cv2.remap(picture, part[..., 0], part[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
        for part in np.array_split(rows, len(rows) // _ROW + 1)
    ]
    return np.concatenate(parts).reshape(-1, 4)[: len(places)]


def _stacked(pixels: Array, colours: Array, count: int) -> Array:
    """Each pixel's fragments laid over one another. Only what lies above its last opaque one needs blending."""
    alpha = colours[:, 3]
    opaque = np.flatnonzero(alpha == 255)
    last = np.full(count, -1, np.int32)
    last[pixels[opaque]] = opaque  # of repeated indices, the last is kept
    packed = np.zeros(count, np.uint32)
    packed[pixels[opaque]] = colours.view(np.uint32)[opaque, 0]
    layer = packed.view(np.uint8).reshape(-1, 4)
    waiting = np.flatnonzero((alpha > 0) & (alpha < 255))
    waiting = waiting[waiting > last[pixels[waiting]]]
    while len(waiting):
        where, lowest = np.unique(pixels[waiting], return_index=True)
        colour = colours[waiting[lowest]]
        layer[where] = colour + (layer[where] * (255 - colour[:, 3:]).astype(np.uint16) + 127) // 255
        waiting = np.delete(waiting, lowest)
    return layer
