"""Paths and basic shapes as chains of cubic Bezier segments."""

import math
from dataclasses import dataclass, replace

import numpy as np
import svgelements

from ....arrays import Array
from .styles import Style, apply, length, numbers

SHAPES = ("path", "rect", "circle", "ellipse", "line", "polyline", "polygon")
_KAPPA = 4 * (math.sqrt(2) - 1) / 3  # a handle's length on a quarter of the unit circle
_ARC_STEP = math.pi / 4  # one cubic follows this much of an arc to a few parts in 100,000
_SAME_POINT = 1e-9  # of the outline's size: relative moves leave about this much when they come full circle


@dataclass(frozen=True)
class Outline:
    segments: Array  # S x 4 x 2: anchor, handle, handle, anchor. A straight one has its handles on its anchors
    closed: bool

    def moved(self, matrix: Array) -> "Outline":
        return replace(self, segments=apply(matrix, self.segments))


def basis(shares: Array) -> Array:
    """... x 4: how much each control point of a segment counts at these places along it."""
    t, s = shares, 1 - shares
    return np.stack([s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t], axis=-1)


def slope_basis(shares: Array) -> Array:
    t, s = shares, 1 - shares
    return 3 * np.stack([-s * s, s * s - 2 * s * t, 2 * s * t - t * t, t * t], axis=-1)


def trace(outline: Outline, steps: int = 32) -> Array:
    """Points along an outline, for bounds and tests of what lies inside."""
    return (basis(np.linspace(0, 1, steps + 1)) @ outline.segments).reshape(-1, 2)


def bounds(outlines: list[Outline]) -> Array:
    """2 x 2: the least and the greatest corner."""
    points = np.concatenate([trace(outline) for outline in outlines])
    return np.array([points.min(0), points.max(0)])


def rectangle(left: float, top: float, width: float, height: float) -> Outline:
    return _polyline([(left, top), (left + width, top), (left + width, top + height), (left, top + height)], True)[0]


def outlines_of(tag: str, style: Style, viewport: tuple[float, float]) -> list[Outline]:
    """The outlines of one of SHAPES, in its own coordinates. Raises ValueError for data that makes no sense."""

    def across(name: str, default: float = 0.0) -> float:
        return length(style.get(name), viewport[0], default)

    def down(name: str, default: float = 0.0) -> float:
        return length(style.get(name), viewport[1], default)

    if tag == "path":
        return _path(style.get("d", ""))
    if tag == "line":
        return _polyline([(across("x1"), down("y1")), (across("x2"), down("y2"))], False)
    if tag in ("polyline", "polygon"):
        values = numbers(style.get("points", ""))
        return _polyline(list(zip(values[::2], values[1::2], strict=False)), tag == "polygon")
    radii = np.array([across("rx", down("ry")), down("ry", across("rx"))])
    if tag == "rect":
        corner, size = np.array([across("x"), down("y")]), np.array([across("width"), down("height")])
        if size.min() <= 0:
            return []
        if radii.min() <= 0:
            return [rectangle(*corner, *size)]
        return _rounded(corner + size / 2, size / 2, np.minimum(radii, size / 2))
    if tag == "circle":
        radii[:] = length(style.get("r"), math.hypot(*viewport) / math.sqrt(2))
    return _rounded(np.array([across("cx"), down("cy")]), radii, radii) if radii.min() > 0 else []


def _chain(segments: list, closed: bool) -> list[Outline]:
    """Join the segments by straight ones wherever they do not meet, and drop those of no length."""
    if not segments:
        return []
    curves = np.array(segments, float)
    if not np.isfinite(curves).all():
        raise ValueError("a number is out of range")
    tiny = _SAME_POINT * np.ptp(curves.reshape(-1, 2), axis=0).max()
    ends, starts = curves[:, 3], np.roll(curves[:, 0], -1, axis=0)
    bridges = np.stack([ends, ends, starts, starts], axis=1)
    both = np.stack([curves, bridges], axis=1).reshape(-1, 4, 2)[: None if closed else -1]
    kept = both[np.ptp(both, axis=1).max(-1) > tiny]
    return [Outline(kept if len(kept) else curves[:1], closed)]  # a lone point still has round caps


def _polyline(points: list[tuple[float, float]], closed: bool) -> list[Outline]:
    return _chain([[point] * 4 for point in points], closed) if len(points) > 1 else []


def _rounded(centre: Array, half: Array, radii: Array) -> list[Outline]:
    """A rectangle with round corners, clockwise from the right; with no straight sides left it is an ellipse."""
    quarter = np.array([1, 1 + _KAPPA * 1j, _KAPPA + 1j, 1j])
    corners = []
    for turn in (1, 1j, -1, -1j):
        arc, side = quarter * turn, (1 + 1j) * turn
        corners.append(centre + (half - radii) * (side.real, side.imag) + np.stack([arc.real, arc.imag], 1) * radii)
    return _chain(corners, True)


def _path(data: str) -> list[Outline]:
    try:
        pieces = list(svgelements.Path(data))
        outlines: list[Outline] = []
        segments: list = []
        for piece in pieces:
            if isinstance(piece, svgelements.Close) and not segments:
                segments = [[tuple(piece.end)] * 4]
            if isinstance(piece, svgelements.Move | svgelements.Close):
                outlines += _chain(segments, isinstance(piece, svgelements.Close))
                segments = []
            else:
                segments += _cubics(piece)
        return outlines + _chain(segments, False)
    except (ValueError, TypeError, AttributeError, IndexError, ArithmeticError) as error:
        raise ValueError("its path data is broken") from error


def _cubics(piece: svgelements.PathSegment) -> list:
    start, end = np.array(tuple(piece.start)), np.array(tuple(piece.end))
    if isinstance(piece, svgelements.CubicBezier):
        return [[start, tuple(piece.control1), tuple(piece.control2), end]]
    if isinstance(piece, svgelements.QuadraticBezier):
        control = np.array(tuple(piece.control))
        return [[start, (start + 2 * control) / 3, (end + 2 * control) / 3, end]]
    if isinstance(piece, svgelements.Arc) and piece.sweep:
        count = max(math.ceil(abs(piece.sweep) / _ARC_STEP - 1e-6), 1)
        return [cubic for curve in piece.as_cubic_curves(count) for cubic in _cubics(curve)]
    return [[start, start, end, end]]
