"""Finding hips, spine, neck and head from where the limbs meet."""

import numpy as np

from ...geometry import length, unit
from ..skeleton.bone_map import Roles
from ..skeleton.rig import Rig
from .words import END, Name

_NEAR_HIPS = 0.6  # share of the trunk's length within which a bone can be the hips and not a root on the floor
_MOST_ON_A_NECK = 5  # children; a neck may carry a collar or a hood, but more than this is a face


def _bones(roles: Roles, *kinds: str) -> list[int]:
    """On each side, the first of these kinds that is there."""
    sides = ([roles[f"{kind}.{side}"] for kind in kinds if f"{kind}.{side}" in roles] for side in "LR")
    return [found[0] for found in sides if found]


def _fork(rig: Rig, bones: list[int]) -> int:
    return rig.common_ancestor(rig.parents[bone] for bone in bones) if bones else -1


def _find_head(rig: Rig, names: list[Name], roles: Roles, fork: int, up: np.ndarray, size: float) -> int | None:
    """Climb the body's middle line from the arms' fork until the skeleton ends or fans out into a face."""
    limbs = {bone for limb in _bones(roles, "upper_arm", "forearm") for bone in rig.lineage(limb)}
    arms = rig.heads[_bones(roles, "upper_arm", "shoulder")]
    across = unit(arms[0] - arms[-1])
    line: list[int] = []
    bone = fork
    while True:
        rises = {child: rig.heads[child] - rig.heads[bone] for child in rig.children[bone] if child not in limbs}
        rises = {child: rise for child, rise in rises.items() if not names[child].has(END)}
        upward = [child for child, rise in rises.items() if unit(rise) @ up > 0.4 and abs(unit(rise) @ across) < 0.3]
        leads_on = len(rises) == 2 or (len(rises) <= _MOST_ON_A_NECK and any(rig.children[child] for child in upward))
        fans_out = len(rises) > 1 and (len(line) > 1 or not leads_on)
        if not upward or (line and fans_out):
            break
        bone = max(upward, key=lambda child: (len(rig.descendants(child)), unit(rises[child]) @ up))
        line.append(bone)
    if len(line) > 1 and not rig.children[bone]:
        # Some exporters end each chain with a marker: the feet show it, or its place on top of the skull.
        marked = any(len(rig.descendants(foot)) == 2 and len(rig.children[foot]) == 1 for foot in _bones(roles, "foot"))
        if len(line) > 2 and (marked or rig.distance(*line[-2:]) > 0.3 * size):
            line.pop()
    return line[-1] if line else None


def _find_hips(rig: Rig, named: int | None, thighs: list[int], top: int) -> int:
    if not thighs:
        if named is not None:
            return named
        line = rig.lineage(top)[1:]
        # A root on the floor is much further from its child than the spine's bones are from each other.
        while len(line) > 1 and rig.distance(*line[-2:]) > 1.2 * rig.distance(line[-2], top):
            line.pop()
        return line[-1] if line else -1
    between = rig.heads[thighs].mean(0)
    reach = _NEAR_HIPS * length(rig.heads[top] - between) if top >= 0 else np.inf
    fork = _fork(rig, thighs)
    whole = rig.common_ancestor([fork, top]) if top >= 0 else fork
    if named is not None and named in rig.lineage(whole) and length(rig.heads[named] - between) <= reach:
        return named
    if whole >= 0 and length(rig.heads[whole] - between) <= reach:
        above = rig.parents[whole]
        # Legs that hang from the first spine bone: the pelvis is the bone above it, between the hip joints.
        if above >= 0 and length(rig.heads[above] - between) < 0.5 * length(rig.heads[whole] - between):
            return above
        return whole
    return fork if fork >= 0 or named is None else named


def find_trunk(rig: Rig, names: list[Name], roles: Roles) -> Roles:
    """The trunk's roles, given the limbs and whatever was found by name."""
    arms, thighs = _bones(roles, "shoulder", "upper_arm"), _bones(roles, "thigh")
    head, neck = roles.get("head"), roles.get("neck")
    chest = _fork(rig, arms or [bone for bone in (neck, head) if bone is not None][:1])
    hips = _find_hips(rig, roles.get("hips"), thighs, chest)
    if head is None and arms and chest >= 0:
        shoulders = rig.heads[_bones(roles, "upper_arm", "shoulder")].mean(0)
        rise = shoulders - rig.heads[hips] if hips >= 0 else rig.world_up
        head = _find_head(rig, names, roles, chest, unit(rise), float(length(rise)))
        if (
            head is not None
            and rig.parents[head] == chest
            and (rig.heads[chest] - shoulders) @ unit(rise) > 0.05 * length(rise)
        ):
            neck = chest
    if head is not None and neck is not None and not rig.is_under(head, neck):
        neck = None
    if neck is not None and neck in rig.lineage(chest):  # 3ds Max hangs the clavicles from the neck
        chest = rig.parents[neck]
    if neck is None and head is not None:
        neck = next(iter(rig.between(chest, head)), None)
    spine = [bone for bone in rig.lineage(chest) if bone not in rig.lineage(hips)] if hips >= 0 else [chest]
    found = {"hips": hips, "chest": spine[0] if spine else None, "spine": spine[-1] if spine[1:] else None}
    above = rig.lineage(hips)[1:]
    root = roles.get("root") if roles.get("root") in above else above[-1] if above else None
    found |= {"neck": neck, "head": head, "root": root}
    return {role: bone for role, bone in found.items() if bone is not None and bone >= 0}
