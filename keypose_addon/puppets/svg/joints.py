"""The joints that an SVG's skeleton names, the bones between them, and the landmarks that they follow.

The names are those of Pose Animator's files. Left and right are the character's own.
"""

from itertools import pairwise
from typing import Any

from ...capture import landmarks as lm

SIDES = ("left", "right")

BODY_LANDMARKS = {
    side + name: pair[index]
    for name, pair in {
        "Shoulder": lm.SHOULDER, "Elbow": lm.ELBOW, "Wrist": lm.WRIST,
        "Hip": lm.HIP, "Knee": lm.KNEE, "Ankle": lm.ANKLE,
    }.items()
    for index, side in enumerate(SIDES)
}  # fmt: skip
FACE_LANDMARKS = {
    "topMid": 10, "jawMid": 152, "nose0": 6, "nose1": 197, "nose2": 195, "nose3": 5, "nose4": 4,
    "upperLipTopMid": 0, "upperLipBottomMid": 13, "lowerLipTopMid": 14, "lowerLipBottomMid": 17,
} | {
    side + name: pair[index]
    for name, pair in {
        "Top0": (297, 67), "Top1": (284, 54), "Jaw2": (356, 127), "Jaw3": (454, 234), "Jaw4": (361, 132),
        "Jaw5": (397, 172), "Jaw6": (379, 150), "Jaw7": (400, 176),
        "Brow0": (276, 46), "Brow1": (283, 53), "Brow2": (282, 52), "Brow3": (295, 65), "Brow4": (285, 55),
        "Nose0": (278, 48), "Nose1": (440, 220),
        "Eye0": (263, 33), "Eye1": (387, 160), "Eye2": (385, 158), "Eye3": (362, 133), "Eye4": (380, 153),
        "Eye5": (373, 144),
        "MouthCorner": (291, 61), "MiddleLip": (308, 78), "UpperLipTop0": (270, 40), "UpperLipTop1": (267, 37),
        "UpperLipBottom1": (311, 81), "LowerLipTop0": (402, 178), "LowerLipBottom0": (321, 91),
        "LowerLipBottom1": (314, 84),
    }.items()
    for index, side in enumerate(SIDES)
}  # fmt: skip
BODY, FACE = tuple(BODY_LANDMARKS), tuple(FACE_LANDMARKS)
SPARE = tuple(f"{side}Jaw{number}" for side in SIDES for number in (0, 1))
"""Markers that files carry but no bone uses."""
FACE_CENTRE = "nose4"
LEAST_OPENING = 0.06  # of a drawn eye's: a shut eye stays a line
LIMB_PARENTS = {
    side + low: side + high
    for high, low in (("Shoulder", "Elbow"), ("Elbow", "Wrist"), ("Hip", "Knee"), ("Knee", "Ankle"))
    for side in SIDES
}

# A star stands for each side in turn.
_CHAINS = {
    "torso": ("leftShoulder rightShoulder", "leftHip rightHip", "*Shoulder *Hip"),
    "* arm": ("*Shoulder *Elbow *Wrist",),
    "* leg": ("*Hip *Knee *Ankle",),
    "face": (
        "topMid *Top0 *Top1 *Jaw2 *Jaw3 *Jaw4 *Jaw5 *Jaw6 *Jaw7 jawMid",
        "*Eye0 *Eye1 *Eye2 *Eye3 *Eye4 *Eye5 *Eye0",
        "*Brow0 *Brow1 *Brow2 *Brow3 *Brow4",
        "nose0 nose1 nose2 nose3 nose4",
        "*Nose0 *Nose1 nose4",
        "*MouthCorner *UpperLipTop0 *UpperLipTop1 upperLipTopMid",
        "*MouthCorner *MiddleLip *UpperLipBottom1 upperLipBottomMid",
        "*MiddleLip *LowerLipTop0 lowerLipTopMid",
        "*MouthCorner *LowerLipBottom0 *LowerLipBottom1 lowerLipBottomMid",
    ),
}
BONES: dict[tuple[str, str], str] = {
    ends: group.replace("*", side)
    for group, chains in _CHAINS.items()
    for chain in chains
    for side in SIDES
    for ends in pairwise(chain.replace("*", side).split())
}
"""Each bone's two joints, and its group. A point is weighted only within the group of its nearest bone."""


def middle_of(joints: dict[str, Any], name: str) -> Any:
    """Midway between a left and a right joint, at rest or posed."""
    return (joints[f"left{name}"] + joints[f"right{name}"]) / 2


def other_side(joint: str) -> str:
    for ours, theirs in (SIDES, SIDES[::-1]):
        if joint.startswith(ours):
            return theirs + joint.removeprefix(ours)
    return joint


def lids(side: str) -> tuple[tuple[str, str], tuple[str, str]]:
    """The joints of an eye's upper lid, and of its lower."""
    return (f"{side}Eye1", f"{side}Eye2"), (f"{side}Eye4", f"{side}Eye5")


def lid_moves(rest: dict[str, complex], side: str, opening: Any) -> dict[str, Any]:
    """How the lids' joints move for an opening, or an array of them, where 1 is as drawn. The upper lid does most."""
    upper, lower = lids(side)
    seam = sum(rest[joint].imag for joint in (*upper, *lower, *lower)) / 6
    return {joint: 1j * (opening - 1) * (rest[joint].imag - seam) for joint in (*upper, *lower)}
