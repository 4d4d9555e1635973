"""What bodies do: they move smoothly, keep planted feet still, stay within their joints' limits, and relax."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import length, unit
from ..aiming import relaxed_rotations
from ..smoothing import ramp
from .equations import Ties
from .evidence import robust
from .model import CENTRE, FREEDOMS, POINT, POINTS, ROOT, SOLES, Pose, angles_of
from .sightings import Sightings

# Common accelerations in m/s².
ACCELERATION = {
    lm.SHOULDER: 5.0, lm.ELBOW: 7.0, lm.WRIST: 9.0, lm.HIP: 5.0,
    lm.KNEE: 8.0, lm.ANKLE: 12.0, lm.HEEL: 14.0, lm.TOE: 14.0,
}  # fmt: skip
CENTRE_ACCELERATION = (1.5, 1.0, 6.0)  # the body's weight changes course slowly, but for falling and landing
SHARP_SPREADS = 1.0  # beyond this a change is taken as meant
PLANTED_SPEED = 0.04  # m/s that a planted heel or toe creeps as the shoe rolls
SLIP_SPREADS = 5.0  # a planted point that the picture pulls faster than this is sliding
SEATED_SPEED = 0.05  # m/s of the hips, where the legs are out of view
ANGLE_ACCELERATION = 60.0  # rad/s²: steadies the twists that no point shows
ANGLE_SPEED = 6.0  # rad/s: carries a joint across a gap by the short way
UNUSUAL_SPREADS = 1.5  # beyond this an angle is simply unusual, and hardly pulled back
# An arm that hangs is close to its usual bend and twist, which the tracker's depths show badly.
HANGING_COSINE, HANGING_SPREAD = (0.2, 0.7), np.radians(20)
LIMIT_SPREAD = np.radians(3)  # how far a joint gives at its limit
RELAXED_SPREAD = np.radians(8)  # of a limb that is out of view
STEP_SPREAD = (0.5, 0.5, 0.35)  # metres, radians of the hips, radians of a joint: damps each step

LOW, HIGH, USUAL, _SPREAD = np.radians([freedom[2:] for freedom in FREEDOMS]).T
_RELAXED = angles_of(relaxed_rotations()[None])[0]


def _yielding(spreads: Array) -> Array:
    """A weight that makes large changes cost in proportion, not by their square, so that a punch stays sharp."""
    return 1 / np.sqrt(1 + (spreads / SHARP_SPREADS) ** 2)


def point_ties(points: Array, contacts: Array, seen: Sightings, smoothing: float, leniency: float) -> Ties:
    ties = Ties(points.reshape(len(points), -1))
    spread = np.empty((POINTS, 3))
    spread[:CENTRE], spread[CENTRE] = np.repeat(list(ACCELERATION.values()), 2)[:, None], CENTRE_ACCELERATION
    spread *= seen.step**2
    jolt = length(np.diff(points, 2, 0) / spread)[..., None]
    ties.calm(2, (smoothing**2 / spread**2 * _yielding(jolt)).reshape(len(jolt), POINTS * 3))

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


def _hanging(points: Array, up: Array) -> Array:
    """T x 25: for each arm's twist and elbow, how surely its forearm points down."""
    hanging = np.zeros((len(points), len(FREEDOMS)))
    for k, side in enumerate("LR"):
        forearm = unit(points[:, POINT[lm.WRIST[k]]] - points[:, POINT[lm.ELBOW[k]]])
        own = [freedom[:2] in (((f"upper_arm.{side}",), 0), ((f"forearm.{side}",), 2)) for freedom in FREEDOMS]
        hanging[:, own] = ramp(-forearm @ up, *HANGING_COSINE)[:, None]
    return hanging


def angle_ties(pose: Pose, points: Array, up: Array, seen: Sightings) -> Ties:
    def padded(angles: Array) -> Array:
        return np.concatenate([np.zeros((*angles.shape[:-1], ROOT)), angles], -1)

    values = padded(pose.angles)
    ties, is_angle = Ties(values), padded(np.ones(len(FREEDOMS)))
    spreads = 1 / np.sqrt(_SPREAD**-2 + _hanging(points, up) / HANGING_SPREAD**2)
    ties.pull(padded(USUAL), padded(robust(((pose.angles - USUAL) / spreads) ** 2, UNUSUAL_SPREADS) / spreads**2))
    ties.pull(padded(_RELAXED), padded(_out_of_view(seen) ** 2) / RELAXED_SPREAD**2)
    allowed = np.clip(pose.angles, LOW, HIGH)
    ties.pull(padded(allowed), padded(1.0 * (allowed != pose.angles)) / LIMIT_SPREAD**2)
    for order, spread in ((1, ANGLE_SPEED * seen.step), (2, ANGLE_ACCELERATION * seen.step**2)):
        ties.calm(order, is_angle * _yielding(np.diff(values, order, 0) / spread) / spread**2)
    ties.pull(values, np.repeat(STEP_SPREAD, (3, 3, len(FREEDOMS))) ** -2.0)
    return ties
