"""Each parameter, frame by frame: the signed distance from rest, and for joints from the part they hang on."""

from collections.abc import Mapping

import numpy as np

from ...arrays import Array, typical
from ..parameters import ARTBOARD, PARAMETERS, SIDES
from .body import body_signals
from .recording import Recording
from .series import beyond_noise, continuous, well_seen, wrapped

_ARM_LEANS_OUT = 30.0  # degrees: an arm held straight up is taken to have got there outward, not through the body
_LEAN_NOISE = 4.0  # degrees that a tracked trunk sways when only the limbs move
_MOST_BEND = 0.75  # how much further the shoulders may tilt than the trunk leans, as a share
_SAME_PLACE = 0.01  # picture heights
_SAME_SIZE = 0.03  # as a share: the tracker's lengths vary this much with the pose
_CROUCHED = 0.9  # legs this much shorter than the trunk suggests are bent toward the camera, not farther away


def deltas(recording: Recording, rest: Mapping[str, float]) -> dict[str, Array]:
    """The parameters that were seen for enough of the recording, NaN in the frames where they were not."""
    signals = body_signals(recording)
    turn = {name: values - rest.get(name, np.nan) for name, values in signals.items()}
    lean = _lean(wrapped(turn["trunk.rot"]), turn["shoulders.rot"])
    upright = beyond_noise(np.nan_to_num(lean), _LEAN_NOISE)
    roll = turn["eye_line.rot"]
    angles = {"body.rot": lean, "head.rot": roll - upright, **{n: turn[n] for n in ("head.tilt", "head.turn")}}
    for side in SIDES:
        arm, forearm, leg, shin = (f"{limb}_{side}.rot" for limb in ("arm", "forearm", "leg", "shin"))
        angles |= {arm: turn[arm] - upright, forearm: turn[forearm] - turn[arm]}
        angles |= {leg: turn[leg], shin: turn[shin] - turn[leg]}
    found = recording.signals | {
        name: continuous(values, PARAMETERS[name].outward * _ARM_LEANS_OUT * name.startswith("arm"))
        for name, values in angles.items()
    }
    width, height = recording.size
    found["root.x_sway"] = (signals["hips.x"] - _resting_hips(signals, rest, "x")) * height / width * ARTBOARD
    found["root.y"] = (_resting_hips(signals, rest, "y") - signals["hips.y"]) * ARTBOARD
    return {name: found[name] for name in PARAMETERS if name in found and well_seen(found[name])}


def _lean(trunk: Array, shoulders: Array) -> Array:
    """The shoulders' tilt, as far as the line from hips to shoulders bears it out.

    That line alone reads a lean too small, since the back bends. The shoulders alone also follow a raised arm.
    """
    if not well_seen(trunk):
        return shoulders
    most = _MOST_BEND * beyond_noise(trunk, _LEAN_NOISE)
    return trunk + np.clip(np.nan_to_num(shoulders - trunk), np.minimum(most, 0), np.maximum(most, 0))


def _resting_hips(signals: Mapping[str, Array], rest: Mapping[str, float], axis: str) -> float:
    """Where the hips would rest in this recording: standing elsewhere, or nearer the camera, is not a gesture."""
    feet = signals[f"feet.{axis}"]
    if not well_seen(feet) or not {f"stance.{axis}", "leg.length"} <= rest.keys():
        return _anchor(signals[f"hips.{axis}"], rest.get(f"hips.{axis}", np.nan), 50)
    legs, trunk = (signals[name][0] / rest[name] for name in ("leg.length", "trunk.length"))
    scale = np.fmax(legs, _CROUCHED * trunk)
    floor = _anchor(feet, rest[f"feet.{axis}"], 90 if axis == "y" else 50)
    return floor + rest[f"stance.{axis}"] * (1.0 if abs(scale - 1) < _SAME_SIZE else scale)


def _anchor(places: Array, at_rest: float, share: float) -> float:
    """The place at rest if this recording passes through it, or else this recording's own usual place."""
    passes = typical(places, 2) - _SAME_PLACE <= at_rest <= typical(places, 98) + _SAME_PLACE
    return at_rest if passes else typical(places, share)
