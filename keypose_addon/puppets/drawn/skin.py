"""Tying a mesh to a skeleton, and bending it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree

from ...arrays import Array
from ...geometry import turn_by
from ..flat import FlatPose, as_complex, as_points, cross
from .skeleton import Skeleton

_GRIPS = np.linspace(0.3, 0.85, 8)  # shares of a bone's length at which it holds the mesh; joints stay free to bend
_TIP_GRIPS = np.linspace(0.3, 1.0, 8)  # for a bone that ends a limb
_FIRMNESS = 100.0  # of a grip, where a mesh edge has about 1
_CONTRAST = 2.0  # power that takes the long tails off the weights, so that a leg does not pull the head
_SOFTNESS = 0.025  # of the figure's longer side: the reach of the last smoothing
_INFLUENCES = 4  # bones a vertex, as game engines allow
_FAINTEST = 0.01


@dataclass(frozen=True)
class Skin:
    points: Array  # V, complex
    triangles: Array  # F x 3
    weights: Array  # V x B, each row summing to 1

    @property
    def owners(self) -> Array:
        """The bone that each triangle belongs to most."""
        return self.weights[self.triangles].sum(1).argmax(1)


def bind(points: Array, triangles: Array, skeleton: Skeleton) -> Skin:
    """Each bone's influence spreads through the drawing like heat, so it never jumps a gap to a nearby limb."""
    stiffness, areas = _laplacian(points, triangles)
    grips = _grips(points, triangles, skeleton)
    _, pieces = connected_components(stiffness, directed=False)
    held = np.isin(pieces, pieces[grips.any(1)])
    stiffness, grips, areas = stiffness[held][:, held], _FIRMNESS * grips[held], areas[held]
    spread = splu((stiffness + sparse.diags(grips.sum(1))).tocsc()).solve(grips).clip(0) ** _CONTRAST
    spread /= spread.sum(1, keepdims=True)
    reach = _SOFTNESS * np.ptp(as_points(points), axis=0).max()
    spread = splu((reach**2 * stiffness + sparse.diags(areas)).tocsc()).solve(areas[:, None] * spread)

    weights = np.zeros((len(points), len(skeleton.names)))
    weights[held] = spread
    # A loose part with no bone in it rides, rigid, on the nearest place that has one.
    distances, nearest = cKDTree(as_points(points[held])).query(as_points(points))
    for piece in np.unique(pieces[~held]):
        own = pieces == piece
        weights[own] = spread[nearest[own][distances[own].argmin()]]
    # Lowering all by the first that is dropped keeps them continuous.
    dropped = np.sort(np.pad(weights, ((0, 0), (0, _INFLUENCES + 1))))[:, [-_INFLUENCES - 1]]
    floor = np.maximum(dropped, _FAINTEST * weights.max(1, keepdims=True))
    kept = (weights - floor).clip(0)
    kept[np.arange(len(kept)), weights.argmax(1)] += 1e-9
    return Skin(points, triangles, kept / kept.sum(1, keepdims=True))


def bend(skin: Skin, skeleton: Skeleton, pose: FlatPose, frame: int) -> Array:
    """The complex points in one frame. Dual quaternions, as Blender's Preserve Volume: a bent joint keeps its width."""
    halves = turn_by(0.5 * pose.turns[frame])
    for bone, parent in enumerate(skeleton.parents):  # each joint bends the short way, for all vertices alike
        if parent >= 0 and (halves[bone] * halves[parent].conj()).real < 0:
            halves[bone] *= -1
    shifts = as_complex(pose.heads[frame]) - halves**2 * skeleton.heads
    half, shift = np.einsum("vb,kb->kv", skin.weights, np.stack([halves, shifts * halves.conj()]))
    return (half * skin.points + shift) * half / np.maximum(abs(half) ** 2, 1e-12)


def _laplacian(points: Array, triangles: Array) -> tuple[sparse.csr_matrix, Array]:
    """Cotangent stiffness, kept positive so that weights stay within 0 and 1, and each vertex's area."""
    starts, ends = np.roll(triangles, 1, 1), np.roll(triangles, -1, 1)
    a, b = points[starts] - points[triangles], points[ends] - points[triangles]
    twice_area = np.maximum(abs(cross(a, b)), 1e-12)
    halves = sparse.csr_matrix(
        (((a * b.conj()).real / twice_area / 2).ravel() + 1e-9, (starts.ravel(), ends.ravel())), (len(points),) * 2
    )
    links = halves + halves.T
    links.data = links.data.clip(0.01, 10)
    areas = np.bincount(triangles.ravel(), twice_area.ravel() / 6, len(points))
    return (sparse.diags(np.asarray(links.sum(1)).ravel()) - links).tocsr(), areas


def _grips(points: Array, triangles: Array, skeleton: Skeleton) -> Array:
    """V x B: which vertices each bone holds. A bone that misses the drawing holds the nearest free vertex."""
    grips = np.zeros((len(points), len(skeleton.names)))
    corners = points[triangles]
    sides = np.roll(corners, -1, 1) - corners
    astray = {}
    for bone in np.flatnonzero(skeleton.has_length):
        shares = _GRIPS if bone in skeleton.parents else _TIP_GRIPS
        samples = skeleton.heads[bone] + shares * (skeleton.tails[bone] - skeleton.heads[bone])
        for sample in samples:
            around = triangles[(cross(sides, sample - corners) >= 0).all(1)].ravel()
            if len(around):
                grips[around[abs(points[around] - sample).argmin()], bone] = 1
        if not grips[:, bone].any():
            astray[bone] = samples
    for bone, samples in astray.items():
        distances = abs(points[:, None] - samples).min(1)
        grips[np.where(grips.any(1), np.inf, distances).argmin(), bone] = 1
    return grips
