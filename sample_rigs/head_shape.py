"""The form of the head as functions, in metres from HEAD_ORIGIN, which is level with the eyes.

The mesh, the hair and the expressions all read these, so lids slide over the eyeball and brows over the forehead.
"""

import numpy as np
from scipy.interpolate import CubicSpline

from .mesh import Array, bump, smoothstep

HEAD_ORIGIN = np.array([0, 0, 1.57])
HEAD_WEIGHTS = {"Head": 1.0}

PROFILE = np.array(  # z, half width, y of the front, y of the back
    [
        (-0.120, 0.000, -0.054, -0.054),
        (-0.115, 0.023, -0.077, -0.022),
        (-0.103, 0.042, -0.087, 0.008),
        (-0.085, 0.059, -0.091, 0.034),
        (-0.060, 0.074, -0.094, 0.060),
        (-0.030, 0.083, -0.094, 0.085),
        (0.000, 0.085, -0.092, 0.099),
        (0.030, 0.087, -0.093, 0.104),
        (0.060, 0.083, -0.087, 0.099),
        (0.090, 0.066, -0.066, 0.080),
        (0.111, 0.038, -0.034, 0.050),
        (0.120, 0.000, 0.008, 0.008),
    ]
)
HALF_HEIGHT = 0.12
SQUARENESS = 2.3  # exponent of the cross-section: a face is flatter than an ellipse

EYEBALL = np.array([0.031, -0.0555, 0.0])
EYEBALL_RADIUS = 0.030
LID_THICKNESS = 0.0016
EYE_X, EYE_HALF_WIDTH = 0.0375, 0.0185
MOUTH_Z, MOUTH_HALF_WIDTH = -0.068, 0.0255

# Splined over latitude rather than height, which keeps crown and chin round.
_profile = CubicSpline(np.arcsin(PROFILE[:, 0] / HALF_HEIGHT), PROFILE[:, 1:])


def section(z: Array) -> tuple[Array, Array, Array]:
    """Half width, centre y and half depth of the bare skull at heights `z`."""
    width, front, back = np.moveaxis(_profile(np.arcsin(np.clip(z / HALF_HEIGHT, -1, 1))), -1, 0)
    return np.maximum(width, 1e-6), (front + back) / 2, np.maximum((back - front) / 2, 1e-6)


def skull_y(x: Array, z: Array, facing: int = -1) -> Array:
    """The bare skull's front (`facing` -1) or back (1)."""
    width, centre, depth = section(z)
    return np.asarray(centre + facing * depth * np.maximum(1 - np.abs(x / width) ** SQUARENESS, 0) ** (1 / SQUARENESS))


def inside_skull(points: Array) -> Array:
    x, y, z = np.moveaxis(points, -1, 0)
    return np.asarray((skull_y(x, z) < y) & (y < skull_y(x, z, 1)))


def face_y(x: Array, z: Array) -> Array:
    """The skin of the face, with the eyes shut."""
    x = np.abs(x)
    relief = (
        0.0070 * bump(x, z, (0, -0.020), (0.0085, 0.017))  # bridge of the nose
        + 0.0135 * bump(x, z, (0, -0.0355), (0.0118, 0.0092))  # tip
        + 0.0058 * bump(x, z, (0.0125, -0.0395), (0.0058, 0.0055))  # wings
        - 0.0065 * bump(x, z, (0.028, 0.001), (0.021, 0.016)) * smoothstep(x, 0, 0.016)  # eye socket
        + 0.0042 * bump(x, z, (0.046, -0.036), (0.021, 0.019))  # cheek
        + 0.0042 * bump(x, z, (0, MOUTH_Z + 0.003), (0.024, 0.016))  # over the teeth
        + 0.0036 * bump(x, z, (0, -0.100), (0.019, 0.011))  # chin
    )
    skin = skull_y(x, z) - relief
    spare = (EYEBALL_RADIUS + LID_THICKNESS) ** 2 - (x - EYEBALL[0]) ** 2 - z**2
    lid = EYEBALL[1] - np.sqrt(np.maximum(spare, 0)) - 200 * np.minimum(spare, 0)
    fillet = 0.004
    overlap = np.maximum(fillet - np.abs(skin - lid), 0) / fillet
    return np.asarray(np.minimum(skin, lid) - overlap**2 * fillet / 4)


def on_face(x: Array, z: Array, lift: Array | float = 0.0) -> Array:
    """Points on the face, or `lift` in front of it."""
    return np.stack([x, face_y(x, z) - lift, z], axis=-1)


def eyelids(x: Array) -> tuple[Array, Array]:
    """Heights of the lower and upper lid's edge; they meet at the corners and stay together beyond."""
    s = np.clip((np.abs(x) - EYE_X) / EYE_HALF_WIDTH, -1, 1)
    slant, arch = 0.0018 * s - 0.001, np.maximum(1 - s * s, 0)
    return slant - 0.0082 * arch**0.75 * (1 + 0.15 * s), slant + 0.0114 * arch**0.62 * (1 - 0.1 * s)


def lip_seam(x: Array) -> Array:
    """Height of the line between the lips, which rests in a slight smile."""
    return np.asarray(MOUTH_Z + 0.0052 * np.minimum(np.abs(x / MOUTH_HALF_WIDTH), 1.2) ** 2.2)
