"""VRM 1.0's humanoid bones, and the role that each plays."""

from collections.abc import Mapping

from ...solve.skeleton import FINGERS
from .bone_map import Roles

_LIMBS = {
    "shoulder": "Shoulder", "upper_arm": "UpperArm", "forearm": "LowerArm", "hand": "Hand",
    "thigh": "UpperLeg", "shin": "LowerLeg", "foot": "Foot", "toe": "Toes",
    "thumb1": "ThumbMetacarpal", "thumb2": "ThumbProximal", "thumb3": "ThumbDistal",
} | {
    f"{finger}{number}": finger.replace("pinky", "little").title() + joint
    for finger in FINGERS[1:]
    for number, joint in enumerate(("Proximal", "Intermediate", "Distal"), 1)
}  # fmt: skip
VRM_NAMES = {name: name for name in ("hips", "spine", "chest", "neck", "head")} | {
    f"{kind}.{side}": word + name for side, word in (("L", "left"), ("R", "right")) for kind, name in _LIMBS.items()
}
"""By role."""
VRM_FACE_NAMES = {"jaw": "jaw", "eye.L": "leftEye", "eye.R": "rightEye"}


def declared_roles(humanoid: Mapping[str, int]) -> Roles:
    """Keypose's chest is whichever of VRM's three spine bones is the last."""
    roles = {role: humanoid[name] for role, name in VRM_NAMES.items() if name in humanoid}
    if "upperChest" in humanoid:
        roles["chest"] = humanoid["upperChest"]
    elif "chest" not in roles and "spine" in roles:
        roles["chest"] = roles.pop("spine")
    return roles
