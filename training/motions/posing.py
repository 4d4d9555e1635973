"""The skeleton's rotations from the angles that an anatomist would name, in degrees."""

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.geometry import X, Y, Z, about, dot, length, shortest_arc, unit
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


def set_arm(rotations: Array, side: int, angles: Array) -> None:
    """From T x 4: forward from hanging, outward, twist inward, and the elbow's bend."""
    forward, outward, twist, elbow = np.radians(angles).T
    upper = about(X, -forward) @ about(Y, np.pi / 2 - outward) @ about(X, twist)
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
    first, second = length(OFFSETS[limb[1]]), length(OFFSETS[limb[2]])
    line = end + (target - end) * share[:, None] - start
    toward, span = unit(line), np.clip(length(line), 0.1, 0.999 * (first + second))[:, None]
    bend = unit(middle - start) - unit(end - middle)
    bend = unit(bend - toward * dot(bend, toward)[:, None])
    along = (span**2 + first**2 - second**2) / (2 * span)
    joint = toward * along + bend * np.sqrt(np.maximum(first**2 - along**2, 0))
    for bone, old, new in ((limb[0], middle - start, joint), (limb[1], end - middle, toward * span - joint)):
        rotations[:, bone] = shortest_arc(old, new) @ rotations[:, bone]
