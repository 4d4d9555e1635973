"""Hair combed up into a bun, with a side-swept fringe."""

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from .head_shape import HEAD_WEIGHTS, inside_skull
from .mesh import Array, Mesh, X, ellipse, smoothstep, sweep, unit

CROWN_CENTRE = np.array([0, 0.006, 0.02])
# Places on the scalp are (azimuth from the nose towards the left ear, elevation) in degrees.
HAIRLINE = ((0, 38), (35, 35), (58, 20), (72, -8), (82, -14), (92, -9), (104, -14), (118, -38), (150, -52), (180, -54))
BUN = (180, 62)
LOCKS = (  # half width and lift in metres, then the path from the parting to the tip
    (0.019, 0.010, ((27, 43), (4, 38), (-26, 27), (-54, 12), (-74, -10))),
    (0.021, 0.015, ((27, 47), (-2, 48), (-36, 36), (-64, 19), (-86, -4))),
    (0.022, 0.017, ((28, 54), (-10, 59), (-50, 46), (-78, 27), (-104, 6))),
    (0.022, 0.015, ((32, 64), (-25, 72), (-72, 56), (-100, 38), (-128, 22))),
    (0.017, 0.010, ((22, 43), (38, 35), (54, 22), (66, 7), (76, -12))),
    (0.020, 0.014, ((22, 49), (46, 44), (65, 30), (79, 14), (92, -3))),
    (0.021, 0.014, ((22, 59), (58, 56), (82, 42), (100, 27), (120, 12))),
    (0.010, 0.009, ((-58, 20), (-68, 2), (-72, -16), (-71, -32), (-66, -45))),
    (0.010, 0.009, ((60, 20), (69, 2), (73, -16), (72, -32), (67, -45))),
)


def _direction(azimuth: Array | float, elevation: Array | float) -> Array:
    a, e = np.radians(azimuth), np.radians(elevation)
    return np.stack([np.sin(a) * np.cos(e), -np.cos(a) * np.cos(e), np.sin(e)], axis=-1)


def _on_scalp(directions: Array, lift: Array | float) -> Array:
    """Where rays from the crown's centre leave the skull, found by bisection, plus `lift`."""
    radius = np.full(directions.shape[:-1], 0.1)
    for step in 0.05 / 2.0 ** np.arange(14):
        radius += np.where(inside_skull(CROWN_CENTRE + directions * radius[..., None]), step, -step)
    return np.asarray(CROWN_CENTRE + directions * (radius + lift)[..., None])


def add_hair(mesh: Mesh) -> None:
    bun = _direction(*BUN)
    _add_cap(mesh, bun)
    _add_bun(mesh, bun)
    t = np.linspace(0, 1, 18)
    fullness = np.sin(np.pi * (0.04 + 0.95 * t) ** 0.8) ** 0.7
    for width, lift, path in LOCKS:
        directions = unit(CubicSpline(np.linspace(0, 1, len(path)), _direction(*np.array(path).T))(t))
        spine = _on_scalp(directions, 0.003 + lift * np.sin(np.pi * (0.02 + 0.85 * t)) ** 0.6)
        mesh.solid(sweep(spine, directions, width * fullness, 0.4 * width * fullness, 8), HEAD_WEIGHTS, "Hair")


def _add_cap(mesh: Mesh, bun: Array) -> None:
    azimuth = np.linspace(-180, 180, 72, endpoint=False)
    roots = _direction(azimuth, PchipInterpolator(*np.array(HAIRLINE).T)(np.abs(azimuth)))
    ridges = np.abs(np.sin(np.radians(azimuth) * 9))
    rings = []
    for t in (0, 0.02, 0.07, 0.16, 0.28, 0.39, 0.48, 0.57, 0.67, 0.8, 0.93):
        lift = -0.001 + 0.004 * smoothstep(t, 0, 0.02) + (0.007 + 0.004 * ridges) * smoothstep(t, -0.05, 0.25)
        rings.append(mesh.ring(_on_scalp(unit(roots * (1 - t) + bun * t), lift), HEAD_WEIGHTS))
    mesh.loft(rings, "Hair")


def _add_bun(mesh: Mesh, axis: Array) -> None:
    base, across = _on_scalp(axis[None], 0.012)[0], np.cross(axis, X)
    turn = np.linspace(0, 2 * np.pi, 36, endpoint=False)
    sections = []
    for latitude in np.linspace(0.45, 2.95, 10):
        radius = 0.052 * np.sin(latitude) * (0.9 + 0.12 * np.abs(np.sin(4.5 * turn)))
        centre = base + axis * (0.038 - 0.038 * np.cos(latitude))
        sections.append(centre + ellipse((0, 0, 0), X, across, 36, start=28 * latitude) * radius[:, None])
    mesh.solid(sections, HEAD_WEIGHTS, "Hair")
    tube = [(0.031 + 0.007 * np.cos(a), 0.005 + 0.008 * np.sin(a)) for a in np.linspace(-2, 2, 6)]
    mesh.solid([ellipse(base + up * axis, r * X, r * across, 18) for r, up in tube], HEAD_WEIGHTS, "Trim")
