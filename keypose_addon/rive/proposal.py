"""A first mapping for a character, from the names and places of its nodes."""

import re
from itertools import product
from typing import Any

from ..files.names import latin_words
from ..gestures.parameters import SIDES, other_side
from . import sample
from .artboard import Artboard
from .format import Kind

# Spellings of each part, the likeliest first. Those of _PAIRS come with a side.
_SINGLES = {
    "body": "body torso chest spine trunk upperbody belly",
    "head": "head",
    "face": "face",
    "smile": "smile mouth lips",
    "jaw": "jaw chin openmouth mouthopen",
    "tail": "tail",
    "tuft": "tuft crest hairtuft antenna",
    "eye": "eyes",
}
_PAIRS = {
    "arm": "arm upperarm armupper wing flipper shoulder",
    "forearm": "forearm lowerarm armlower elbow",
    "leg": "leg thigh upperleg legupper upleg",
    "shin": "shin calf lowerleg leglower knee",
    "brow": "brow eyebrow",
    "cheek": "cheek blush",
    "pupil": "pupil iris",
    "eye": "eye",
}
MAIN_PARTS = ("root", "body", "head", "arm_left", "arm_right", "leg_left", "leg_right")
_ROOTS = ("root", "hips", "pelvis", "character", "main")
_PADDING = {
    "g", "sg", "grp", "group", "bone", "bones", "joint", "jnt", "node", "pivot", "rot", "rotation", "master", "def",
}  # fmt: skip
_SIDE_WORDS = {"left": "left", "l": "left", "right": "right", "r": "right"}
# A character that is drawn side on has these in place of sides.
_DEPTH_WORDS = dict.fromkeys(("front", "near"), "front") | dict.fromkeys(("back", "far", "rear", "hind"), "back")
_LIMBS = (("arm", "forearm"), ("leg", "shin"))
_HANGS_ON = {"forearm": "arm", "shin": "leg", "arm": "body", "head": "body", "leg": "hips"}
_ON_THE_HEAD = ("face", "smile", "jaw", "eye", "brow", "cheek", "pupil", "tuft")

# A face has no size in the schema, so a proposal says how far each part goes: a start, to be tuned in the mapping.
_FACE_DRIVES: dict[str, list[tuple[str, str, float]]] = {
    "head.tilt": [("face", "y", -0.5)],
    "head.turn": [("face", "x", 0.4)],
    "smile.intensity": [("smile", "scale_x", 0.3)],
    "eye.squint": [("eye", "scale_y", -0.25)],
    "eye.blink": [("eye", "scale_y", -0.8)],
    "jaw.open": [("jaw", "y", 20), ("smile", "scale_y", 0.8)],
    **{f"brow_{side}.y": [(f"brow_{side}", "y", -20)] for side in SIDES},
    **{f"cheek_{side}.y": [(f"cheek_{side}", "y", -25)] for side in SIDES},
    **{f"pupil_{side}.{axis}": [(f"pupil_{side}", axis, 0.5)] for side in SIDES for axis in "xy"},
}


def _words(name: str) -> list[str]:
    return latin_words(name.rpartition(":")[2])


def _spelling(name: str) -> tuple[str, str]:
    """What a name says once its side and padding are taken out, and that side."""
    words = _words(name)
    side = next((table[word] for table in (_SIDE_WORDS, _DEPTH_WORDS) for word in words if word in table), "")
    core = "".join(word for word in words if word not in {*_SIDE_WORDS, *_DEPTH_WORDS, *_PADDING})
    if not side and (joined := re.fullmatch("(left|right|front|back)(.+)|(.+)(left|right|front|back)", core)):
        return joined[2] or joined[3], joined[1] or joined[4]
    return core, side


class Proposal:
    """The node found for each part, and the others that could have been meant."""

    def __init__(self, board: Artboard) -> None:
        self.board = board
        named = (slot for slot in board.movable if board.name_of(slot) and board.is_shown(slot))
        self._spelt = {slot: _spelling(board.name_of(slot)) for slot in named}
        bones = (slot for slot in board.movable if board.components[slot].kind in (Kind.BONE, Kind.ROOT_BONE))
        self._boned = {each for slot in bones for each in board.lineage(slot)}
        self.found: dict[str, int] = {}
        self.others: dict[str, list[int]] = {}
        self._hips = self._named("hips pelvis", "")
        for part, spellings in _SINGLES.items():
            self._choose(part, self._named(spellings, ""))
        if self._inside("body", "head"):  # a drawing of the body within a head, as an octopus has
            del self.found["body"]
        for part, spellings in _PAIRS.items():
            for side in SIDES:
                self._choose(f"{part}_{side}", self._named(spellings, side))
        self.mirror = self._is_mirrored()
        for limb in _LIMBS:
            self._sides_by_depth(*limb)
        for part, spellings in _PAIRS.items():
            self._sides_by_place(part, self._named(spellings, ""))
        self._choose_root()

    def _named(self, spellings: str, side: str) -> list[int]:
        order = spellings.split()
        slots = [slot for slot, (core, its_side) in self._spelt.items() if core in order and its_side == side]
        return sorted(slots, key=lambda slot: order.index(self._spelt[slot][0]))

    def _inside(self, part: str, outer: str) -> bool:
        return part in self.found and self.found.get(outer, 0) in self.board.lineage(self.found[part])

    def _ranked(self, part: str, slots: list[int]) -> list[int]:
        board, (kind, _, side) = self.board, part.partition("_")
        above = "head" if kind in _ON_THE_HEAD else _HANGS_ON.get(kind, "")
        holders = self._hips if above == "hips" else [self.found.get(f"{above}_{side}", self.found.get(above, 0))]

        def unlikeliness(slot: int) -> tuple[bool, ...]:
            ancestors = [*board.lineage(slot)][1:]
            return (
                board.components[slot].kind in (Kind.SHAPE, Kind.IMAGE),  # a group or a bone takes its parts along
                not any(holder in ancestors for holder in holders),
                any(word in _DEPTH_WORDS for word in _words(board.name_of(slot))),
                side in _DEPTH_WORDS and slot not in self._boned,  # artwork that is skinned follows only its bones
                any(self._spelt.get(each, ("",))[0] == self._spelt[slot][0] for each in ancestors),
            )

        return sorted(slots, key=unlikeliness)

    def _choose(self, part: str, slots: list[int]) -> None:
        if slots:
            self.found[part], *self.others[part] = self._ranked(part, slots)

    def _x(self, slot: int) -> float:
        return float(self.board.world(slot)[0, 2])

    def _is_mirrored(self) -> bool:
        """Whether the artist's left is the picture's left, not the character's own."""
        for left in (f"{part}_left" for part in _PAIRS):
            if {left, other_side(left)} <= self.found.keys():
                return self._x(self.found[left]) < self._x(self.found[other_side(left)])
        return False

    def _ranked_by_depth(self, part: str) -> dict[str, list[int]]:
        """A part's front nodes and its back ones, the likeliest first."""
        return {
            depth: self._ranked(f"{part}_{depth}", slots)
            for depth in ("front", "back")
            if (slots := self._named(_PAIRS[part], depth))
        }

    def _sides_by_depth(self, upper: str, lower: str) -> None:
        """Front and back become left and right, by where the limbs lie. Each is the other's candidate."""
        ranked = {part: self._ranked_by_depth(part) for part in (upper, lower)}
        places = {depth: self._x(slots[0]) for depth, slots in (ranked[lower] | ranked[upper]).items()}
        # A limb with no counterpart is set against the one that has a side already, or else against the body.
        sided = [slot for side in SIDES if (slot := self.found.get(f"{upper}_{side}")) is not None]
        middle = self._x(sided[0] if sided else self.found.get("body", 0))
        front_is_left = (places.get("front", middle) > places.get("back", middle)) != self.mirror
        for part, (depth, is_left) in product(ranked, (("front", front_is_left), ("back", not front_is_left))):
            name = f"{part}_{'left' if is_left else 'right'}"
            if depth in ranked[part] and name not in self.found:
                opposite = [slots[0] for other, slots in ranked[part].items() if other != depth]
                self.found[name], *self.others[name] = ranked[part][depth] + opposite

    def _sides_by_place(self, part: str, slots: list[int]) -> None:
        """Two of a kind with no side in their names, such as Cheek1 and Cheek2; or one under a sided limb."""
        outer = [slot for slot in slots if not any(each in slots for each in [*self.board.lineage(slot)][1:])]
        for side in SIDES:
            limb = self.found.get(f"{_HANGS_ON.get(part, 'eye' if part == 'pupil' else '')}_{side}", 0)
            if f"{part}_{side}" not in self.found:
                self._choose(f"{part}_{side}", [slot for slot in outer if limb in self.board.lineage(slot)])
        if len(outer) == 2 and not any(f"{part}_{side}" in self.found for side in SIDES):
            for side, slot in zip(SIDES, sorted(outer, key=self._x, reverse=not self.mirror), strict=True):
                self.found[f"{part}_{side}"] = slot

    def _choose_root(self) -> None:
        """The root must carry every other part, or the character would come apart."""
        board = self.board
        ends = (slot for slot, (core, _) in self._spelt.items() if core in ("foot", "hand"))
        lineages = [[*board.lineage(slot)] for slot in (*self.found.values(), *ends)]
        shared = [slot for slot in board.movable if all(slot in each for each in lineages) and board.place_keys(slot)]
        named = [slot for word in _ROOTS for slot in shared if word in _words(board.name_of(slot))]
        if named:
            self.found["root"] = named[0]
        elif lineages and shared:
            self.found["root"] = max(shared, key=lambda slot: len([*board.lineage(slot)]))

    def candidates(self, part: str) -> list[str]:
        """The paths of other nodes that could be this part. For one that was not found, any free one with its word."""
        if part in self.found or part not in MAIN_PARTS:
            return [self.board.paths[slot] for slot in self.others.get(part, ())]
        kind = part.partition("_")[0]
        words = {word + end for word in (_PAIRS | _SINGLES).get(kind, "").split() for end in ("", "s")}
        taken = set(self.found.values())
        free = (slot for slot in self._spelt if slot not in taken and words & set(_words(self.board.name_of(slot))))
        return [self.board.paths[slot] for slot in sorted(free, key=lambda slot: len([*self.board.lineage(slot)]))]

    def table(self) -> dict[str, Any]:
        """The members of a character's mapping that depend on its nodes."""
        paths = self.board.paths
        nodes: dict[str, Any] = {part: paths[slot] for part, slot in self.found.items()}
        if eyes := [nodes.pop(f"eye_{side}") for side in SIDES if f"eye_{side}" in nodes]:
            nodes["eye"] = eyes
        drives = {
            parameter: [{"part": part, "property": name, "gain": gain} for part, name, gain in listed if part in nodes]
            for parameter, listed in (_FACE_DRIVES | (sample.DRIVES if sample.is_sample(self.board) else {})).items()
        }
        return {
            "mirror": self.mirror,
            "nodes": dict(sorted(nodes.items())),
            "_other_candidates": {part: found for part in (*nodes, *MAIN_PARTS) if (found := self.candidates(part))},
            "drives": {parameter: listed for parameter, listed in drives.items() if listed},
        }
