"""Making new curves meet the ones that they go among."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..arrays import Array
from .curve import Curve

Present = Mapping[tuple[str, int], Array]
"""By data path and index, the values that are there now, at the new curves' frames."""


def _by_quaternion(curves: list[Curve], others: Present) -> dict[str, Array]:
    """The dot product of each quaternion with its counterpart."""
    products: dict[str, Array] = defaultdict(lambda: np.zeros(1))
    for curve in curves:
        if curve.data_path.endswith("rotation_quaternion"):
            other = others.get((curve.data_path, curve.index), 0.0)
            products[curve.data_path] = products[curve.data_path] + curve.values * other
    return products


def nearest_turns(curves: list[Curve], present: Present) -> list[Curve]:
    """The same poses in the numbers nearest to the present ones, so that no bone takes the long way round."""
    agreement = _by_quaternion(curves, present)

    def nearest(curve: Curve) -> Curve:
        if curve.data_path in agreement:
            return replace(curve, values=np.where(agreement[curve.data_path] < 0, -curve.values, curve.values))
        if curve.data_path.endswith("rotation_euler"):
            turns = np.round((present.get((curve.data_path, curve.index), 0.0) - curve.values) / (2 * np.pi))
            return replace(curve, values=curve.values + 2 * np.pi * turns)
        return curve

    return [nearest(curve) for curve in curves]


def blended(curves: list[Curve], present: Present, share: Array) -> list[Curve]:
    """`share` of the way from the present values to the curves'. Stepped curves are not blended."""
    mixed = []
    for curve in nearest_turns(curves, present):
        old, own = present[curve.data_path, curve.index], 1.0 if curve.interpolation == "CONSTANT" else share
        mixed.append(replace(curve, values=old + (curve.values - old) * own))
    squares = _by_quaternion(mixed, {(curve.data_path, curve.index): curve.values for curve in mixed})
    return [
        replace(curve, values=curve.values / np.sqrt(squares[curve.data_path])) if curve.data_path in squares else curve
        for curve in mixed
    ]
