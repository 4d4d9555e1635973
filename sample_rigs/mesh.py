"""A skinned mesh as plain data, built from rings of vertices."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Weights = Mapping[str, float]
Ring = list[int]

X, Y, Z = np.eye(3)
SIDES = {"Left": 1, "Right": -1}  # the character faces -Y, so its own left is +X


@dataclass
class Mesh:
    """Vertices carry bone weights and the name of their part; faces carry a material name."""

    points: list[Array] = field(default_factory=list)
    weights: list[Weights] = field(default_factory=list)
    parts: list[str] = field(default_factory=list)
    faces: list[Ring] = field(default_factory=list)
    materials: list[str] = field(default_factory=list)

    def ring(self, points: Iterable[ArrayLike], weights: Weights, part: str = "") -> Ring:
        """Add vertices and return their indices."""
        start = len(self.points)
        for point in points:
            self.points.append(np.array(point, float))
            self.weights.append(weights)
            self.parts.append(part)
        return list(range(start, len(self.points)))

    def face(self, corners: Ring, material: str) -> None:
        self.faces.append(corners)
        self.materials.append(material)

    def bridge(self, a: Ring, b: Ring, material: str, skip: Iterable[int] = ()) -> None:
        """Join two rings with quads, leaving open those that start at a position in `skip`."""
        for i in sorted(set(range(len(a))) - set(skip)):
            j = (i + 1) % len(a)
            self.face([a[i], a[j], b[j], b[i]], material)

    def loft(self, rings: Sequence[Ring], material: str) -> None:
        for a, b in pairwise(rings):
            self.bridge(a, b, material)

    def cap(self, ring: Ring, material: str) -> None:
        """Close a ring with a fan around its centre."""
        centre = np.mean([self.points[i] for i in ring], axis=0)
        (hub,) = self.ring([centre], self.weights[ring[0]], self.parts[ring[0]])
        for a, b in pairwise([*ring, ring[0]]):
            self.face([a, b, hub], material)

    def solid(self, sections: Iterable[Array], weights: Weights, material: str, part: str = "") -> None:
        """Add a closed shape through cross-sections."""
        rings = [self.ring(section, weights, part) for section in sections]
        self.loft(rings, material)
        self.cap(rings[0], material)
        self.cap(rings[-1], material)


def unit(vectors: ArrayLike) -> Array:
    array = np.asarray(vectors, float)
    return np.asarray(array / np.linalg.norm(array, axis=-1, keepdims=True))


def ellipse(centre: ArrayLike, u: Array, v: Array, count: int = 8, start: float = 0.0) -> Array:
    """Points around `centre`, turning from the semi-axis `u` towards `v`, from `start` degrees."""
    angle = np.radians(start + np.arange(count) * 360 / count)[:, None]
    return np.asarray(np.asarray(centre) + np.cos(angle) * u + np.sin(angle) * v)


def ellipsoid(centre: ArrayLike, radii: ArrayLike, count: int = 10) -> list[Array]:
    """Cross-sections of an upright ellipsoid."""
    x, y, z = np.diag(np.asarray(radii))
    return [
        ellipse(np.asarray(centre) + z * np.cos(a), x * np.sin(a), y * np.sin(a), count)
        for a in np.linspace(0.3, np.pi - 0.3, count // 2 + 1)
    ]


def sweep(path: Array, normal: ArrayLike, width: ArrayLike, thickness: ArrayLike, count: int = 6) -> list[Array]:
    """Cross-sections of a strand lying on a surface; `width` and `thickness` are semi-axes."""
    along = unit(np.gradient(path, axis=0))
    across = unit(np.cross(along, np.asarray(normal)))
    u = across * np.reshape(width, (-1, 1))
    v = np.cross(across, along) * np.reshape(thickness, (-1, 1))
    return [ellipse(path[i], u[i], v[i], count) for i in range(len(path))]


def smoothstep(value: ArrayLike, start: float, end: float) -> Array:
    """0 at `start`, easing to 1 at `end`; either may be the larger."""
    t = np.clip((np.asarray(value) - start) / (end - start), 0, 1)
    return np.asarray(t * t * (3 - 2 * t))


def bump(x: Array, z: Array, centre: tuple[float, float], spread: tuple[float, float]) -> Array:
    """A Gaussian hill of height 1 on the front view."""
    return np.asarray(np.exp(-(((x - centre[0]) / spread[0]) ** 2) - ((z - centre[1]) / spread[1]) ** 2))


def mix(a: str, b: str, share: float) -> Weights:
    """Weights that give `share` to bone `b` and the rest to `a`."""
    return {a: 1 - share, b: share}
