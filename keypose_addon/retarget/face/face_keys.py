"""Which shape key of a mesh plays which part of an expression, and its value in each frame."""

import re
import unicodedata
from collections.abc import Collection, Iterable

import numpy as np

from ...arrays import Array
from ...capture.landmarks import BLENDSHAPES
from ...files.names import pieces_of

_VOWELS = {
    "a": ("aa", "あ"), "i": ("ih", "い"), "u": ("ou", "う"), "e": ("ee", "え"), "o": ("oh", "お"),
}  # fmt: skip
_STAND_INS: dict[str, tuple[str, ...]] = {
    **{
        vowel: (*names, *(lead + name for lead in ("mth", "mouth", "viseme", "vrcv") for name in (vowel, names[0])))
        for vowel, names in _VOWELS.items()
    },
    "open": ("mouthopen", "openmouth"),
    "smile": ("mouthsmile", "smile", "mthfun", "にやり", "口角上げ"),
    "brows": ("browsup", "browup", "brwsurprised", "上"),
    "blink": ("blink", "eyeclose", "eyesclosed", "eyeclosed", "まばたき"),
    "winkLeft": ("ウィンク2", "ウインク2", "ウィンク", "ウインク"),
    "winkRight": ("ウィンク2右", "ウインク2右", "ウィンク右", "ウインク右"),
    **{f"look{way}": (f"look{way.lower()}",) for way in ("Up", "Down", "Left", "Right")},
}
"""VRM's, VRoid's, VRChat's and MMD's simpler shapes, each with its spellings, the best first."""
SHAPES = (*_STAND_INS, *(shape for shape in BLENDSHAPES if not shape.startswith("_")))
"""What a key can be given by hand: the simple shapes, then ARKit's."""
_GIVE_WAY_TO = {
    **dict.fromkeys(_VOWELS, ("jawOpen",)),
    "open": ("jawOpen", "a"),
    "smile": ("mouthSmileLeft",),
    "brows": ("browInnerUp",),
    **dict.fromkeys(("blink", "winkLeft", "winkRight"), ("eyeBlinkLeft",)),
    **{f"look{way}": ("eyeLookInLeft",) for way in ("Up", "Down", "Left", "Right")},
}
"""A stand-in is left alone on a mesh that has the finer shape, or the two would add up."""
_FULL_VOWEL = 0.6  # the jawOpen of a clearly spoken "ah"
_FULL_LIPS = 0.6  # the pucker or stretch of a clearly spoken "oo" or "ee"


def _sided(stem: str, side: str) -> list[str]:
    side = side.lower()
    return [stem + side, stem + side[0], side + stem, side[0] + stem]


def _spellings() -> dict[str, str]:
    table: dict[str, str] = {}
    for shape in BLENDSHAPES:
        stem, side = re.fullmatch(r"(.*?)(Left|Right|)", shape).groups()  # type: ignore[union-attr]
        table |= dict.fromkeys(_sided(stem.lower(), side) if side else [stem.lower()], shape)
    for shape in ("browInnerUp", "cheekPuff"):  # ARKit's own meshes split these two
        table |= {name: f"{shape}{side}" for side in ("Left", "Right") for name in _sided(shape.lower(), side)}
    table |= {name: shape for shape, names in _STAND_INS.items() for name in names}
    for side in ("Left", "Right"):
        table |= {name: f"wink{side}" for stem in (*_STAND_INS["blink"], "wink") for name in _sided(stem, side)}
    return table


_SPELLINGS = _spellings()
_RANK = {spelling: rank for rank, spelling in enumerate(_SPELLINGS)}


def words_of(name: str) -> list[str]:
    """Without the number that Blender adds to a twin."""
    return pieces_of(re.sub(r"\.\d{3}$", "", unicodedata.normalize("NFKC", name)))


def match_keys(names: Iterable[str]) -> dict[str, str]:
    """Shape to key name, for one mesh. Exporters put all sorts before a name: the key with the least of it wins."""
    found = []
    for name in names:
        words = words_of(name)
        for start in range(len(words)):
            spelling = "".join(words[start:])
            if not start and spelling in _VOWELS:
                found.append((0, 0, name, spelling))
            elif spelling in _SPELLINGS and (not start or _stands_after(words[start - 1], spelling)):
                found.append((start, _RANK[spelling], name, _SPELLINGS[spelling]))
                break
    keys = {shape: name for _, _, name, shape in sorted(found, reverse=True)}
    return {shape: keys[shape] for shape in without_doubles(keys)}


def without_doubles(shapes: Collection[str]) -> list[str]:
    return [shape for shape in shapes if not any(finer in shapes for finer in _GIVE_WAY_TO.get(shape, ()))]


def _stands_after(word: str, spelling: str) -> bool:
    """Whether `word` can be the end of a prefix. "Eye_Smile" and "Brow_Blink" are other shapes than ours."""
    return len(spelling) > 3 and word not in ("eye", "eyes", "brow", "brw", "cheek", "half", "l", "r", "left", "right")


def shape_values(face: Array, shapes: Iterable[str]) -> dict[str, Array]:
    """T values for each of one mesh's `shapes`, from T x 52 blendshapes."""
    values = dict(zip(BLENDSHAPES, face.T, strict=True))
    shapes = set(shapes)
    if shapes - values.keys():
        values |= _vowels(values) | _eyes(values, shapes)
        values |= {shape + side: values[shape] for shape in ("browInnerUp", "cheekPuff") for side in ("Left", "Right")}
        values |= {"open": values["jawOpen"] - values["mouthClose"], "smile": _both(values, "mouthSmile")}
        values["brows"] = np.maximum(values["browInnerUp"], _both(values, "browOuterUp"))
        if not shapes & (_VOWELS.keys() - {"a"}):
            values["a"] = values["open"] / _FULL_VOWEL
    return {shape: np.clip(values[shape], 0, 1) for shape in shapes}


def _both(values: dict[str, Array], stem: str) -> Array:
    return (values[f"{stem}Left"] + values[f"{stem}Right"]) / 2


def _vowels(values: dict[str, Array]) -> dict[str, Array]:
    """Each vowel is a whole mouth, so together they never pass 1."""
    opened = np.clip((values["jawOpen"] - values["mouthClose"]) / _FULL_VOWEL, 0, 1)
    rounded = np.clip(np.maximum(values["mouthPucker"], values["mouthFunnel"]) / _FULL_LIPS, 0, 1)
    spread = np.maximum(_both(values, "mouthStretch"), _both(values, "mouthSmile"))
    spread = np.clip(spread / _FULL_LIPS, 0, 1) * (1 - rounded)
    teeth = np.clip((_both(values, "mouthLowerDown") + _both(values, "mouthUpperUp")) / _FULL_LIPS, 0, 1)
    return {
        "a": opened * (1 - rounded - spread),
        "i": (1 - opened) * spread * teeth,  # a smile with closed lips says nothing
        "u": (1 - opened) * rounded,
        "e": opened * spread,
        "o": opened * rounded,
    }


def _eyes(values: dict[str, Array], shapes: set[str]) -> dict[str, Array]:
    """A key for both eyes takes what the two share, and each eye's own key the rest."""
    left, right = values["eyeBlinkLeft"], values["eyeBlinkRight"]
    shared = np.minimum(left, right) * ("blink" in shapes)
    return {
        "blink": shared,
        "winkLeft": left - shared,
        "winkRight": right - shared,
        "lookUp": _both(values, "eyeLookUp"),
        "lookDown": _both(values, "eyeLookDown"),
        "lookLeft": (values["eyeLookOutLeft"] + values["eyeLookInRight"]) / 2,
        "lookRight": (values["eyeLookInLeft"] + values["eyeLookOutRight"]) / 2,
    }
