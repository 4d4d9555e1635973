"""Holding a map that names gave against the skeleton's geometry: mending what is sure, and doubting the rest."""

import numpy as np

from ...geometry import length, unit
from ..skeleton.bone_map import Roles
from ..skeleton.rig import Rig
from ..skeleton.stance import is_four_legged, middle
from .words import NAMES, NEVER_A_LIMB, TWIST, Name

LIMB_JOINTS = {"arm": ("upper_arm", "forearm", "hand"), "leg": ("thigh", "shin", "foot")}
# A limb's upper segment over its lower one: in people, and at the most in caricatures.
_HUMAN_RATIO, _POSSIBLE_RATIO = (0.75, 1.35), (0.4, 2.2)
_COLLAR_SHARE = 0.75  # a collar bone or a hip's strut is shorter than this share of the segment after it
_UNEVEN = 1.3  # times: no left segment is this much longer or shorter than the right one
_INNERMOST = 0.06  # arm lengths: a shoulder joint is at least this far from the middle line
_KINKED = 1.2  # times: the way through a segment's pieces is never this much longer than the segment


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _find_end(rig: Rig, names: list[Name], roles: Roles, upper: int, lower: int) -> int | None:
    """The hand or foot, whatever it is called: the bone that goes on from the lower segment."""
    size, pending, found = rig.distance(upper, lower), list(rig.children[lower]), []
    for bone in pending:
        if names[bone].has(TWIST):
            pending.extend(rig.children[bone])
        elif not names[bone].has(NEVER_A_LIMB) and bone not in roles.values() and bone not in rig.helpers:
            if rig.distance(lower, bone) * _POSSIBLE_RATIO[1] < size:  # too near: a piece of the same segment
                pending.extend(rig.children[bone])
            elif size >= rig.distance(lower, bone) * _POSSIBLE_RATIO[0]:
                found.append(bone)
    if len([bone for bone in found if rig.children[bone]]) > 2:  # fingers, on a rig with no hand bone
        return None
    return max(found, key=lambda bone: (len(rig.descendants(bone)), rig.distance(lower, bone)), default=None)


def _true_top(rig: Rig, names: list[Name], upper: int, lower: int, end: int) -> int:
    """A name that means two things may have given the collar bone, and then the upper segment is too long."""
    size = rig.distance(lower, end)
    if size == 0 or rig.distance(upper, lower) / size <= _HUMAN_RATIO[1]:
        return upper
    for bone in rig.between(upper, lower):
        reach = rig.distance(bone, lower)
        is_piece = names[bone].has(TWIST) or names[bone].words == names[upper].words
        if not is_piece and _within(reach / size, _HUMAN_RATIO) and rig.distance(upper, bone) < _COLLAR_SHARE * reach:
            return bone
    return upper


def mended(rig: Rig, names: list[Name], named: Roles) -> Roles:
    roles = dict(named)
    for side in "LR":
        for limb, kinds in LIMB_JOINTS.items():
            upper, lower, end = (f"{kind}.{side}" for kind in kinds)
            if upper not in roles or lower not in roles:
                continue
            if end not in roles and (bone := _find_end(rig, names, roles, roles[upper], roles[lower])) is not None:
                roles[end] = bone
                if limb == "leg" and (toes := [each for each in rig.children[bone] if names[each].has(NAMES["toe"])]):
                    roles.setdefault(f"toe.{side}", toes[0])
            if end in roles and (top := _true_top(rig, names, roles[upper], roles[lower], roles[end])) != roles[upper]:
                if limb == "arm":
                    roles.setdefault(f"shoulder.{side}", roles[upper])
                roles[upper] = top
    return roles


def _limb_doubts(rig: Rig, roles: Roles, kinds: tuple[str, ...]) -> list[str]:
    found, sizes, tops = [], [], []
    for side in "LR":
        limb = [f"{kind}.{side}" for kind in kinds]
        if not all(role in roles for role in limb):
            continue
        upper, lower, end = (roles[role] for role in limb)
        first, second = (f"{role} '{rig.names[roles[role]]}'" for role in limb[:2])
        sizes.append(np.maximum([rig.distance(upper, lower), rig.distance(lower, end)], 1e-12))
        tops.append(upper)
        way = length(np.diff(rig.heads[[upper, *rig.between(upper, lower), lower]], axis=0)).sum()
        if not _within(ratio := sizes[-1][0] / sizes[-1][1], _POSSIBLE_RATIO):
            found.append(f"{first} is {min(ratio, 999):.1f} times as long as {second}")
        elif way > _KINKED * sizes[-1][0]:
            found.append(f"there is a joint between {first} and {second}")
    if len(sizes) == 2 and np.abs(np.log(sizes[0] / sizes[1])).max() > np.log(_UNEVEN):
        found.append(f"the limbs from '{rig.names[tops[0]]}' and '{rig.names[tops[1]]}' differ in length")
    if len(sizes) == 2 and kinds[0] == "upper_arm" and rig.distance(*tops) / 2 < _INNERMOST * sizes[0].sum():
        found.append(f"upper_arm.L '{rig.names[tops[0]]}' starts in the middle of the body")
    return found


def doubts(rig: Rig, roles: Roles) -> list[str]:
    """What no body would have, each as a clause."""
    found = [doubt for kinds in LIMB_JOINTS.values() for doubt in _limb_doubts(rig, roles, kinds)]
    across = {
        kind: unit(rig.heads[roles[f"{kind}.L"]] - rig.heads[roles[f"{kind}.R"]])
        for kind in ("upper_arm", "thigh")
        if f"{kind}.L" in roles and f"{kind}.R" in roles
    }
    if len(across) == 2 and across["upper_arm"] @ across["thigh"] < 0:
        found.append("the left arm and the left leg are on opposite sides")
    head, shoulders, hips = (middle(rig, roles, kind) for kind in ("head", "upper_arm", "thigh"))
    if head is not None and shoulders is not None and hips is not None and not is_four_legged(rig, roles):
        trunk = shoulders - hips
        if (head - hips) @ trunk < 0.5 * trunk @ trunk:
            found.append(f"head '{rig.names[roles['head']]}' is nearer to the legs than to the arms")
    return found
