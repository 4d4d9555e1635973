"""What bodies do: they move smoothly, keep planted feet still, stay within their joints' limits, and relax."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import length
from ..aiming import relaxed_rotations
from .equations import Ties
from .evidence import robust
from .model import CENTRE, FREEDOMS, POINT, POINTS, ROOT, SOLES, Pose, angles_of
from .sightings import Sightings

# Common accelerations in m/s². Larger ones cost only in proportion, not by their square, so a punch stays sharp.
ACCELERATION = {
    lm.SHOULDER: 5.0, lm.ELBOW: 7.0, lm.WRIST: 9.0, lm.HIP: 5.0,
    lm.KNEE: 8.0, lm.ANKLE: 12.0, lm.HEEL: 14.0, lm.TOE: 14.0,
}  # fmt: skip
CENTRE_ACCELERATION = (1.5, 1.0, 6.0)  # the body's weight changes course slowly, but for falling and landing
SHARP_SPREADS = 1.0
PLANTED_SPEED = 0.02  # m/s
SLIP_SPREADS = 5.0
SEATED_SPEED = 0.05  # m/s of the hips, where the legs are out of view
ANGLE_ACCELERATION = 60.0  # rad/s²: steadies the twists that no point shows
ANGLE_SPEED = 6.0  # rad/s
LIMIT_SPREAD = np.radians(3)
RELAXED_SPREAD = np.radians(8)  # of a limb that is out of view
STEP_SPREAD = (0.5, 0.5, 0.35)  # metres, radians of the hips, radians of a joint: damps each step

LOW, HIGH, USUAL, _SPREAD = np.radians([freedom[2:] for freedom in FREEDOMS]).T
_RELAXED = angles_of(relaxed_rotations()[None])[0]


def point_ties(points: Array, contacts: Array, seen: Sightings, smoothing: float, leniency: float) -> Ties:
    ties = Ties(points.reshape(len(points), -1))
    spread = np.empty((POINTS, 3))
    spread[:CENTRE], spread[CENTRE] = np.repeat(list(ACCELERATION.values()), 2)[:, None], CENTRE_ACCELERATION
    spread *= seen.step**2
    jolt = length(np.diff(points, 2, 0) / spread)[..., None]
    ties.calm(2, (smoothing**2 / spread**2 / np.sqrt(1 + (jolt / SHARP_SPREADS) ** 2)).reshape(len(jolt), POINTS * 3))

    speed = length(np.diff(points, 1, 0)) / seen.step
    stillness = np.zeros_like(speed)
    slip = robust((speed[:, SOLES] / PLANTED_SPEED) ** 2, SLIP_SPREADS * leniency)
    stillness[:, SOLES] = np.minimum(contacts[1:], contacts[:-1]) * slip / PLANTED_SPEED**2
    hips = [POINT[hip] for hip in lm.HIP]
    shift = robust((speed[:, hips] / SEATED_SPEED) ** 2, 1.0)
    stillness[:, hips] = (1 - seen.legs_seen[1:, None]) * shift / SEATED_SPEED**2
    ties.calm(1, np.repeat(stillness / seen.step**2, 3, 1))
    return ties


def _out_of_view(seen: Sightings) -> Array:
    """T x 25: how far each angle has nothing to go by."""
    in_view = {"spine": np.ones(len(seen.times))}
    for k, side in enumerate("LR"):
        elbow, wrist = seen.arms_seen[:, k].T
        in_view |= {f"shoulder.{side}": in_view["spine"], f"upper_arm.{side}": np.maximum(elbow, wrist)}
        in_view[f"forearm.{side}"] = wrist
    return 1 - np.stack([in_view.get(freedom.joints[0], seen.legs_seen) for freedom in FREEDOMS], 1)


def angle_ties(pose: Pose, seen: Sightings, smoothing: float) -> Ties:
    def padded(angles: Array) -> Array:
        return np.concatenate([np.zeros((*angles.shape[:-1], ROOT)), angles], -1)

    values = padded(pose.angles)
    ties, is_angle = Ties(values), padded(np.ones(len(FREEDOMS)))
    ties.pull(padded(USUAL), padded(_SPREAD**-2))
    ties.pull(padded(_RELAXED), padded(_out_of_view(seen) ** 2) / RELAXED_SPREAD**2)
    allowed = np.clip(pose.angles, LOW, HIGH)
    ties.pull(padded(allowed), padded(1.0 * (allowed != pose.angles)) / LIMIT_SPREAD**2)
    ties.calm(2, is_angle * (smoothing / ANGLE_ACCELERATION / seen.step**2) ** 2)
    ties.calm(1, is_angle / (ANGLE_SPEED * seen.step) ** 2)
    ties.pull(values, np.repeat(STEP_SPREAD, (3, 3, len(FREEDOMS))) ** -2.0)
    return ties
