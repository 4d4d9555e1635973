"""A skeleton at rest, in metres, and an average adult's skin for it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...geometry import frame, length, perpendicular, turn_by
from ...solve.skeleton import (
    DIRECTIONS,
    FINGERS,
    FINGERTIP,
    INDEX,
    JOINTS,
    NOSE,
    OFFSETS,
    PARENTS,
    SIDES,
    TRUNK_LENGTH,
    joint_positions,
)

REST = joint_positions(OFFSETS[0], np.tile(np.eye(3), (len(JOINTS), 1, 1)), OFFSETS)

# Sections in metres: height above the hip joints or the head's joint, half width, and reach to the front and the back.
_TRUNK = (
    (-0.095, 0.13, 0.06, 0.08), (-0.03, 0.175, 0.09, 0.12), (0.05, 0.165, 0.1, 0.115), (0.14, 0.145, 0.1, 0.09),
    (0.24, 0.145, 0.11, 0.095), (0.34, 0.155, 0.12, 0.105), (0.43, 0.16, 0.1, 0.1), (0.5, 0.16, 0.06, 0.075),
    (0.54, 0.07, 0.05, 0.06),
)  # fmt: skip
_HEAD = (
    (-0.04, 0.025, 0.085, -0.03), (-0.01, 0.055, 0.092, 0.035), (0.035, 0.072, 0.092, 0.08),
    (0.09, 0.077, 0.095, 0.095), (0.14, 0.062, 0.07, 0.08), (0.175, 0.02, 0.015, 0.03),
)  # fmt: skip
# Radii at a bone's start, middle and end.
_ROUND = {
    "neck": (0.058, 0.054, 0.054),
    "upper_arm": (0.05, 0.046, 0.04),
    "forearm": (0.04, 0.039, 0.027),
    "thigh": (0.085, 0.078, 0.055),
    "shin": (0.055, 0.055, 0.035),
}
_FINGER_RADIUS = 0.009
_PALM = ((0, 0.09), (-0.035, 0.045), (-0.017, 0.013))  # the left one's extent from the wrist
_FOOT = ((-0.04, 0.04), (-0.19, 0.06), (-0.075, -0.035))
_AROUND = turn_by(2 * np.pi * np.arange(16) / 16)
_SECTION_STEP = 0.02  # metres


@dataclass(frozen=True)
class Build:
    """Its bones are the slots of a Pose."""

    places: dict[str, Array]  # by role; the hips' lies between the hip joints
    slots: dict[str, int]  # by role
    joints: Array  # for each slot, the Motion's joint that turns it
    alignments: Array  # J x 3 x 3, from its rest pose to the T-pose

    @classmethod
    def standard(cls) -> "Build":
        count = len(JOINTS)
        return cls(dict(zip(JOINTS, REST, strict=True)), INDEX, np.arange(count), np.tile(np.eye(3), (count, 1, 1)))

    def seen_from(self, role: str, points: Array) -> Array:
        """Points from a joint, in the axes of the T-pose."""
        return (points - self.places[role]) @ self.alignments[INDEX[role]].T

    def placed(self, role: str, offsets: Array) -> Array:
        return offsets @ self.alignments[INDEX[role]] + self.places[role]

    def bone_length(self, role: str) -> float:
        following = PARENTS.index(INDEX[role]) if INDEX[role] in PARENTS else None
        if following is None:
            return FINGERTIP
        end = self.places.get(JOINTS[following])
        return float(length(OFFSETS[following] if end is None else end - self.places[role]))

    @cached_property
    def trunk_length(self) -> float:
        tops = [self.places[role] for side in SIDES if (role := f"upper_arm.{side}") in self.places]
        return float(length(np.mean(tops, 0) - self.places["hips"])) if tops else TRUNK_LENGTH


def _lofted(sections: tuple[tuple[float, ...], ...]) -> Array:
    table = np.array(sections)
    heights = np.linspace(table[0, 0], table[-1, 0], round(np.ptp(table[:, 0]) / _SECTION_STEP) + 1)
    width, front, back = (np.interp(heights, table[:, 0], column)[:, None] for column in table.T[1:])
    depth = (back - front) / 2 + (back + front) / 2 * _AROUND.imag
    return np.stack([width * _AROUND.real, depth, heights[:, None] + 0 * depth], -1).reshape(-1, 3)


def _tube(role: str, span: float, radii: tuple[float, ...]) -> Array:
    along = DIRECTIONS[INDEX[role]]
    shares = np.linspace(0, 1, round(span / 2 / _SECTION_STEP) + 2)[:, None]
    rings = np.interp(shares, np.linspace(0, 1, len(radii)), radii) * _AROUND
    points = np.stack([shares * span + 0 * rings.real, rings.real, rings.imag], -1).reshape(-1, 3)
    return points @ frame(along, perpendicular(along)).T


def _block(extents: tuple[tuple[float, float], ...], side: str) -> Array:
    grid = np.meshgrid(*(np.linspace(*extent, 3) for extent in extents))
    return np.stack(grid, -1).reshape(-1, 3) * (1 if side == "L" else -1, 1, 1)


def average_skin(build: Build, role: str) -> tuple[Array, Array]:
    """N x 3 points for one bone and their slots. The hips get the whole trunk's."""
    kind, _, side = role.partition(".")
    if kind == "hips":
        points, slots = _lofted(_TRUNK), [build.slots["hips"]]
        for above in ("spine", "chest"):
            slots.append(build.slots.get(above, slots[-1]))
        level = np.searchsorted(REST[[INDEX["spine"], INDEX["chest"]], 2] - REST[0, 2], points[:, 2])
        return build.placed(role, points * (1, 1, build.trunk_length / TRUNK_LENGTH)), np.array(slots)[level]
    if kind == "head":
        points = np.vstack([_lofted(_HEAD), NOSE])
    elif kind in ("hand", "foot"):
        points = _block(_PALM if kind == "hand" else _FOOT, side)
    else:
        points = _tube(role, build.bone_length(role), (_FINGER_RADIUS,) if kind[:-1] in FINGERS else _ROUND[kind])
    return build.placed(role, points), np.full(len(points), build.slots[role])
