"""True 3D points: their units, which way is up, their handedness, and which way the performer faces."""

import numpy as np

from ...arrays import Array, mean_known, typical
from ...geometry import about, shortest_arc, unit
from ...settings import Settings
from .. import landmarks as lm
from ..figure import middle
from .layouts import units_per_metre

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
AXES = {
    prefix + name: sign * np.eye(3)[index]
    for index, name in enumerate("xyz")
    for prefix, sign in (("", 1), ("minus-", -1))
}
_HUMAN_SIZES = (0.55, 1.5)  # beside an average adult
_ASKEW = np.cos(np.radians(30))  # a body that mostly lies further from every axis was measured by a tilted camera
_MIRRORED_M = -0.03  # nose, knees and toes lie this far behind the body only in a mirror
_PINNED_M = 0.03
_UP = AXES["z"]


def _scale(points: Array, units: str, notes: list[str]) -> float:
    size = units_per_metre(points)
    if units in METRES and _HUMAN_SIZES[0] / 3 < size * METRES[units] < _HUMAN_SIZES[1] * 3:
        return METRES[units]
    for name in ("m", "cm", "mm"):
        if _HUMAN_SIZES[0] < size * METRES[name] < _HUMAN_SIZES[1]:
            if units in METRES:
                notes.append(f"No person has its size in {units}, so it was read in {name}.")
            return METRES[name]
    notes.append(
        "Its units cannot be told, so an adult's size was assumed. Keypoint Units (--keypoint-units) sets them."
    )
    return 1 / size


def _up(points: Array, is_mediapipe: bool, notes: list[str]) -> Array:
    """The axis along which the body mostly stands."""
    shoulders, hips, ankles = (middle(points, pair) for pair in (lm.SHOULDER, lm.HIP, lm.ANKLE))
    along = unit(np.nan_to_num(mean_known(shoulders - np.where(np.isfinite(ankles), ankles, hips))))
    name = max(AXES, key=lambda name: AXES[name] @ along)
    if is_mediapipe and typical(np.linalg.norm(hips, axis=1), 95) < _PINNED_M and name not in ("y", "z"):
        return AXES["minus-y"]  # world landmarks, in which somebody lying down stays so
    if AXES[name] @ along < _ASKEW:
        notes.append("None of its axes points up, so the performer was stood upright. Up Axis (--up-axis) chooses one.")
        return along
    notes.append(f"Its up axis was taken to be {name}, along which the body stands. Up Axis (--up-axis) sets another.")
    return AXES[name]


def _ahead(points: Array) -> Array:
    """N x 3: where the trunk faces, if the axes are right-handed."""
    left = points[:, lm.SHOULDER[0]] - points[:, lm.SHOULDER[1]]
    return unit(np.cross(left, middle(points, lm.SHOULDER) - middle(points, lm.HIP)))


def is_mirrored(points: Array) -> bool:
    nose = points[:, lm.NOSE] - middle(points, lm.SHOULDER)
    knees = middle(points, lm.KNEE) - (middle(points, lm.HIP) + middle(points, lm.ANKLE)) / 2
    toes = middle(points, lm.TOE) - middle(points, lm.ANKLE)
    ahead = _ahead(points)
    return bool(mean_known(np.array([typical((part * ahead).sum(1)) for part in (nose, knees, toes)])) < _MIRRORED_M)


def to_world(points: Array, units: str, is_mediapipe: bool, settings: Settings, notes: list[str]) -> Array:
    """The 3 x 3 matrix from a file's N x 33 x 3 points, in order of time, to metres with Z up."""
    scale = _scale(points, units, notes)
    points = points * scale
    up = _up(points, is_mediapipe, notes) if settings.up_axis == "auto" else AXES[settings.up_axis]
    turn = np.diag([1.0, -1, -1]) if up @ _UP < -0.999 else shortest_arc(up, _UP)
    if is_mirrored(points):
        notes.append("Its axes are left-handed, so one was reversed. If the sides come out swapped, use --mirror.")
        turn = np.diag([1.0, -1, 1]) @ turn
    if up @ AXES["minus-y"] < 0.999:  # a camera's axes keep its view; any others turn by quarters to face the front
        ahead = _ahead(points @ turn.T)
        start = np.nan_to_num(mean_known(ahead[np.isfinite(ahead).all(1)][:30]))
        quarters = np.round(np.arctan2(start[0], -start[1]) / (np.pi / 2))
        turn = about(_UP, np.array(-quarters * np.pi / 2)) @ turn
    return turn * scale
