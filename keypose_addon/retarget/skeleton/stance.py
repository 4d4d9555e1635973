"""How a rig stands at rest: which way is up and forward, and on how many legs."""

import numpy as np

from ...arrays import Array
from ...geometry import SIGNED_AXES, angle_between, frame, length, unit
from .bone_map import Roles
from .rig import Rig

_UPRIGHT = np.radians(40)  # a rest pose leans less than this from the axis it was built along
_CLEARLY_NEARER = np.radians(10)
_SQUARE = np.radians(4)  # a facing this near an axis is that axis, and the rest is uneven modelling
_AGREEING = np.radians(1)
_TWISTED = np.radians(25)


def middle(rig: Rig, roles: Roles, *kinds: str) -> Array | None:
    """The place of the first of these roles that the rig has; for a limb, midway between left and right."""
    for kind in kinds:
        bones = [roles[role] for role in (kind, f"{kind}.L", f"{kind}.R") if role in roles]
        if len(bones) == 2 or kind in roles:
            return rig.heads[bones].mean(0)
    return None


def is_four_legged(rig: Rig, roles: Roles) -> bool:
    """Whether the trunk lies across the legs, and the arms reach the ground beside them."""
    hips, feet, shoulders, hands = (
        middle(rig, roles, *kinds) for kinds in (("thigh",), ("foot", "shin"), ("upper_arm",), ("hand", "forearm"))
    )
    if hips is None or feet is None or shoulders is None or hands is None:
        return False
    legs, arms, trunk = feet - hips, hands - shoulders, shoulders - hips
    down = unit(unit(legs) + unit(arms))
    standing = angle_between(legs, arms) < np.radians(45) and abs((hands - feet) @ down) < 0.4 * length(legs)
    sitting = unit(trunk) @ rig.world_up > 0.8  # a person with arms and legs held forward
    return bool(standing and not sitting and abs(unit(trunk) @ down) < 0.55)


def _rough_up(rig: Rig, roles: Roles) -> Array:
    spans: list[tuple[tuple[str, ...], tuple[str, ...]]]
    if is_four_legged(rig, roles):
        spans = [(("upper_arm",), ("hand", "forearm")), (("thigh",), ("foot", "shin"))]
    else:
        high = ("neck", "upper_arm", "head", "chest", "hips", "thigh")
        spans = [(high, ("foot", "shin", "thigh", "hips", "spine", "chest")), (high, ("thigh", "hips"))]
    ends = [(middle(rig, roles, *top), middle(rig, roles, *bottom)) for top, bottom in spans]
    rise = sum((top - bottom for top, bottom in ends if top is not None and bottom is not None), np.zeros(3))
    return unit(rise) if rise.any() else rig.world_up


def _across(rig: Rig, roles: Roles, *kinds: str) -> list[Array]:
    """From right to left, for each of these kinds that the rig has on both sides."""
    pairs = [(f"{kind}.L", f"{kind}.R") for kind in kinds]
    return [rig.heads[roles[left]] - rig.heads[roles[right]] for left, right in pairs if {left, right} <= roles.keys()]


def body_axes(rig: Rig, roles: Roles) -> Array:
    """The rotation from a Motion's axes to the armature's: its columns are the character's left, back and up."""
    rough = _rough_up(rig, roles)
    up = SIGNED_AXES[(SIGNED_AXES @ rough).argmax()]
    # The armature's own axis is preferred, so that a character who is tilted as an object performs tilted.
    if angle_between(rig.world_up, rough) + _CLEARLY_NEARER < angle_between(up, rough):
        up = rig.world_up
    lines = _across(rig, roles, "thigh", "upper_arm") or _across(rig, roles, "shoulder", "shin", "forearm", "hand")
    left = sum(lines, np.zeros(3))
    # Hips and shoulders that disagree are a twisted rest pose, which says less about the facing than the axes do.
    doubt = _TWISTED if lines and angle_between(lines[0], lines[-1]) > _AGREEING else _SQUARE
    if angle_between(up, rough) > _UPRIGHT or abs(unit(left) @ up) > np.sin(doubt + _CLEARLY_NEARER):
        up = unit(rough - unit(left) * (rough @ unit(left)))
    world_left = unit(np.linalg.pinv(rig.world[:3, :3])[:, 0])
    left = frame(up, left if left.any() else world_left)[:, 1]
    for square in (SIGNED_AXES[(SIGNED_AXES @ left).argmax()], world_left):
        if angle_between(square, left) < doubt:
            left = square
            break
    return frame(up, left)[:, [1, 2, 0]]
