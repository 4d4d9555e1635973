"""Angles and places of the body in the picture, frame by frame. They are worked out in pixels, so in true shape."""

import numpy as np

from ...arrays import Array, typical
from ...capture import landmarks as lm
from ...capture.figure import middle
from ...geometry import length
from ..parameters import SIDES
from .recording import Recording
from .series import beyond_noise, wrapped

_LIMBS = {
    "arm": (lm.SHOULDER, lm.ELBOW, 0.55),
    "forearm": (lm.ELBOW, lm.WRIST, 0.5),
    "leg": (lm.HIP, lm.KNEE, 0.8),
    "shin": (lm.KNEE, lm.ANKLE, 0.8),
}  # the two ends, and the usual length in trunk lengths
_END_ON = 0.3  # of its usual length: a shorter line points at the camera, and its angle is noise
_STRAIGHT = 5.0  # degrees between an upper limb and the whole limb, within which a bend is tracking error
_SHOULDERS_A_TRUNK = 0.7
_EARS_A_TRUNK = 0.28


def across(points: Array, pair: tuple[int, int]) -> Array:
    """From the right point of a pair to the left one: toward the picture's right, when facing the camera."""
    return points[:, pair[0]] - points[:, pair[1]]


def trunk_length(points: Array) -> float:
    """Pixels; judged from the shoulders or the ears where the hips are out of the picture. NaN without any."""
    lengths = (
        length(middle(points, lm.HIP) - middle(points, lm.SHOULDER)),
        length(across(points, lm.SHOULDER)) / _SHOULDERS_A_TRUNK,
        length(across(points, lm.EAR)) / _EARS_A_TRUNK,
    )
    return next((size for size in (typical(each, 75) for each in lengths) if size > 0), np.nan)


def from_hanging(vectors: Array, shortest: float = 0.0) -> Array:
    """Degrees clockwise from straight down."""
    return np.where(length(vectors) > shortest, np.degrees(np.arctan2(-vectors[:, 0], vectors[:, 1])), np.nan)


def from_level(vectors: Array, shortest: float = 0.0) -> Array:
    """Degrees clockwise from level, whichever way along the line the vectors point on the whole."""
    return from_hanging(vectors[:, ::-1] * (-1, 1) * np.where(vectors[:, :1] < 0, -1, 1), shortest)


def body_signals(recording: Recording) -> dict[str, Array]:
    """Everything of which there is a rest value. Angles are against the picture, places in picture heights."""
    points, height = recording.points, recording.size[1]
    shortest = _END_ON * trunk_length(points)
    signals = {
        f"{limb}_{side}.rot": from_hanging(points[:, end[index]] - points[:, start[index]], shortest * usual)
        for limb, (start, end, usual) in _LIMBS.items()
        for index, side in enumerate(SIDES)
    }
    for upper, lower in (("arm", "forearm"), ("leg", "shin")):
        for index, side in enumerate(SIDES):
            # A straight limb's direction is told best by its two far ends.
            whole = from_hanging(points[:, _LIMBS[lower][1][index]] - points[:, _LIMBS[upper][0][index]], shortest)
            bend = np.nan_to_num(wrapped(signals[f"{upper}_{side}.rot"] - whole))
            signals[f"{upper}_{side}.rot"] -= bend - beyond_noise(bend, _STRAIGHT)
    signals["trunk.rot"] = from_hanging(middle(points, lm.HIP) - middle(points, lm.SHOULDER), shortest)
    signals["shoulders.rot"] = from_level(across(points, lm.SHOULDER), shortest)
    for name in ("eye_line.rot", "head.tilt", "head.turn"):
        signals[name] = recording.signals.get(name, np.full(len(points), np.nan))
    # The body's ears and eyes stand in where the face is lost, without a step.
    coarse = from_level(across(points, lm.EAR) + across(points, lm.EYE), shortest * _EARS_A_TRUNK * 2)
    fine = signals["eye_line.rot"]
    signals["eye_line.rot"] = np.where(np.isfinite(fine), fine, coarse + np.nan_to_num(typical(fine - coarse, 50)))

    centre = np.array(recording.size) / 2 + recording.drift
    hips = (middle(points, lm.HIP) - centre) / height
    # The lower ankle is the one that stands.
    feet = (np.stack([middle(points, lm.ANKLE)[:, 0], points[:, lm.ANKLE, 1].max(1)], 1) - centre) / height
    legs = sum(length(points[:, end] - points[:, start]) for start, end in ((lm.HIP, lm.KNEE), (lm.KNEE, lm.ANKLE)))
    leg = typical(np.mean(legs, axis=1), 90) / height
    for axis, letter in enumerate("xy"):
        signals[f"hips.{letter}"] = hips[:, axis]
        signals[f"feet.{letter}"] = feet[:, axis]
        signals[f"stance.{letter}"] = (hips - feet)[:, axis]
    signals["leg.length"] = np.full(len(points), leg)
    signals["trunk.length"] = np.full(len(points), trunk_length(points) / height)
    return signals
