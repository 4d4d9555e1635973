"""Guessing a two-legged skeleton from a silhouette, as a start for the user to adjust."""

import cv2
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...arrays import Array
from .skeleton import Skeleton

_GRID = 128  # cells along the figure's longer side
_AIR = 0.3  # cells: the thickness given to the background, so that a path can reach a loose hand
_LIMB_SHARE = 0.55  # a limb starts where the figure is thinner than this share of the trunk


class _Silhouette:
    """Cells as complex numbers with y up, and the paths that keep to the figure's middle from its centre."""

    def __init__(self, mask: Array) -> None:
        left, top, width, height = cv2.boundingRect(mask.astype(np.uint8))
        self.cell = max(width, height) / _GRID
        size = (max(round(width / self.cell), 1), max(round(height / self.cell), 1))
        crop = mask[top : top + height, left : left + width].astype(np.float32)
        grid = np.pad(cv2.resize(crop, size, interpolation=cv2.INTER_AREA) > 0, 1)[::-1].astype(np.uint8)
        self.origin = complex(left, len(mask) - top - height) - self.cell * (0.5 + 0.5j)
        self.size = complex(*size)
        self.thickness = cv2.distanceTransform(grid, cv2.DIST_L2, 5).ravel()
        self.filled = self.thickness > 0
        rows, columns = np.indices(grid.shape)
        self.cells = (columns + 1j * rows).ravel()
        off_centre = abs(self.cells - self.cells[self.filled].mean())
        self.centre = int(np.where(self.filled, self.thickness - off_centre / 2, -np.inf).argmax())

        index = np.arange(grid.size).reshape(grid.shape)
        pairs = [(index[1:], index[:-1]), (index[:, 1:], index[:, :-1])]
        pairs += [(index[1:, 1:], index[:-1, :-1]), (index[1:, :-1], index[:-1, 1:])]
        a, b = (np.concatenate([pair[end].ravel() for pair in pairs]) for end in (0, 1))
        steps, room = (
            abs(self.cells[a] - self.cells[b]),
            np.maximum(self.thickness[a] / 2 + self.thickness[b] / 2, _AIR),
        )
        graph = sparse.csr_matrix((steps / room**2, (a, b)), (grid.size,) * 2)
        self.before = dijkstra(graph, False, self.centre, return_predecessors=True)[1]
        self.reach = dijkstra(
            sparse.csr_matrix((steps * np.where(room > _AIR, 1, 3), (a, b)), graph.shape), False, self.centre
        )

    def path_to(self, score: Array, allowed: Array) -> Array:
        """The cells from the centre to the allowed cell that scores best."""
        allowed = allowed & self.filled
        path = [int(np.where(allowed if allowed.any() else self.filled, score, -np.inf).argmax())]
        while path[-1] != self.centre:
            path.append(self.before[path[-1]])
        return np.array(path[::-1])

    def limb(self, path: Array, trunk: Array) -> tuple[complex, complex, complex]:
        """The three joints of the part of a path that has left the trunk."""
        parted = np.flatnonzero(np.isin(path, trunk))[-1]
        fork = path[parted]
        clear = abs(self.cells[path] - self.cells[fork]) > _LIMB_SHARE * self.thickness[fork]
        thin = self.thickness[path] < _LIMB_SHARE * self.thickness[self.centre]
        outside = np.flatnonzero(clear & thin & (np.arange(len(path)) > parted))
        start = min(outside[0] if len(outside) else parted, 0.7 * len(path))
        first, middle, last = self.cells[path[(start + np.array([0, 0.45, 0.9]) * (len(path) - 1 - start)).astype(int)]]
        return first, middle, last


def starting_skeleton(mask: Array) -> Skeleton:
    """The standard sixteen joints, for a figure that stands upright and faces the viewer."""
    shape = _Silhouette(mask)
    across, up = (shape.cells - shape.cells[shape.centre]).real, (shape.cells - shape.cells[shape.centre]).imag
    head = shape.path_to(up - abs(across) + shape.thickness, up >= 0)
    sides = {"right": -1, "left": 1}
    legs = {side: shape.path_to(shape.reach / 2 - up, sign * across > 0) for side, sign in sides.items()}
    trunk = np.concatenate([head, *legs.values()])
    from_trunk = abs(shape.cells[:, None] - shape.cells[trunk[::2]]).min(1)
    arms = {side: shape.path_to(from_trunk + shape.reach / 2, sign * across > 0) for side, sign in sides.items()}
    leg = {side: shape.limb(legs[side], legs[other]) for side, other in zip(sides, reversed(sides), strict=True)}
    arm = {side: shape.limb(arms[side], trunk) for side in sides}

    root, torso = (leg["left"][0] + leg["right"][0]) / 2, (arm["left"][0] + arm["right"][0]) / 2
    torso = complex(torso.real, max(torso.imag, root.imag + shape.size.imag / 10))
    neck = torso + 0.65 * (shape.cells[head[-1]] - torso)
    joints: dict[str, tuple[str | None, complex]] = {"root": (None, root), "hip": ("root", root)}
    joints |= {"torso": ("hip", torso), "neck": ("torso", neck)}
    for limbs, start, names in ((arm, "torso", ("shoulder", "elbow", "hand")), (leg, "root", ("hip", "knee", "foot"))):
        for side in sides:
            chain = [start, *(f"{side}_{name}" for name in names)]
            joints |= {chain[step + 1]: (chain[step], limbs[side][step]) for step in range(3)}
    scale = max(mask.shape)
    return Skeleton.from_joints(
        {name: (up, (shape.origin + shape.cell * at) / scale) for name, (up, at) in joints.items()}
    )
