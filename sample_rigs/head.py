"""The head's skin: one quad grid with loops around the eyes and the mouth."""

from itertools import pairwise

import numpy as np

from .head_shape import (
    EYE_HALF_WIDTH,
    EYE_X,
    HALF_HEIGHT,
    HEAD_WEIGHTS,
    MOUTH_HALF_WIDTH,
    eyelids,
    face_y,
    lip_seam,
    on_face,
    section,
    skull_y,
)
from .mesh import SIDES, Array, Mesh, Ring, Y

# Columns (degrees from the nose) and rows (heights) are closest where the face has detail.
HALF_TURN = np.array([*range(0, 16, 2), *range(16, 52, 4), 52, 57, 63, 70, 78, 86, 94, 104, 120, 140, 160])
AZIMUTHS = np.radians([*-HALF_TURN[:0:-1], *HALF_TURN, 180])
NOSE_COLUMN = len(HALF_TURN) - 1
HEIGHTS = np.concatenate(
    [
        [-0.1195, -0.118, -0.1155, -0.112, -0.108, -0.103, -0.098, -0.093],
        np.linspace(-0.088, -0.052, 9),
        np.linspace(-0.0495, -0.0245, 11),
        np.linspace(-0.021, 0.023, 11),
        HALF_HEIGHT * np.sin(np.radians([13, 15.5, 18, 21, 25, 30, 37, 46, 57, 70, 82])),
    ]
)
EYE_ROWS, EYE_COLUMNS = (28, 38), (4, 17)
MOUTH_ROWS, MOUTH_COLUMNS = (8, 16), (-13, 13)
LIP_GAP = 0.00004  # metres either side of the seam, so that a vertex's height tells which lip it is on


def add_head(mesh: Mesh) -> None:
    grid = []
    for height in HEIGHTS:
        z = np.full(len(AZIMUTHS), height)
        x = section(z)[0] * np.sin(AZIMUTHS)
        y = np.where(np.cos(AZIMUTHS) > 0, face_y(x, z), skull_y(x, z, 1))
        grid.append(mesh.ring(np.column_stack([x, y, z]), HEAD_WEIGHTS, "skin"))
    holes = [(EYE_ROWS, (sign * EYE_COLUMNS[0], sign * EYE_COLUMNS[1])) for sign in SIDES.values()]
    holes.append((MOUTH_ROWS, MOUTH_COLUMNS))
    for row, (below, above) in enumerate(pairwise(grid)):
        skip = [NOSE_COLUMN + c for rows, columns in holes if row in range(*rows) for c in range(*sorted(columns))]
        mesh.bridge(below, above, "Skin", skip)
    mesh.cap(grid[0], "Skin")
    mesh.cap(grid[-1], "Skin")
    for sign, hole in zip(SIDES.values(), holes, strict=False):
        _add_lids(mesh, *_border(grid, *hole), sign)
    _add_lips(mesh, *_border(grid, *holes[-1]))


def _border(grid: list[Ring], rows: tuple[int, int], columns: tuple[int, int]) -> tuple[Ring, Array]:
    """The vertices around a hole, and for each an angle that is 0 midway up the hole's last column."""
    (r0, r1), (c0, c1) = rows, columns
    step = 1 if c1 > c0 else -1
    cells = [(r, c1) for r in range(r0, r1)] + [(r1, c) for c in range(c1, c0, -step)]
    cells += [(r, c0) for r in range(r1, r0, -1)] + [(r0, c) for c in range(c0, c1, step)]
    row, column = np.array(cells).T
    u = np.sin(AZIMUTHS[NOSE_COLUMN + column])
    first, last = np.sin(AZIMUTHS[NOSE_COLUMN + np.array(columns)])
    angle = np.arctan2(2 * (row - r0) / (r1 - r0) - 1, 2 * (u - first) / (last - first) - 1)
    return [grid[r][NOSE_COLUMN + c] for r, c in cells], angle


def _close_in(mesh: Mesh, border: Ring, x: Array, z: Array, shares: tuple[float, ...]) -> Ring:
    """Fill from a hole's border towards the outline (x, z), and return the innermost loop."""
    outer_x, _, outer_z = np.array([mesh.points[i] for i in border]).T
    loops = [
        mesh.ring(on_face(outer_x + share * (x - outer_x), outer_z + share * (z - outer_z)), HEAD_WEIGHTS, "skin")
        for share in shares
    ]
    mesh.loft([border, *loops], "Skin")
    return loops[-1]


def _add_lids(mesh: Mesh, border: Ring, angle: Array, sign: int) -> None:
    x = sign * (EYE_X + EYE_HALF_WIDTH * np.cos(angle))
    lower, upper = eyelids(x)
    z = np.where(angle > 0, upper, lower)
    edge = _close_in(mesh, border, x, z, (0.25, 0.48, 0.68, 0.84, 0.95, 1.0))
    mesh.bridge(edge, mesh.ring(on_face(x, z, -0.005), HEAD_WEIGHTS, "skin"), "Blush")


def _add_lips(mesh: Mesh, border: Ring, angle: Array) -> None:
    x, side = MOUTH_HALF_WIDTH * np.cos(angle), np.sin(angle)
    fullness = np.abs(side) ** 1.5
    cupids_bow = 0.0013 * np.exp(-((x / 0.004) ** 2))
    height = np.where(side > 0, 0.0062 - cupids_bow, -0.0082) * fullness + 0.0007 * side
    seam = lip_seam(x) + LIP_GAP * side
    last = _close_in(mesh, border, 1.04 * x, seam + height, (0.35, 0.65, 0.88, 1.0))
    for widen, rise, lift, material in (
        (1.03, 0.75 * height, 0.0016 * fullness, "Lips"),
        (1.02, 0.42 * height, 0.0023 * fullness, "Lips"),
        (1.01, 0.14 * height, 0.0012 * fullness, "Lips"),
        (1.0, 0.0, -0.0008, "Lips"),
        (1.0, 0.0, -0.003, "Mouth"),
    ):
        loop = mesh.ring(on_face(widen * x, seam + rise, lift), HEAD_WEIGHTS, "skin")
        mesh.bridge(last, loop, material)
        last = loop
    for widen, rise, depth in ((1.1, 0.011, 0.006), (1.15, 0.014, 0.025), (0.7, 0.010, 0.05)):
        loop = mesh.ring(on_face(widen * x, seam + rise * side) + depth * Y, HEAD_WEIGHTS, "cavity")
        mesh.bridge(last, loop, "Mouth")
        last = loop
    mesh.cap(last, "Mouth")
