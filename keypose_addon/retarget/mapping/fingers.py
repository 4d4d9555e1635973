"""Finding the fingers of a hand, by name or else by where they lie."""

import numpy as np

from ...geometry import angle_between, length, unit
from ...solve.skeleton import FINGERS
from ..skeleton.rig import Rig
from .by_shape import longest_chains
from .words import END, FINGER_NAMES, NEVER_A_LIMB, PALM, Name

_THUMB_SPLAY = np.radians(18)  # a thumb leaves the wrist at least this far from the fingers' mean direction


def _named(rig: Rig, names: list[Name], hand: int) -> dict[str, list[int]]:
    below = rig.descendants(hand)
    found = {}
    for finger, words in FINGER_NAMES.items():
        bones = [bone for bone in below if names[bone].has(words) and not names[bone].has(NEVER_A_LIMB)]
        if finger == "middle":  # also the name of every finger's second joint in some rigs
            others = tuple(word for each, its in FINGER_NAMES.items() if each != finger for word in its)
            bones = [bone for bone in bones if not names[bone].has(others)]
        if finger != "thumb":
            bones = [bone for bone in bones if not names[bone].has(PALM - {"base"})]
        bones = [bone for bone in bones if bone not in rig.helpers] or bones
        if bones:
            last = max(bones, key=lambda bone: len(rig.lineage(bone)))
            found[finger] = [bone for bone in bones if bone in rig.lineage(last)]
    return found


def _without_palm(rig: Rig, hand: int, chain: list[int]) -> list[int]:
    """A palm bone starts near the wrist and is longer than the way there."""
    while len(chain) > 2 and rig.distance(hand, chain[0]) < 1.05 * rig.distance(chain[0], chain[1]):
        chain = chain[1:]
    return chain


def _by_place(rig: Rig, names: list[Name], hand: int, ahead: np.ndarray) -> dict[str, list[int]]:
    longest = longest_chains(rig)
    chains, pending = [], list(rig.children[hand])
    for bone in pending:
        forks = [child for child in rig.children[bone] if len(longest[child]) > 1]
        if len(forks) > 1:  # a palm bone that carries two digits
            pending.extend(forks)
        elif len(longest[bone]) > 1 and not names[bone].has(NEVER_A_LIMB):
            chains.append(longest[bone])
    chains = sorted(chains, key=len, reverse=True)[: len(FINGERS)]
    if len(chains) < 2:
        return {"middle": _without_palm(rig, hand, chains[0])} if chains else {}
    knuckles = np.array([rig.heads[_without_palm(rig, hand, chain)[0]] for chain in chains]) - rig.heads[hand]
    tips = np.array([rig.heads[chain[-1]] for chain in chains]) - rig.heads[hand]
    splay = angle_between(tips, tips.sum(0) - tips)
    thumb = int((splay - length(knuckles) / length(knuckles).max()).argmax())
    found = {}
    if len(chains) == len(FINGERS) or splay[thumb] > _THUMB_SPLAY:
        found["thumb"] = chains.pop(thumb)
        reach = tips[thumb]
        knuckles = np.delete(knuckles, thumb, 0)
        along = unit(knuckles.mean(0))
        ahead = reach - along * (reach @ along)
    # Fingers stand in a row: order them along it, from the thumb's end.
    row = np.linalg.svd(knuckles - knuckles.mean(0))[2][0]
    order = np.argsort(-(knuckles @ row) * np.sign(row @ ahead))
    fingers = {1: ("middle",), 2: ("index", "ring"), 3: ("index", "middle", "pinky")}.get(len(chains), FINGERS[1:])
    return found | {finger: _without_palm(rig, hand, chains[at]) for finger, at in zip(fingers, order, strict=False)}


def find_fingers(rig: Rig, names: list[Name], hand: int, ahead: np.ndarray) -> dict[str, int]:
    """Roles without their side, such as index2. `ahead` is the way the rig faces."""
    chains = _named(rig, names, hand)
    for finger, chain in chains.items():
        if finger != "thumb" and len(chain) > 3:
            chains[finger] = _without_palm(rig, hand, chain)
    return {
        f"{finger}{joint}": bone
        for finger, chain in (chains or _by_place(rig, names, hand, ahead)).items()
        for joint, bone in enumerate([bone for bone in chain if not names[bone].has(END)][:3], 1)
    }
