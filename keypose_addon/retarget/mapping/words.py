"""Taking bone names apart into a side and words, whatever their prefixes, separators and letter case."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, takewhile

from ...files.names import pieces_of

# For each role the names that rigs use, surest first. A name with two meanings comes last in one role's list:
# "shoulder" is an upper arm (SMPL) only where nothing else is, and "leg" a shin (Mixamo) or else a thigh.
NAMES = {
    "hand": ("wrist", "hand", "手首", "fist"),
    "forearm": ("forearm", "forearmbend", "lowerarm", "armlower", "lowarm", "loarm", "elbow", "ひじ", "肘"),
    "upper_arm": ("upperarm", "armupper", "uparm", "shldrbend", "shldr", "arm", "humerus", "腕", "shoulder"),
    "shoulder": ("clavicle", "clav", "collar", "collarbone", "肩", "shoulder", "scapula"),
    "toe": ("toebase", "ball", "toes", "toe", "足先ex", "つま先"),
    "foot": ("ankle", "foot", "足首"),
    "shin": ("shin", "calf", "lowerleg", "leglower", "lowleg", "loleg", "tibia", "knee", "ひざ", "膝", "leg"),
    "thigh": ("thigh", "thighbend", "upperleg", "legupper", "upleg", "femur", "足", "leg", "hip"),
    "head": ("head", "頭"),
    "neck": ("neck", "necklower", "lowerneck", "首"),
    "hips": ("hips", "hip", "pelvis", "腰", "下半身"),
    "root": ("root", "rootjoint", "boneroot", "master", "全ての親"),
}
LAST_RESORTS = {"upper_arm": "shoulder", "thigh": "hip"}
"""These lose even to a name with an unknown word in it, such as Auto-Rig Pro's arm_stretch."""
FINGER_NAMES = {
    "thumb": ("thumb", "親指"),
    "index": ("index", "pointer", "人指", "人差指", "人差し指"),
    "middle": ("middle", "mid", "中指"),
    "ring": ("ring", "薬指"),
    "pinky": ("pinky", "pinkie", "little", "small", "小指"),
}
TWIST = frozenset({"twist", "roll", "捩", "捩れ"})
END = frozenset({"end", "leaf", "nub", "tip", "top", "site", "先"})
PALM = frozenset({"metacarpal", "carpal", "meta", "palm", "in", "base"})
_CONTROL = frozenset({"ik", "pole", "target", "ctrl", "mch", "tweak", "share", "dummy", "shadow", "helper", "sec"})
NEVER_A_LIMB = TWIST | END | _CONTROL
_PREFIXES = frozenset({"mixamorig", "bip", "def", "org", "cc", "valve", "biped", "bone", "joint", "jnt", "finger"})
_SIDES = {
    "l": "L",
    "left": "L",
    "lf": "L",
    "lft": "L",
    "左": "L",
    "r": "R",
    "right": "R",
    "rt": "R",
    "rgt": "R",
    "右": "R",
}
_KNOWN = frozenset(
    {name for table in (NAMES, FINGER_NAMES) for names in table.values() for name in names}
    | {"upper", "lower", "fore", "up", "bend", "proximal", "intermediate", "distal", "spine", "chest", "eye", "d"}
    | NEVER_A_LIMB
    | PALM
    | _PREFIXES
    | set(_SIDES)
)
BODY_WORDS = _KNOWN - _PREFIXES - {"base", "d"}


@dataclass(frozen=True)
class Name:
    side: str  # L, R or empty
    words: tuple[str, ...]  # lower case, without the side, numbers and stock prefixes

    @cached_property
    def runs(self) -> dict[str, tuple[str, ...]]:
        """What each unbroken run of its words spells, and the words that are then left over."""
        ends = combinations(range(len(self.words) + 1), 2)
        return {"".join(self.words[start:end]): self.words[:start] + self.words[end:] for start, end in ends}

    def has(self, words: frozenset[str] | tuple[str, ...]) -> bool:
        return any(word in words for word in self.words)


@lru_cache(maxsize=4096)
def _spelt(letters: str) -> tuple[str, ...] | None:
    """The fewest known words that make up `letters`, as in "leftforearm"."""
    if letters in _KNOWN:
        return (letters,)
    splits = ((letters[:end], _spelt(letters[end:])) for end in range(1, len(letters)) if letters[:end] in _KNOWN)
    return min(((first, *rest) for first, rest in splits if rest), key=len, default=None)


def _parse(name: str) -> Name:
    pieces = [piece for piece in pieces_of(name) if not piece.isdigit()]
    words = [word for piece in pieces for word in _spelt(piece[:64]) or (piece,)]
    if not any(word in BODY_WORDS and len(word) > 1 for word in words):  # letter case may be no guide to the words
        runs = re.findall(r"[^\W\d_]+", name.lower())
        words = [word for run in runs for word in _spelt(run[:64]) or (run,)]
    sides = [word for word in words if word in _SIDES]
    side = _SIDES[max(reversed(sides), key=len)] if sides else ""
    return Name(side, tuple(word for word in words if word not in _SIDES and word not in _PREFIXES))


def parse_names(names: Sequence[str]) -> list[Name]:
    plain = [re.split(r"[:|]", unicodedata.normalize("NFKC", name))[-1] for name in names]
    if len({name[:1] for name in plain}) == 1 and len(plain) > 1:
        prefix = "".join(same[0] for same in takewhile(lambda column: len(set(column)) == 1, zip(*plain, strict=False)))
        if not any(word in BODY_WORDS for word in _parse(prefix).words) and not _parse(prefix).side:
            plain = [name.removeprefix(prefix) for name in plain]
    return [_parse(name) for name in plain]
