"""One recording to one gesture: its magnitudes, its type and its curves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, typical
from ...errors import KeyposeError
from ..parameters import PARAMETERS
from .cycles import GestureType, classify
from .deltas import deltas
from .face import CHEEK_FROM_SMILE
from .recording import Recording
from .series import smoothed

REACH_PERCENTILE = 95
_SPURIOUS_BOUNCE, _BOUNCE_CAP = 50.0, 15.0  # artboard units: a held pose does not bounce


@dataclass(frozen=True)
class _Rule:
    """A part that a person does not have, trailing behind those they do."""

    gains: Mapping[str, float]
    delay_s: float
    limit: float  # degrees

    def __str__(self) -> str:
        terms = " ".join(f"{gain:+g} x {name}" for name, gain in self.gains.items())
        return f"{terms}, {self.delay_s:g} s later, eased into +-{self.limit:g} degrees"


_RULES = {
    "tail.rot": _Rule({"body.rot": -1.5, "root.y": 0.15, "arm_left.rot": -0.1, "arm_right.rot": 0.1}, 0.12, 25),
    "tuft.rot": _Rule({"body.rot": -0.5, "head.rot": -0.5, "root.y": 0.06}, 0.08, 10),
}
DERIVED = {name: str(rule) for name, rule in _RULES.items()} | {
    f"cheek_{side}.y": f"the largest of cheek squint, cheek puff and {CHEEK_FROM_SMILE:g} x that side's smile"
    for side in ("left", "right")
}
"""The rule behind each parameter that is not measured as such."""


@dataclass(frozen=True)
class Gesture:
    fps: float
    gesture_type: GestureType
    period: float | None  # frames of the recording
    values: dict[str, float]  # what the schema holds
    curves: dict[str, Array]  # signed and smoothed, a value for every frame
    raw: dict[str, Array]  # as seen; NaN where not


def measure(recording: Recording, rest: Mapping[str, float]) -> Gesture:
    raw = deltas(recording, rest)
    if not raw:
        cause = "no part of the body or face was seen for long enough to measure"
        raise KeyposeError(recording.source, cause, "Keep the performer in the picture, or trim with start and end")
    curves = {name: smoothed(values, recording.fps) for name, values in raw.items()}
    gesture_type, period = classify(curves, recording.fps)
    values = {name: _summary(name, series) for name, series in raw.items()}
    if gesture_type == "static" and values.get("root.y", 0) > _SPURIOUS_BOUNCE:
        curves["root.y"] = curves["root.y"] * _BOUNCE_CAP / values["root.y"]
        values["root.y"] = _BOUNCE_CAP
    for name, rule in _RULES.items():
        if terms := [gain * curves[source] for source, gain in rule.gains.items() if source in curves]:
            frames = np.arange(len(terms[0]))
            late = np.interp(frames - rule.delay_s * recording.fps, frames, np.sum(terms, axis=0))
            curves[name] = rule.limit * np.tanh(late / rule.limit)
            values[name] = _summary(name, curves[name])
    return Gesture(recording.fps, gesture_type, period, values, curves, raw)


def _summary(name: str, series: Array) -> float:
    parameter = PARAMETERS[name]
    is_mean = parameter.kind == "face"
    return parameter.rounded(float(np.nanmean(series)) if is_mean else typical(np.abs(series), REACH_PERCENTILE))
