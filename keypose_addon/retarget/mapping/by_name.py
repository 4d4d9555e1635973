"""Finding limbs, head and hips by what their bones are called."""

from collections.abc import Callable

from ..skeleton.bone_map import Roles
from ..skeleton.rig import Rig
from .words import BODY_WORDS, LAST_RESORTS, NAMES, NEVER_A_LIMB, Name

_UNSIDED = ("head", "neck", "hips", "root")
LIMBS = {"arm": ("shoulder", "upper_arm", "forearm", "hand"), "leg": ("thigh", "shin", "foot", "toe")}


def _is_strut(rig: Rig, bone: int) -> bool:
    """Whether the bone only leads out from a fork to its limb, as LHipJoint does in many BVH files."""
    return any(other != bone and rig.distance(bone, other) == 0 for other in rig.children[rig.parents[bone]])


def _best(rig: Rig, names: list[Name], kind: str, side: str, allowed: Callable[[int], bool]) -> int | None:
    """The plainest name wins, then a bone that deforms, the surest name, and the first piece of a chain."""
    ranked = []
    for bone, name in enumerate(names):
        if name.side != side or name.has(NEVER_A_LIMB):
            continue
        for rank, known in enumerate(NAMES[kind]):
            extra = name.runs.get(known)
            if extra is not None and not BODY_WORDS.intersection(extra) and allowed(bone):
                plainness = (known == LAST_RESORTS.get(kind), len(extra), rank)
                ranked.append((bone in rig.helpers, plainness, _is_strut(rig, bone), len(rig.lineage(bone)), bone))
    return min(ranked)[-1] if ranked else None


def _is_whole_limb(rig: Rig, names: list[Name], bone: int, upper: str) -> bool:
    """Whether a bone that was taken for a shin is a "leg" that hangs straight from the trunk."""
    parent, side = rig.parents[bone], names[bone].side
    return (parent < 0 or names[parent].side != side) and _best(rig, names, upper, side, bone.__eq__) is not None


def _limb(rig: Rig, names: list[Name], kinds: tuple[str, ...], side: str) -> dict[str, int]:
    found: dict[str, int] = {}

    def take(kind: str, allowed: Callable[[int], bool]) -> None:
        bone = _best(rig, names, kind, side, lambda bone: bone not in found.values() and allowed(bone))
        if bone is not None:
            found[kind] = bone

    upper, lower, end = ("upper_arm", "forearm", "hand") if "hand" in kinds else kinds[:3]
    take(lower, lambda bone: True)
    # Some rigs hang their pieces side by side, or their feet from the root, so a relative is only preferred.
    take(upper, lambda bone: lower in found and rig.is_under(found[lower], bone))
    if upper not in found:
        take(upper, lambda bone: lower not in found or not rig.is_under(bone, found[lower]))
    if upper not in found and lower in found and _is_whole_limb(rig, names, found[lower], upper):
        found[upper] = found.pop(lower)
    take(end, lambda bone: lower in found and rig.is_under(bone, found[lower]))
    if end not in found:
        take(end, lambda bone: not any(rig.is_under(each, bone) for each in found.values()))
    if "shoulder" in kinds and upper in found:
        take("shoulder", lambda bone: rig.is_under(found[upper], bone))
    if "toe" in kinds and end in found:
        take("toe", lambda bone: rig.is_under(bone, found[end]))
        # SMPL calls the ball of the foot "foot".
        if (ball := _best(rig, names, "foot", side, lambda bone: rig.parents[bone] == found[end])) is not None:
            found.setdefault("toe", ball)
    return found


def find_by_name(rig: Rig, names: list[Name]) -> Roles:
    roles: Roles = {}
    for side in "LR":
        for kinds in LIMBS.values():
            roles |= {f"{kind}.{side}": bone for kind, bone in _limb(rig, names, kinds, side).items()}
    for kind in _UNSIDED:
        if (bone := _best(rig, names, kind, "", lambda bone: bone not in roles.values())) is not None:
            roles[kind] = bone
    return roles
