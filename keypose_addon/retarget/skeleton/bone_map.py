"""Bone maps: which bone of a rig plays each role. A role that is left out is not animated."""

import re
from collections.abc import Mapping

import numpy as np

from ...errors import KeyposeError, suggest
from ...solve.skeleton import JOINTS, PARENTS, other_side
from .rig import Rig

BoneMap = dict[str, str]
"""Role to bone name."""
Roles = dict[str, int]
"""Role to the bone's index in a Rig."""

ROLES = ("root", *JOINTS)
ROLE_PARENTS = {name: JOINTS[parent] for name, parent in zip(JOINTS, PARENTS, strict=True) if parent >= 0}
MAIN_ROLES = (
    "hips",
    "head",
    *(f"{bone}.{side}" for side in "LR" for bone in ("upper_arm", "forearm", "hand", "thigh", "shin", "foot")),
)
"""The roles whose absence a user should hear about."""
_OPPOSITES = {"left": "right", "right": "left", "l": "r", "r": "l", "左": "右", "右": "左"}


def missing_roles(bones: Mapping[str, object]) -> list[str]:
    return [role for role in MAIN_ROLES if role not in bones]


def resolve(rig: Rig, bones: BoneMap, source: object) -> Roles:
    """The map's bones in this rig. A map that cannot work is refused."""
    roles: Roles = {}
    for role, name in bones.items():
        found = rig.index.get(name, rig.index.get(name.strip()))
        if found is None:
            raise KeyposeError(source, f"'{rig.name}' has no bone '{name}' for {role}", suggest(name, rig.names))
        for earlier, bone in roles.items():
            if bone == found:
                raise KeyposeError(source, f"'{name}' is both {earlier} and {role}", "Give each bone one role")
        roles[role] = found
    for role, bone in roles.items():
        above = role
        while above != "root":
            above = ROLE_PARENTS.get(above, "root")
            if above in roles and rig.is_under(roles[above], bone):
                cause = f"{role} is '{rig.names[bone]}', which lies above '{bones[above]}', the bone for {above}"
                raise KeyposeError(source, cause, "Exchange the two, or correct one of them")
    return roles


def mapped_parent(roles: Roles, role: str) -> str | None:
    """The nearest role toward the hips that has a bone."""
    above = ROLE_PARENTS.get(role)
    while above and above not in roles:
        above = ROLE_PARENTS.get(above)
    return above


def mirrored_map(rig: Rig, bones: BoneMap, side: str) -> BoneMap:
    """The map with the other side filled in from `side` (L or R): by opposite names, or else by opposite places."""
    result = dict(bones)
    for role, name in bones.items():
        if role.endswith(f".{side}") and name in rig.index and (twin := _twin(rig, name)):
            result = {each: bone for each, bone in result.items() if bone != twin} | {other_side(role): twin}
    return result


def _twin(rig: Rig, name: str) -> str | None:
    folded = {each.lower(): each for each in rig.names}
    for word, opposite in _OPPOSITES.items():
        for found in re.finditer(word, name.lower()):
            if twin := folded.get(name.lower()[: found.start()] + opposite + name.lower()[found.end() :]):
                return twin
    bone = rig.index[name]
    depth = len(rig.lineage(bone))
    peers = [each for each in range(len(rig.names)) if each != bone and len(rig.lineage(each)) == depth]
    # Twins are equally far from the bones on the body's middle line, whichever way the rig faces.
    for peer in peers:
        middle = rig.heads[rig.lineage(rig.common_ancestor([bone, peer]))]
        ours, theirs = (np.linalg.norm(middle - rig.heads[each], axis=1) for each in (bone, peer))
        if len(middle) and np.allclose(ours, theirs, rtol=0.002):
            return rig.names[peer]
    return None
