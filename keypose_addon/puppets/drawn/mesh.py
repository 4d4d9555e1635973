"""Covering a mask with triangles, holes and loose parts included."""

import cv2
import numpy as np
from scipy.spatial import Delaunay

from ...arrays import Array
from ..flat import as_complex, as_points, cross
from ..regions import inside

# Lengths are in cells of the fine grid on which outlines are traced.
_LONGEST_MASK = 800  # pixels; gaps narrower than one of these close
_FINE = 3  # cells a pixel, so that a line or a gap one pixel wide has two sides
_TOLERANCE = 2.2  # by which an outline may be straightened: just over a pixel's stair step
_MARGIN = 6  # by which the mesh reaches past the mask, so that the texture's alpha draws the edge
_EDGES_ACROSS = 48  # triangle edges along the figure's longer side
_MOST_CORNERS = 2500  # a rougher mask (spray paint, noise) has its small gaps meshed over
_SPLIT_ROUNDS = 6


def triangulate(mask: Array) -> tuple[Array, Array]:
    """Complex points, in the skeleton's units, and anticlockwise triangles that cover the mask."""
    height, width = mask.shape
    shrink = min(1.0, _LONGEST_MASK / max(height, width))
    size = (max(round(width * shrink), 1), max(round(height * shrink), 1))
    coarse = (cv2.resize(mask.astype(np.float32), size, interpolation=cv2.INTER_AREA) > 0).astype(np.uint8)
    region, outlines = _trace(coarse)
    spacing = max(max(cv2.boundingRect(region)[2:]) / _EDGES_ACROSS, _FINE)
    loops = [_subdivided(outline, spacing) for outline in outlines]
    points, triangles, loops = _conforming(loops, _lattice(region, spacing))
    triangles = triangles[inside(as_points(points[triangles].mean(1)), list(map(as_points, loops)), even_odd=True)]
    points[: sum(map(len, loops))] += np.concatenate([_margin(loop, region) for loop in loops])

    used, triangles = np.unique(triangles, return_inverse=True)
    pixels = (points[used] + 0.5 + 0.5j) / _FINE - (1 + 1j)
    places = width * (pixels.real / size[0]).clip(0, 1) + 1j * height * (1 - pixels.imag / size[1]).clip(0, 1)
    return places / max(height, width), triangles.reshape(-1, 3)[:, ::-1].copy()


def _trace(coarse: Array) -> tuple[Array, list[Array]]:
    """The fine region, with a pixel of border, and its outlines."""
    closing = 1
    while True:
        closed = cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, np.ones((closing, closing), np.uint8))
        fine = np.pad(closed, 1).repeat(_FINE, 0).repeat(_FINE, 1)
        region = cv2.dilate(fine, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3)))
        outlines = []
        for contour in cv2.findContours(region, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
            corners = cv2.approxPolyDP(contour, _TOLERANCE, True)
            outlines.append(as_complex((corners if len(corners) > 3 else contour)[:, 0].astype(float)))
        if sum(map(len, outlines)) <= _MOST_CORNERS:
            return region, outlines
        closing = 2 * closing + 1


def _subdivided(outline: Array, spacing: float) -> Array:
    sides = zip(outline, np.roll(outline, -1), strict=True)
    return np.concatenate([np.linspace(a, b, int(np.ceil(abs(b - a) / spacing)), endpoint=False) for a, b in sides])


def _lattice(region: Array, spacing: float) -> Array:
    """Corners of equilateral triangles, clear of the outlines."""
    rows, columns = np.mgrid[0 : region.shape[0] - 1 : spacing * 0.75**0.5, 0 : region.shape[1] - spacing : spacing]
    columns[1::2] += spacing / 2
    clearance = cv2.distanceTransform(region, cv2.DIST_L2, 5)[rows.astype(int), columns.astype(int)]
    return (columns + 1j * rows)[clearance > 0.6 * spacing + _TOLERANCE]


def _conforming(loops: list[Array], interior: Array) -> tuple[Array, Array, list[Array]]:
    """A Delaunay triangulation in which outlines are edges: a side that is not one yet is halved."""
    for rounds_left in reversed(range(_SPLIT_ROUNDS)):
        points = np.concatenate([*loops, interior])
        triangles = Delaunay(as_points(points)).simplices
        edges = {(a, b) for a, b in np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)).tolist()}
        start, split = 0, []
        for loop in loops:
            ends = np.sort(np.stack([np.arange(len(loop)), np.roll(np.arange(len(loop)), -1)], 1)) + start
            missing = np.flatnonzero([(a, b) not in edges for a, b in ends.tolist()])
            split.append(np.insert(loop, missing + 1, (loop + np.roll(loop, -1))[missing] / 2))
            start += len(loop)
        if not rounds_left or sum(map(len, split)) == start:
            break
        loops = split
    a, b, c = points[triangles].T
    return points, triangles[abs(cross(b - a, c - a)) > 1e-6], loops


def _margin(loop: Array, region: Array) -> Array:
    """How far each corner moves outward: never past the middle of a gap, where it would show the other side."""
    onward, before = np.roll(loop, -1) - loop, loop - np.roll(loop, 1)
    along = onward / abs(onward) + before / abs(before)
    outward = np.where(abs(along) > 1e-6, 1j * along / np.maximum(abs(along), 1e-6), before / abs(before))
    steps = np.arange(2, 2 * _MARGIN + 1)
    probes = np.rint(as_points(loop[:, None] + outward[:, None] * steps)).astype(int)
    blocked = np.pad(region, 2 * _MARGIN + 1)[probes[..., 1] + 2 * _MARGIN + 1, probes[..., 0] + 2 * _MARGIN + 1] > 0
    return outward * np.where(blocked, steps, 2 * _MARGIN).min(1) / 2
