"""Which shape keys play each shape: as the user says, else as a VRM's table says, else by their names."""

from collections.abc import Collection, Mapping

import numpy as np

from ...arrays import Array
from .face_keys import match_keys, shape_values, without_doubles

ShapeMap = dict[str, dict[str, float]]
"""By shape, the value of each of its keys when the shape is full. A shape with no keys is not animated."""

VRM_PRESETS = {
    "a": "aa", "i": "ih", "u": "ou", "e": "ee", "o": "oh",
    "blink": "blink", "winkLeft": "blinkLeft", "winkRight": "blinkRight", "smile": "happy",
}  # fmt: skip
"""By shape. VRM's four gaze presets are called as the shapes are."""


def vrm_names(expressions: Collection[str]) -> dict[str, str]:
    """The expression that plays each shape: a preset, or a custom one that is named as a shape key would be."""
    presets = {shape: name for shape, name in VRM_PRESETS.items() if name in expressions}
    return match_keys(name for name in expressions if name not in presets.values()) | presets


def bind_keys(keys: Collection[str], expressions: Mapping[str, Mapping[str, float]], by_hand: ShapeMap) -> ShapeMap:
    """For one mesh, whose free shape keys and VRM expressions are given."""
    bound: ShapeMap = {shape: {name: 1.0} for shape, name in match_keys(keys).items()}
    table = {shape: dict(expressions[name]) for shape, name in vrm_names(expressions).items()}
    if "smile" in bound:  # "happy" is a whole face, which often shuts the eyes too
        table.pop("smile", None)
    for surer in (table, by_hand):
        used = {name for weights in surer.values() for name in weights}
        bound = {shape: weights for shape, weights in bound.items() if not used & weights.keys()} | surer
    present = {shape: {name: weights[name] for name in weights if name in keys} for shape, weights in bound.items()}
    present = {shape: weights for shape, weights in present.items() if weights}
    kept = without_doubles(present)
    return {shape: weights for shape, weights in present.items() if shape in kept or shape in by_hand}


def key_values(face: Array, bound: ShapeMap, held: Collection[str] = ()) -> dict[str, Array]:
    """T values for each key. The shapes `held` stay at 0."""
    values: dict[str, Array] = {}
    for shape, series in shape_values(face, bound).items():
        for name, weight in bound[shape].items():
            values[name] = values.get(name, 0) + series * weight * (shape not in held)
    most = {name: max(1, *(abs(each.get(name, 0)) for each in bound.values())) for name in values}
    return {name: np.clip(values[name], -most[name], most[name]) for name in sorted(values)}
