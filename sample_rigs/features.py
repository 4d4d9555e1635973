"""What sits on and in the head: eyes, lashes, brows, ears, nostrils, teeth and tongue."""

import numpy as np

from .head_shape import EYE_HALF_WIDTH, EYE_X, EYEBALL, EYEBALL_RADIUS, HEAD_WEIGHTS, MOUTH_Z, eyelids, on_face
from .mesh import SIDES, Array, Mesh, X, Y, Z, ellipse, ellipsoid, sweep, unit


def add_features(mesh: Mesh) -> None:
    for sign in SIDES.values():
        _add_eye(mesh, sign)
        _add_lashes(mesh, sign)
        _add_brow(mesh, sign)
        _add_ear(mesh, sign)
        x, _, z = ellipse((sign * 0.0075, 0, -0.0432), 0.003 * X + sign * 0.0005 * Z, 0.0011 * Z).T
        mesh.cap(mesh.ring(on_face(x, z, 0.0007), HEAD_WEIGHTS, "skin"), "Nostril")
    _add_teeth_and_tongue(mesh)


def _eyeball_circle(sign: int, axis: Array, degrees: float, lift: float = 0.0) -> Array:
    radius, angle = EYEBALL_RADIUS + lift, np.radians(degrees)
    across = unit(np.cross(axis, Z))
    u, v = radius * np.sin(angle) * np.array([across, np.cross(across, axis)])
    return ellipse(EYEBALL * (sign, 1, 1) + radius * np.cos(angle) * axis, u, v, count=20)


def _add_eye(mesh: Mesh, sign: int) -> None:
    gaze = unit([sign * 0.175, -1, 0.04])  # outwards, because the opening is off the ball's centre
    last = mesh.ring(_eyeball_circle(sign, gaze, 4), HEAD_WEIGHTS, "eye")
    mesh.cap(last, "Pupil")
    bands = [(11, "Pupil"), (18.5, "Iris"), (20.5, "Lashes"), *((a, "White") for a in (22, 32, 44, 57, 72, 90))]
    for degrees, material in bands:
        ring = mesh.ring(_eyeball_circle(sign, gaze, degrees), HEAD_WEIGHTS, "eye")
        mesh.bridge(last, ring, material)
        last = ring
    glint = _eyeball_circle(sign, unit(gaze + 0.12 * (Z - X)), 3.6, lift=0.0003)
    mesh.cap(mesh.ring(glint[::2], HEAD_WEIGHTS, "eye"), "White")


def _add_lashes(mesh: Mesh, sign: int) -> None:
    s = np.array([*-np.cos(np.linspace(0.1, np.pi - 0.15, 18)), 1.1, 1.22])
    x = sign * (EYE_X + EYE_HALF_WIDTH * s)
    width = np.interp(s, (-1, -0.4, 0.7, 1, 1.22), (0.0005, 0.0014, 0.0021, 0.0019, 0.0002))
    z = eyelids(x)[1] + 0.5 * width + np.interp(s, (0.9, 1.0, 1.22), (0, 0.0016, 0.004))
    mesh.solid(sweep(on_face(x, z, 0.0006), -Y, width, width), HEAD_WEIGHTS, "Lashes", "lashes")


def _add_brow(mesh: Mesh, sign: int) -> None:
    t = np.linspace(0, 1, 14) ** 1.2
    x = sign * (0.016 + 0.046 * t)
    z = 0.0268 + 0.0056 * np.sin(np.pi * t**1.15 * 0.97) - 0.003 * t
    width = np.interp(t, (0, 0.05, 0.55, 1), (0.0016, 0.003, 0.0026, 0.0005))
    mesh.solid(sweep(on_face(x, z, 0.0005), -Y, width, 0.0013), HEAD_WEIGHTS, "Hair", "brow")


def _add_ear(mesh: Mesh, sign: int) -> None:
    centre = np.array([sign * 0.087, 0.008, -0.016])
    out, back, up = unit([sign, -0.65, 0]), unit([sign * 0.65, 1, 0]), unit([sign * 0.14, 0.14, 1])
    rings = [
        mesh.ring(ellipse(centre + lift * out, 0.015 * size * back, 0.023 * size * up, 14), HEAD_WEIGHTS, "ear")
        for size, lift in (
            (0.5, -0.012),
            (0.9, -0.004),
            (1, 0),
            (0.95, 0.003),
            (0.8, 0.004),
            (0.66, 0.002),
            (0.5, -0.0005),
        )
    ]
    mesh.loft(rings, "Skin")
    mesh.cap(rings[-1], "Blush")
    mesh.solid(ellipsoid(centre - 0.019 * up + 0.005 * out, [0.0036] * 3, 8), HEAD_WEIGHTS, "Gold", "ear")


def _add_teeth_and_tongue(mesh: Mesh) -> None:
    angle = np.linspace(-1.35, 1.35, 13)
    for part, z, front in (("upper teeth", MOUTH_Z + 0.0012, -0.0895), ("lower teeth", MOUTH_Z - 0.0055, -0.0875)):
        arch = np.column_stack([0.023 * np.sin(angle), front + 0.024 * (1 - np.cos(angle)), np.full(13, z)])
        mesh.solid(sweep(arch, Z, 0.0018, 0.0046, count=8), HEAD_WEIGHTS, "White", part)
    mesh.solid(ellipsoid((0, -0.066, MOUTH_Z - 0.003), (0.015, 0.021, 0.0045), 14), HEAD_WEIGHTS, "Tongue", "tongue")
