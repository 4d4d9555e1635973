"""The skeleton's rotations from the angles that an anatomist would name, in degrees."""

from itertools import pairwise

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.geometry import X, Y, Z, about, align, angle_between, cross, dot, length, shortest_arc, unit
from keypose_addon.solve.detail.fingers import finger_rotations
from keypose_addon.solve.skeleton import INDEX, JOINTS, OFFSETS, PARTS, SIDES, joint_positions

MIRRORS = (np.eye(3), np.diag([-1.0, 1, 1]))
ARM, LEG = ("upper_arm", "forearm", "hand"), ("thigh", "shin", "foot")
_SHRUG = np.radians(24)  # of the collarbone, under an arm that points straight up


def joints(bones: tuple[str, ...], side: int) -> list[int]:
    return [INDEX[f"{bone}.{SIDES[side]}"] for bone in bones]


def turned(angles: Array) -> Array:
    """From ... x 3: forward, to the left side, and to the left about the vertical."""
    forward, side, turn = np.moveaxis(np.radians(angles), -1, 0)
    return about(Z, turn) @ about(X, forward) @ about(Y, side)


def trunk(hips: Array, spine: Array) -> Array:
    """T x J x 3 x 3, with every other joint still to be set."""
    rotations = np.tile(np.eye(3), (len(hips), len(JOINTS), 1, 1))
    rotations[:, 0] = turned(hips)
    rotations[:, INDEX["spine"]] = rotations[:, 0] @ turned(spine / 2)
    rotations[:, INDEX["chest"]] = rotations[:, 0] @ turned(spine)
    return rotations


def set_head(rotations: Array, angles: Array, neck_share: float) -> None:
    chest = rotations[:, INDEX["chest"]]
    rotations[:, INDEX["neck"]], rotations[:, INDEX["head"]] = (
        chest @ turned(angles * neck_share),
        chest @ turned(angles),
    )


def _bent(line: Array, bend: Array, limb: list[int]) -> tuple[Array, Array]:
    """A limb's two bones, that span `line` as far as they can and bend toward `bend`."""
    first, second = length(OFFSETS[limb[1]]), length(OFFSETS[limb[2]])
    toward, span = unit(line), np.clip(length(line), 0.1, 0.999 * (first + second))[:, None]
    bend = unit(bend - toward * dot(bend, toward)[:, None])
    along = (span**2 + first**2 - second**2) / (2 * span)
    joint = toward * along + bend * np.sqrt(np.maximum(first**2 - along**2, 0))
    return joint, toward * span - joint


def set_arm(rotations: Array, side: int, angles: Array) -> None:
    """From T x 4: forward from hanging, outward, twist inward, and the elbow's bend."""
    forward, outward, twist, elbow = np.radians(angles).T
    _turn_arm(rotations, side, about(X, -forward) @ about(Y, np.pi / 2 - outward) @ about(X, twist), elbow)


def reach(rotations: Array, side: int, wrist: Array, elbow: Array) -> None:
    """From a left wrist's T x 3 metres from between the shoulders, and its elbow's way, in the chest's axes."""
    upper, lower = _bent(wrist - X * OFFSETS[joints(("shoulder", ARM[0]), 0)].sum(0), elbow, joints(ARM, 0))
    _turn_arm(rotations, side, align(X, Z, upper, cross(lower, upper)), angle_between(upper, lower))


def _turn_arm(rotations: Array, side: int, upper: Array, elbow: Array) -> None:
    collar = about(Y, -_SHRUG * np.clip(upper[:, 2, 0] + 0.3, -0.2, 1.3) / 1.3)
    lower = upper @ about(Z, -elbow)
    own = MIRRORS[side] @ np.stack([collar, upper, lower, lower], 1) @ MIRRORS[side]
    rotations[:, joints(("shoulder", *ARM), side)] = rotations[:, INDEX["chest"], None] @ own


def set_leg(rotations: Array, side: int, angles: Array) -> None:
    """From T x 5: forward, outward, twist outward, the knee's bend, and pointing the toes."""
    forward, outward, twist, knee, ankle = np.radians(angles).T
    thigh = about(X, -forward) @ about(Y, -outward) @ about(Z, twist)
    foot = thigh @ about(X, knee + ankle)
    own = MIRRORS[side] @ np.stack([thigh, thigh @ about(X, knee), foot, foot], 1) @ MIRRORS[side]
    rotations[:, joints((*LEG, "toe"), side)] = rotations[:, :1] @ own


def set_fingers(rotations: Array, fingers: Array) -> None:
    for side, name in enumerate(SIDES):
        hand, *bones = PARTS[f"hand.{name}"]
        rotations[:, bones] = (
            rotations[:, hand, None] @ MIRRORS[side] @ finger_rotations(fingers[:, side]) @ MIRRORS[side]
        )


def pin(rotations: Array, root: Array, limb: list[int], target: Array, share: Array) -> None:
    """Bring a limb's end `share` of the way to a place, keeping the side to which it bends."""
    start, middle, end = joint_positions(root, rotations, OFFSETS)[:, limb].swapaxes(0, 1)
    line = end + (target - end) * share[:, None] - start
    upper, lower = _bent(line, unit(middle - start) - unit(end - middle), limb)
    for bone, old, new in ((limb[0], middle - start, upper), (limb[1], end - middle, lower)):
        rotations[:, bone] = shortest_arc(old, new) @ rotations[:, bone]


def lift(rotations: Array, root: Array, limb: list[int], height: float) -> None:
    """Raise each of a limb's bones until its end is no lower than `height`."""
    for bone, child in pairwise(limb):
        start, end = joint_positions(root, rotations, OFFSETS)[:, [bone, child]].swapaxes(0, 1)
        way = unit(end - start)
        rise = np.maximum(way[:, 2], (height - start[:, 2]) / length(end - start)).clip(-1, 1)[:, None]
        raised = unit(way * (1, 1, 0)) * np.sqrt(1 - rise**2) + rise * Z
        rotations[:, bone] = shortest_arc(way, raised) @ rotations[:, bone]
