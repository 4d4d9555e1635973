"""Finding arms and legs from the skeleton's shape, where names say nothing.

Limbs are the two best pairs of equally long branches. Their joints are the bones that best fit human proportions.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from ...arrays import Array
from ...geometry import length, unit
from ..skeleton.bone_map import Roles
from ..skeleton.rig import Rig

_UNLIKE = 0.3  # the bones of a pair differ in length by less than this share
_MOST_BRANCHES = 24  # of one bone's children, only the longest are paired up
_LONGEST_LIMB = 14  # bones; a longer chain is a tail, a rope or hair
_SLIGHT = 0.06  # share of a chain below which a bone is a finger joint or a helper


@dataclass(frozen=True)
class _Pair:
    fork: int
    chains: tuple[list[int], list[int]]
    score: float


def _span(rig: Rig, chain: list[int]) -> float:
    return sum(rig.distance(*ends) for ends in pairwise(chain))


def longest_chains(rig: Rig) -> list[list[int]]:
    """For each bone the line of descendants that reaches farthest. Controls, and props on long bones, do not count."""
    ignore_helpers = len(rig.helpers) < len(rig.names)
    chains: list[list[int]] = [[] for _ in rig.names]
    reach = np.zeros(len(rig.names))
    for bone in reversed(range(len(rig.names))):
        options = [child for child in rig.children[bone] if chains[child]]
        if options:
            # A bone on its own weighs less, so that a sword or a knee target does not outreach the real limb.
            best = max(options, key=lambda c: (rig.distance(bone, c) + reach[c]) * (1 if chains[c][1:] else 0.3))
            chains[bone], reach[bone] = [bone, *chains[best]], rig.distance(bone, best) + reach[best]
        elif not (ignore_helpers and bone in rig.helpers):
            chains[bone] = [bone]
    return chains


def _limb_likeness(rig: Rig, chain: list[int]) -> float:
    """A limb has a few long bones of unequal length, and often digits. Hair and cloth are many equal ones."""
    steps = length(np.diff(rig.heads[chain], axis=0))
    few = min(1, 6 / (steps > _SLIGHT * steps.sum()).sum().clip(1)) ** 2
    even = len(steps) > 2 and steps.std() < 0.15 * steps.mean()
    has_digits = len(rig.descendants(chain[0])) >= len(chain) + 3
    return float(steps.sum() * few * (0.4 if even or len(chain) < 3 else 1) * (1.5 if has_digits else 1))


def _twin_likeness(rig: Rig, first: list[int], second: list[int]) -> float:
    if len(first) != len(second):
        return 0
    ours, theirs = (length(np.diff(rig.heads[chain], axis=0)) for chain in (first, second))
    sizes = [len(rig.descendants(chain[0])) + 1 for chain in (first, second)]
    unlike = np.abs(ours - theirs).sum() / max(ours.sum(), theirs.sum(), 1e-12)
    return float(max(0, 1 - unlike / _UNLIKE) * (min(sizes) / max(sizes)) ** 0.5)


def _pairs(rig: Rig) -> list[_Pair]:
    chains, pairs = longest_chains(rig), []
    for fork in range(-1, len(rig.names)):
        branches = [chains[child] for child in rig.children[fork] if 2 <= len(chains[child]) <= _LONGEST_LIMB]
        branches = sorted(branches, key=lambda chain: -_span(rig, chain))[:_MOST_BRANCHES]
        for first, second in combinations(branches, 2):
            if (alike := _twin_likeness(rig, first, second)) > 0:
                crowd = sum(_twin_likeness(rig, first, other) > 0.7 for other in branches)  # a skirt has many twins
                score = alike * min(_limb_likeness(rig, first), _limb_likeness(rig, second)) * 2 / max(crowd, 2)
                pairs.append(_Pair(fork, (first, second), score))
    return sorted(pairs, key=lambda pair: -pair.score)


def _apart(rig: Rig, first: _Pair, second: _Pair) -> bool:
    ours, theirs = ([chain[0] for chain in pair.chains] for pair in (first, second))
    return not any(a in rig.lineage(b) or b in rig.lineage(a) for a in ours for b in theirs)


def _middle(rig: Rig, pair: _Pair, place: int) -> Array:
    return rig.heads[[chain[place] for chain in pair.chains]].mean(0)


def _sort_limbs(rig: Rig, pairs: list[_Pair]) -> dict[str, _Pair]:
    first = pairs[0]
    size = _span(rig, first.chains[0])
    others = (pair for pair in pairs if _apart(rig, first, pair) and _span(rig, pair.chains[0]) > 0.3 * size)
    second = next((p for p in others if length(_middle(rig, p, 1) - _middle(rig, first, 1)) > 0.25 * size), None)
    if second is None:
        limbs = {bone for chain in first.chains for bone in (chain[0], *rig.descendants(chain[0]))}
        below = len(rig.lineage(first.fork))
        above = max(
            (len(rig.lineage(bone)) - below for bone in rig.descendants(first.fork) if bone not in limbs), default=0
        )
        spread = rig.distance(*(chain[1] for chain in first.chains)) / size
        hanging = unit(_middle(rig, first, -1) - _middle(rig, first, 0)) @ rig.world_up < -0.8
        return {"leg" if hanging and spread < 0.4 and (below < 3 or above > 3) else "arm": first}

    def arm_likeness(pair: _Pair, other: _Pair) -> tuple[bool, float]:
        """Arms branch off further from the root. Where both do at once, feet are further from the other pair."""
        return other.fork in rig.lineage(pair.fork)[1:], -float(length(_middle(rig, pair, -1) - _middle(rig, other, 0)))

    if arm_likeness(first, second) > arm_likeness(second, first):
        return {"arm": first, "leg": second}
    return {"arm": second, "leg": first}


def _misfit(rig: Rig, kind: str, pair: _Pair, places: tuple[int, int, int], up: Array) -> float:
    """How unlike a human limb these three joints are. Each term is an error over its usual spread, squared."""
    chain, twin = pair.chains
    top, middle, end = (chain[place] for place in places)
    upper, lower = rig.distance(top, middle), rig.distance(middle, end)
    size = upper + lower
    if min(upper, lower) <= 0.1 * size or size == 0:
        return np.inf
    beyond = rig.distance(end, chain[-1]) / size
    before = _span(rig, chain[: places[0] + 1]) / size
    width = rig.distance(top, twin[places[0]]) / size
    errors = [np.log(upper / lower / 1.05) / 0.22, max(0, beyond - 0.4) / 0.12, max(0, before - 0.35) / 0.15]
    errors.append((_span(rig, chain[places[0] : places[2] + 1]) / size - 1) / 0.15)  # pieces lie along their limb
    cost = 0.4 * (places[2] - places[0] - 2)
    if kind == "arm":
        errors.append(min(0, width - 0.55) / 0.18)
        digits = sum(bool(rig.children[child]) for child in rig.children[end])
        cost -= 3 * (digits >= 2) + 3 * (digits >= 3)
    else:
        height = (rig.heads[end] @ up - min(rig.heads[chain[places[2] :]] @ up)) / size  # of the ankle, over the toes
        errors += [min(0, width - 0.15) / 0.06, max(0, height - 0.1) / 0.06]
        step = rig.heads[chain[places[2] - 1]] - rig.heads[end]
        # A toe is reached by a short step across the leg's line, and has nothing below it.
        across = length(step) < 0.25 * size and unit(step) @ unit(rig.heads[middle] - rig.heads[end]) < 0.85
        cost += (height < 0.03) * (1.5 + 3 * across)
    return float(np.square(errors).sum() + cost)


def _joints(rig: Rig, kind: str, pair: _Pair, up: Array) -> list[dict[str, int]]:
    count = len(pair.chains[0])
    places = min(combinations(range(count), 3), key=lambda p: _misfit(rig, kind, pair, p, up), default=(0, 1))
    named = dict(
        zip(("upper_arm", "forearm", "hand") if kind == "arm" else ("thigh", "shin", "foot"), places, strict=False)
    )
    if kind == "arm" and places[0] > 0:
        named["shoulder"] = 0
    if kind == "leg" and places[-1] + 1 < count:
        named["toe"] = places[-1] + 1
    return [{role: chain[place] for role, place in named.items()} for chain in pair.chains]


def _forward(rig: Rig, limbs: dict[str, list[dict[str, int]]], up: Array) -> Array:
    """Toes and knees point forward and elbows back. Where none shows, the world's -Y and then the object's decide."""
    votes = 1e-3 * unit(np.linalg.pinv(rig.world[:3, :3])[:, 1]) * -1 + 1e-4 * np.array([0, -1, 0])
    for kind, joints, sign in (("leg", ("thigh", "shin", "foot"), 1), ("arm", ("upper_arm", "forearm", "hand"), -1)):
        for limb in limbs.get(kind, ()):
            if joints[2] not in limb:
                continue
            top, middle, end = (rig.heads[limb[joint]] for joint in joints)
            size, line = length(end - top), unit(end - top)
            votes = votes + sign * ((middle - top) - line * ((middle - top) @ line)) / size
            if kind == "leg":
                tip = rig.heads[limb["toe"]] if "toe" in limb else rig.tails[limb["foot"]]
                votes = votes + (tip - end) / size * (4 if "toe" in limb else 1)
            else:  # a thumb starts nearest the wrist, and in front of it
                digits = [child for child in rig.children[limb["hand"]] if rig.children[child]]
                if len(digits) > 1:
                    tips = np.array([rig.heads[rig.descendants(digit)[-1]] for digit in digits])
                    votes = votes + 2 * (tips[length(tips - end).argmin()] - tips.mean(0)) / size
    return votes - up * (votes @ up)


def find_by_shape(rig: Rig) -> Roles:
    pairs = _pairs(rig)
    if not pairs:
        return {}
    found = _sort_limbs(rig, pairs)
    if len(found) == 2:
        up = unit(_middle(rig, found["arm"], 0) - _middle(rig, found["leg"], -1))
    elif "leg" in found:
        up = unit(_middle(rig, found["leg"], 0) - _middle(rig, found["leg"], -1))
    else:
        rise = _middle(rig, found["arm"], 0) - rig.heads[rig.lineage(found["arm"].chains[0][0])[-1]]
        up = unit(rise) if length(rise) > 0.2 * _span(rig, found["arm"].chains[0]) else rig.world_up
    limbs = {kind: _joints(rig, kind, pair, up) for kind, pair in found.items()}
    left = np.cross(up, _forward(rig, limbs, up))
    roles: Roles = {}
    for kind, (first, second) in limbs.items():
        top = "thigh" if kind == "leg" else "upper_arm"
        sides = "LR" if (rig.heads[first[top]] - rig.heads[second[top]]) @ left > 0 else "RL"
        for side, limb in zip(sides, (first, second), strict=True):
            roles |= {f"{role}.{side}": bone for role, bone in limb.items()}
    return roles
