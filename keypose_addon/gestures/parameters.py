"""The parameters of a gesture. Each is named `part.channel`; left and right are the performer's own."""

from dataclasses import dataclass
from typing import Literal

SIDES = ("left", "right")
ARTBOARD = 1024.0  # units across and down the picture
DEGREES, UNITS, WEIGHT, EYE = "degrees", "artboard units", "weight", "% of the eye's width"

# How much of each unit looks as big as one degree: the common scale on which parameters are compared.
_AS_ONE_DEGREE = {DEGREES: 1.0, UNITS: 2.5, WEIGHT: 0.025, EYE: 1.0}


@dataclass(frozen=True)
class Parameter:
    unit: str
    help: str
    kind: Literal["body", "face", "derived"] = "body"  # a reach from rest, a mean, or the result of a rule
    lateral: bool = False  # changes sign in a mirror
    outward: int = 0  # for a limb, the sign that takes it away from the body
    say: float = 1.0  # its share in deciding the gesture's type; less for what is noisy or never still

    @property
    def step(self) -> float:
        return _AS_ONE_DEGREE[self.unit]

    def rounded(self, value: float) -> float:
        return round(float(value), 4 if self.unit == WEIGHT else 2) + 0.0


def _limbs(part: str, help: str, say: float) -> dict[str, Parameter]:
    return {
        f"{part}_{side}.rot": Parameter(DEGREES, help, lateral=True, outward=outward, say=say)
        for side, outward in zip(SIDES, (-1, 1), strict=True)
    }


def _pair(name: str, parameter: Parameter) -> dict[str, Parameter]:
    return {name.format(side): parameter for side in SIDES}


PARAMETERS: dict[str, Parameter] = {
    **_limbs("arm", "Upper arm against the body, clockwise", 1.0),
    **_limbs("forearm", "Forearm against the upper arm, clockwise", 0.5),
    **_limbs("leg", "Thigh, clockwise", 1.0),
    **_limbs("shin", "Shin against the thigh, clockwise", 0.5),
    "body.rot": Parameter(DEGREES, "Lean, clockwise", lateral=True, say=1.5),
    "head.rot": Parameter(DEGREES, "Head against the body, clockwise", lateral=True),
    "head.tilt": Parameter(DEGREES, "Nod, upward", say=0.7),
    "head.turn": Parameter(DEGREES, "Turn, toward the picture's right", lateral=True, say=0.5),
    "root.y": Parameter(UNITS, "Hips, upward"),
    "root.x_sway": Parameter(UNITS, "Hips, toward the picture's right", lateral=True, say=0.5),
    "smile.intensity": Parameter(WEIGHT, "Smile", "face", say=0.7),
    "eye.squint": Parameter(WEIGHT, "Squint", "face", say=0),
    "eye.blink": Parameter(WEIGHT, "Closed eyelids", "face", say=0),
    **_pair("brow_{}.y", Parameter(WEIGHT, "Brow, upward", "face", say=0.5)),
    "jaw.open": Parameter(WEIGHT, "Open mouth", "face"),
    **_pair("cheek_{}.y", Parameter(WEIGHT, "Cheek, upward", "face", say=0)),
    **_pair("pupil_{}.x", Parameter(EYE, "Pupil, toward the picture's right", "face", lateral=True, say=0)),
    **_pair("pupil_{}.y", Parameter(EYE, "Pupil, downward", "face", say=0)),
    "tail.rot": Parameter(DEGREES, "Tail, clockwise; derived from the body", "derived", lateral=True, say=0),
    "tuft.rot": Parameter(DEGREES, "Tuft, clockwise; derived from the head", "derived", lateral=True, say=0),
}


def about(name: str) -> Parameter:
    """A known parameter, or one of the user's own, such as `ear_left.rot`, by its channel."""
    channel = name.rpartition(".")[2]
    unit = {"rot": DEGREES, "x": UNITS, "y": UNITS}.get(channel, WEIGHT)
    return PARAMETERS.get(name) or Parameter(unit, name, lateral=channel in ("rot", "x"))


def part_of(name: str) -> str:
    return name.rpartition(".")[0] or name


def with_sides(name: str) -> list[str]:
    """The parameters that a name stands for: `arm.rot` means both arms."""
    both = [name.replace(".", f"_{side}.", 1) for side in SIDES]
    return both if both[0] in PARAMETERS else [name]


def other_side(name: str) -> str:
    return name.replace("_left", "_right") if "_left" in name else name.replace("_right", "_left")
