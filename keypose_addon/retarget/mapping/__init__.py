"""Finding a rig's bone map: from a VRM's table, else by name, and by shape for whatever the names leave open."""

from ...geometry import length, unit
from ...solve.skeleton import other_side
from ..skeleton.bone_map import ROLES, BoneMap, Roles, missing_roles
from ..skeleton.humanoid import declared_roles
from ..skeleton.rig import Rig
from ..skeleton.rigify import skeleton_of
from ..skeleton.stance import body_axes
from .by_name import LIMBS, find_by_name
from .by_shape import find_by_shape
from .checking import LIMB_JOINTS, mended
from .fingers import find_fingers
from .trunk import find_trunk
from .words import parse_names


def _is_complete(rig: Rig, named: Roles, limb: str, side: str) -> bool:
    """Whether the names gave both segments, or the only one that there is."""
    upper, lower, end = (named.get(f"{kind}.{side}") for kind in LIMB_JOINTS[limb])
    return upper is not None and (lower is not None or not rig.children[upper] or end in rig.children[upper])


def _add_by_shape(rig: Rig, named: Roles) -> Roles:
    lacking = [limb for limb in LIMB_JOINTS if not any(_is_complete(rig, named, limb, side) for side in "LR")]
    shaped = find_by_shape(rig) if lacking else {}
    roles = dict(named)
    for limb in lacking:
        ours = {role: bone for role, bone in shaped.items() if role.partition(".")[0] in LIMBS[limb]}
        rest = {role: bone for role, bone in roles.items() if role.partition(".")[0] not in LIMBS[limb]}
        # The shape's pair may be fingers, or hair, on a rig that simply has no such limb.
        owners = [bone for role, bone in roles.items() if role == "head" or role.startswith("hand")]
        is_part = any(rig.is_under(bone, owner) for bone in ours.values() for owner in owners)
        if not ours or is_part or set(ours.values()) & set(rest.values()):
            continue
        sides = {bone: role[-1] for role, bone in roles.items() if "." in role}
        if any(sides.get(bone, role[-1]) != role[-1] for role, bone in ours.items()):
            ours = {other_side(role): bone for role, bone in ours.items()}
        roles = rest | ours
    return roles


def _is_named_from_the_front(rig: Rig, roles: Roles) -> bool:
    """Whether 'left' is the viewer's left: then both feet would point backward."""
    back = body_axes(rig, roles)[:, 1]
    for side in "LR":
        if not all(f"{kind}.{side}" in roles for kind in ("thigh", "foot", "toe")):
            return False
        hip, ankle, toe = (rig.heads[roles[f"{kind}.{side}"]] for kind in ("thigh", "foot", "toe"))
        if unit(toe - ankle) @ back < 0.6 or abs((ankle - hip) @ back) > 0.15 * length(ankle - hip):
            return False
    return True


def _found_roles(rig: Rig) -> Roles:
    names = parse_names(rig.rigify_names or rig.names)
    roles = _add_by_shape(rig, mended(rig, names, find_by_name(rig, names)))
    limbs = {role: bone for role, bone in roles.items() if "." in role}
    roles = {role: bone for role, bone in find_trunk(rig, names, roles).items() if bone not in limbs.values()} | limbs
    if _is_named_from_the_front(rig, roles):
        roles = {other_side(role): bone for role, bone in roles.items()}
    ahead = -body_axes(rig, roles)[:, 1]
    for side in "LR":
        if (hand := roles.get(f"hand.{side}")) is not None:
            roles |= {f"{joint}.{side}": bone for joint, bone in find_fingers(rig, names, hand, ahead).items()}
    return roles


def find_map(rig: Rig) -> BoneMap:
    """The best map for the rig, which may be partial or empty."""
    rig = skeleton_of(rig)
    roles = declared_roles(rig.humanoid)
    if missing_roles(roles):  # no VRM, or one whose table lacks bones that VRM requires
        roles = {role: bone for role, bone in _found_roles(rig).items() if bone not in roles.values()} | roles
    elif above := rig.lineage(roles["hips"])[1:]:
        roles["root"] = above[-1]
    first_roles = {roles[role]: role for role in reversed(ROLES) if role in roles}
    return {role: rig.names[roles[role]] for role in ROLES if role in roles and first_roles[roles[role]] == role}
