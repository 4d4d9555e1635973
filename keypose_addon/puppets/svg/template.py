"""A skeleton to draw a puppet on, with a plain figure that shows how the artwork is arranged."""

from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

from ...errors import KeyposeError
from ...files import written_whole
from .joints import BODY, BONES, FACE

_MIDDLE = 500
# Distance from the middle and height from the top, on a page of 1000. Sided joints are given once.
_PLACES = {
    "Shoulder": (72, 385), "Elbow": (195, 385), "Wrist": (315, 385), "Hip": (46, 600), "Knee": (50, 745),
    "Ankle": (52, 890),
    "topMid": (0, 110), "Top0": (45, 118), "Top1": (85, 150), "Jaw2": (108, 215), "Jaw3": (108, 238),
    "Jaw4": (100, 265), "Jaw5": (82, 293), "Jaw6": (56, 312), "Jaw7": (28, 322), "jawMid": (0, 325),
    "Brow0": (68, 176), "Brow1": (59, 171), "Brow2": (50, 169), "Brow3": (41, 169), "Brow4": (32, 172),
    "Eye0": (64, 215), "Eye1": (56, 197), "Eye2": (40, 197), "Eye3": (32, 215), "Eye4": (40, 230), "Eye5": (56, 230),
    "nose0": (0, 212), "nose1": (0, 222), "nose2": (0, 232), "nose3": (0, 242), "nose4": (0, 252),
    "Nose0": (18, 248), "Nose1": (9, 251),
    "MouthCorner": (38, 274), "MiddleLip": (31, 276), "UpperLipTop0": (22, 274), "UpperLipTop1": (10, 275),
    "upperLipTopMid": (0, 276), "UpperLipBottom1": (14, 282), "upperLipBottomMid": (0, 283),
    "LowerLipTop0": (14, 287), "lowerLipTopMid": (0, 289), "LowerLipBottom0": (26, 289), "LowerLipBottom1": (13, 295),
    "lowerLipBottomMid": (0, 297),
}  # fmt: skip
_SKIN, _INK, _LEFT, _RIGHT = "#d9d4cc", "#4a4440", "#e4572e", "#2e86de"
_OUTLINE = "Top0 Top1 Jaw2 Jaw3 Jaw4 Jaw5 Jaw6 Jaw7"


def place(joint: str) -> tuple[int, int]:
    out, down = _PLACES[joint.removeprefix("left").removeprefix("right")]
    return _MIDDLE + (-out if joint.startswith("right") else out), down


def marker(joint: str, suffix: str = "") -> str:
    colour = _LEFT if joint.startswith("left") else _RIGHT if joint.startswith("right") else _INK
    x, y = place(joint)
    return f'<circle id="{joint}{suffix}" cx="{x}" cy="{y}" r="{8 if joint in BODY else 1.5}" fill="{colour}"/>'


def skeleton_group(face: bool) -> list[str]:
    joints = BODY + FACE if face else BODY
    guides = " ".join(f"M{_points(ends)}" for ends in BONES if ends[0] in joints)
    return _group(
        "skeleton", [f'<path d="{guides}" fill="none" stroke="#888" stroke-width="0.7"/>', *map(marker, joints)]
    )


def write_template(path: Path, face: bool = True, replace: bool = False) -> None:
    if path.suffix.lower() != ".svg":
        raise KeyposeError(path, "a template is an .svg file", "End the name with .svg")
    with written_whole(path) as draft:
        if path.exists() and not replace:
            raise KeyposeError(path, "it exists, and may hold your artwork", "Choose another name, or delete it first")
        draft.write_text(template_text(face), encoding="utf-8")


def template_text(face: bool = True) -> str:
    trunk = _points(("leftShoulder", "leftHip", "rightHip", "rightShoulder"))
    art = [f'<path id="trunk" d="M{trunk}Z" fill="{_SKIN}" {_pen(_SKIN, 44)}/>']
    for side in ("left", "right"):
        for chain in (("Shoulder", "Elbow", "Wrist"), ("Hip", "Knee", "Ankle")):
            art += [_line(ends, _SKIN, 44) for ends in pairwise(side + name for name in chain)]
    art.append(f'<path id="neck" d="M{_MIDDLE} 385V300" {_pen(_SKIN, 44)}/>')
    outline = ["topMid", *_sided("left", _OUTLINE), "jawMid", *_sided("right", _OUTLINE)[::-1]]
    art.append(f'<path id="head" d="M{_points(outline)}Z" fill="{_SKIN}"/>')
    if face:
        lips = ["upperLipBottomMid", *_sided("left", "UpperLipBottom1 MiddleLip LowerLipTop0"), "lowerLipTopMid"]
        features = {"mouth": [*lips, *_sided("right", "LowerLipTop0 MiddleLip UpperLipBottom1")]}
        for side in ("left", "right"):
            features[f"eye-{side}"] = [f"{side}Eye{number}" for number in range(6)]
            features[f"brow-{side}"] = [f"{side}Brow{number}" for number in range(5)]
        for name, joints in features.items():
            shape = f'<path d="M{_points(joints)}Z" fill="{_INK}" {_pen(_INK, 3)}/>'
            copies = [marker(joint, "_copy") for joint in joints]
            art += _group(name, [_line(joints, _INK, 5) if name.startswith("brow") else shape, *copies])
    lines = [
        '<svg xmlns="http://www.w3.org/2000/svg" width="1000" height="1000" viewBox="0 0 1000 1000">',
        "<!-- Replace the artwork in 'illustration', and move the markers of 'skeleton' onto it. Keep their names. -->",
        *_group("illustration", art),
        *skeleton_group(face),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def _sided(side: str, names: str) -> list[str]:
    return [side + name for name in names.split()]


def _points(joints: Iterable[str]) -> str:
    return " ".join("{},{}".format(*place(joint)) for joint in joints)


def _pen(colour: str, width: int) -> str:
    return f'stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round"'


def _line(joints: Iterable[str], colour: str, width: int) -> str:
    return f'<path d="M{_points(joints)}" fill="none" {_pen(colour, width)}/>'


def _group(name: str, lines: list[str]) -> list[str]:
    return [f'<g id="{name}">', *(f"  {line}" for line in lines), "</g>"]
