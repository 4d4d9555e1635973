"""The one human skeleton that every Motion uses.

It rests in a T-pose on Z = 0, facing -Y, its left along +X: arms level with palms down, legs straight, feet flat.
Elbows hinge about Z (the hand comes forward) and knees about X (the foot goes back). Lengths are in metres.
"""

import numpy as np

from ..arrays import Array
from ..geometry import rotate, unit

SIDES = ("L", "R")
FINGERS = ("thumb", "index", "middle", "ring", "pinky")
HEIGHT = 1.72
LEG_LENGTH, TRUNK_LENGTH = 0.83, 0.49  # from the hip joints to the ankles, and to the shoulder joints
ANKLE_HEIGHT = 0.075
HEEL = np.array([0.0, 0.05, -ANKLE_HEIGHT])  # where the heel meets the floor, from the ankle
NOSE = np.array([0, -0.115, 0.035])  # its tip, from the head's joint
FINGERTIP = 0.024  # from a finger's last joint
FLESH = {"upper_arm": 0.07, "forearm": 0.04, "hand": 0.035, "thigh": 0.1, "shin": 0.055}
"""How high each of these bones' joints is when it rests on the floor."""

_Point = tuple[float, float, float]
# Name: parent, and offset from it. "hips" lies midway between the hip joints.
_TRUNK: dict[str, tuple[str, _Point]] = {
    "hips": ("", (0, 0, 0.905)),
    "spine": ("hips", (0, 0, 0.11)),
    "chest": ("spine", (0, 0, 0.17)),
    "neck": ("chest", (0, 0, 0.26)),
    "head": ("neck", (0, 0, 0.10)),
}
_LEFT: dict[str, tuple[str, _Point]] = {
    "shoulder": ("chest", (0.03, 0, 0.21)),
    "upper_arm": ("shoulder", (0.145, 0, 0)),
    "forearm": ("upper_arm", (0.28, 0, 0)),
    "hand": ("forearm", (0.25, 0, 0)),
    "thigh": ("hips", (0.09, 0, 0)),
    "shin": ("thigh", (0, 0, -0.42)),
    "foot": ("shin", (0, 0, -0.41)),
    "toe": ("foot", (0, -0.13, -0.055)),
    "thumb1": ("hand", (0.025, -0.02, -0.01)),
    "thumb2": ("thumb1", (0.03, -0.03, 0)),
    "thumb3": ("thumb2", (0.023, -0.023, 0)),
}
for _finger, _knuckle, _first, _second in (
    ("index", (0.09, -0.025, 0), 0.04, 0.024),
    ("middle", (0.092, 0, 0), 0.044, 0.027),
    ("ring", (0.087, 0.02, 0), 0.041, 0.026),
    ("pinky", (0.08, 0.038, 0), 0.032, 0.019),
):
    _LEFT[f"{_finger}1"] = ("hand", _knuckle)
    _LEFT[f"{_finger}2"] = (f"{_finger}1", (_first, 0, 0))
    _LEFT[f"{_finger}3"] = (f"{_finger}2", (_second, 0, 0))

_TABLE = _TRUNK | {
    f"{name}.{side}": (parent if parent in _TRUNK else f"{parent}.{side}", (sign * x, y, z))
    for side, sign in zip(SIDES, (1, -1), strict=True)
    for name, (parent, (x, y, z)) in _LEFT.items()
}

JOINTS = tuple(_TABLE)
"""Parents come before their children. A joint is named for the bone that starts at it."""
INDEX = {name: index for index, name in enumerate(JOINTS)}
PARENTS = tuple(INDEX.get(parent, -1) for parent, _ in _TABLE.values())
OFFSETS = np.array([offset for _, offset in _TABLE.values()], float)


def other_side(name: str) -> str:
    """The opposite of a joint or a part; one on the middle line is its own."""
    return name.translate(str.maketrans("LR", "RL"))


OTHER_SIDE = tuple(INDEX[other_side(name)] for name in JOINTS)


def _rest_direction(name: str) -> Array:
    bone, _, side = name.partition(".")
    if not side:
        return np.array([0.0, 0, 1])
    if bone == "toe":
        return np.array([0.0, -1, 0])
    if bone.endswith("3"):
        return OFFSETS[INDEX[name]]
    return OFFSETS[INDEX[f"middle1.{side}"] if bone == "hand" else PARENTS.index(INDEX[name])]


DIRECTIONS = unit(np.array([_rest_direction(name) for name in JOINTS]))
"""Which way each bone points at rest."""


def _joints(side: str, *bones: str) -> tuple[int, ...]:
    return tuple(INDEX[f"{bone}.{side}" if side else bone] for bone in bones)


PARTS: dict[str, tuple[int, ...]] = {
    "trunk": _joints("", "hips", "spine", "chest"),
    "head": _joints("", "neck", "head"),
    **{f"arm.{side}": _joints(side, "shoulder", "upper_arm", "forearm") for side in SIDES},
    **{f"leg.{side}": _joints(side, "thigh", "shin", "foot", "toe") for side in SIDES},
    **{f"hand.{side}": _joints(side, "hand", *(f + k for f in FINGERS for k in "123")) for side in SIDES},
    "face": (),
}
"""The parts that are seen, trusted and baked separately, with their joints."""


def joint_positions(root: Array, rotations: Array, offsets: Array) -> Array:
    """Forward kinematics: T x J x 3 from the hips' path, world rotations and rest offsets."""
    positions = np.empty((*root.shape[:-1], len(JOINTS), 3))
    positions[..., 0, :] = root
    for joint, parent in enumerate(PARENTS[1:], 1):
        positions[..., joint, :] = positions[..., parent, :] + rotate(rotations[..., parent, :, :], offsets[joint])
    return positions
