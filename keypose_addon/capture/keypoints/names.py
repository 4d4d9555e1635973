"""Understanding what people call points, columns and keys, in any case and with any separators."""

import re
from collections.abc import Sequence
from functools import lru_cache
from unicodedata import normalize

from ...files.names import pieces_of
from .. import landmarks as lm
from .readings import BODY, FACE, HANDS, OTHER, WORLD, Label

_SIDES = {"left": 0, "l": 0, "right": 1, "r": 1}
# Where a file has several of a point's names, the first here counts. The short ones are marker sets'.
_PAIRS = {
    lm.EYE_INNER: "eyeinner", lm.EYE: "eye", lm.EYE_OUTER: "eyeouter", lm.EAR: "ear", lm.MOUTH: "mouth",
    lm.SHOULDER: "shoulder sho", lm.ELBOW: "elbow elb", lm.WRIST: "wrist wri wra", lm.PINKY: "pinky",
    lm.INDEX: "index", lm.THUMB: "thumb", lm.HIP: "hip hjc asi asis", lm.KNEE: "knee kne", lm.ANKLE: "ankle ank",
    lm.HEEL: "heel hee", lm.TOE: "footindex bigtoe toe",
}  # fmt: skip
BODY_POINTS = {"nose": lm.NOSE} | {
    side + name: point
    for pair, names in _PAIRS.items()
    for name in names.split()
    for side, point in zip("LR", pair, strict=True)
}
HAND_POINTS = {"wrist": 0, "root": 0} | {
    finger + joint: 1 + 4 * place + step
    for place, fingers in enumerate(("thumb", "index fore", "middle", "ring", "pinky little"))
    for finger in fingers.split()
    for joints in (("mcp", "pip", "dip", "tip") if place else ("cmc", "mcp", "ip", "tip"), "1234")
    for step, joint in enumerate(joints)
}

CHANNELS = {"x": 0, "y": 1, "z": 2} | dict.fromkeys(
    ("v", "vis", "visibility", "c", "conf", "confidence", "score", "likelihood", "prob", "probability"), 3
)
_FILLERS = {
    "pose", "body", "landmark", "landmarks", "lm", "keypoint", "keypoints", "kp", "kpt", "kpts", "point", "points",
    "joint", "joints", "marker", "finger", "position", "pos", "coord", "norm", "normalized", "normalised", "px",
    "pixel", "pixels", "img", "image", "m", "cm", "mm", "world", "hand", "hands", "face", "mp",
}  # fmt: skip
_ROLES = {
    "frame": r"(frame|frames|sync|image|img)(id|idx|index|no|nr|num|number|count|name|file|path)?|filename|imgname",
    "clock": r"(frame)?(t|time|timestamp|seconds|secs?|ms|elapsed)(s|secs?|seconds|ms|msec|millis(econds)?|us)?",
    "identity": r"(person|track|tracking|subject)(id|idx|index|no|number)?|pose(id|index)",
    "point": r"(landmark|keypoint|joint|point|lm|kp|marker|bodypart|part)(id|idx|index|no|num|number|name)?|name|label",
    "number": r"id|idx|index",
    "group": r"type|group|kind|(landmark|keypoint)type",
    "rate": r"(video|source)?(fps|framerate)|datarate",
    "width": r"(image|img|video|frame)?width",
    "height": r"(image|img|video|frame)?height",
    "units": r"units?",
}


@lru_cache(maxsize=8192)
def words_of(name: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?i)(?<![a-z\d])2_?d\b|(?<=[a-z_])2d\b", " ", normalize("NFKC", name))
    spaced = re.sub(r"(?i)(?<![a-z\d])3_?d(?![a-z])|(?<=[a-z_])3d(?![a-z])", " world ", spaced)
    spaced = re.sub(r"(?i)(left|right|hand(?!ed)|landmarks?|world)", r" \1 ", spaced)
    return tuple(piece for piece in pieces_of(spaced) if piece.isascii() or piece.isdecimal())


@lru_cache(maxsize=8192)
def role_of(name: str) -> str:
    """What a column or key that is no coordinate holds: one of _ROLES, or nothing."""
    joined = "".join(words_of(name))
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, joined)), "")


def group_of(words: Sequence[str], within: str = BODY) -> str:
    """The group that some words name, inside the group `within`."""
    sides = [_SIDES[word] for word in words if word in _SIDES] + [k for k, w in enumerate(("lh", "rh")) if w in words]
    if "face" in words:
        return FACE
    if {"hand", "hands", "lh", "rh"} & set(words) or (sides and within == OTHER):
        return HANDS[sides[0]] if sides and "world" not in words else OTHER
    return WORLD if "world" in words and within == BODY else within


def label_of(words: Sequence[str], within: str = BODY) -> Label:
    """The point that some words name. One that Keypose has no use for keeps its words, in the group OTHER."""
    group = group_of(words, within)
    side = next((_SIDES[word] for word in words if word in _SIDES), None)
    rest = [word for word in words if word not in _FILLERS and word not in (*_SIDES, "lh", "rh")]
    name, numbers = "".join(word for word in rest if not word.isdecimal()), [w for w in rest if w.isdecimal()]
    if side is None and name[:1] in _SIDES and "L" + name[1:] in BODY_POINTS:  # as in lwrist or LWRIST
        side, name = _SIDES[name[0]], name[1:]
    for finger in ("".join(rest), name):
        if finger in HAND_POINTS and (group in HANDS or (group == BODY and side is not None and finger != "wrist")):
            return Label(group if group in HANDS else HANDS[side or 0], HAND_POINTS[finger])
    sided = name if side is None else "LR"[side] + name
    if group in (BODY, WORLD) and sided in BODY_POINTS:
        return Label(group, sided)
    if len(numbers) == 1 and len(name) <= 1 and len(numbers[0]) < 5:
        return Label(group, int(numbers[0]))
    return Label(FACE if group == FACE else OTHER, " ".join(words))


def split_channel(name: str) -> tuple[tuple[str, ...], int] | None:
    """A coordinate column's other words, and its channel."""
    words = words_of(name)
    for place in reversed(range(len(words))):
        if words[place] in CHANNELS:
            return words[:place] + words[place + 1 :], CHANNELS[words[place]]
    if words and words[-1][-1] in "xyz" and label_of(stem := (*words[:-1], words[-1][:-1])).group != OTHER:
        return stem, CHANNELS[words[-1][-1]]  # as in NOSEX
    return None


def last_number(text: str) -> float | None:
    """The frame number in a name such as cam01_000012_keypoints.json or 12.jpg."""
    found = re.findall(r"\d+", re.sub(r"\.[A-Za-z]\w*$", "", text))
    return float(found[-1]) if found else None
