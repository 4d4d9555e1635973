"""What bodies do: they move smoothly, keep planted feet still, stay within their joints' limits, and relax."""

import numpy as np
from scipy import ndimage

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import angle_between, dot, length, unit
from ..aiming import relaxed_rotations
from ..series import blur, robust
from ..smoothing import ramp
from .equations import Ties
from .model import CENTRE, FREEDOMS, LANDMARKS, POINT, POINTS, ROOT, SOLES, Pose, angles_of
from .sightings import Sightings

# Common accelerations in m/s², of a point that moves slowly.
ACCELERATION = {
    lm.SHOULDER: 3.25, lm.ELBOW: 4.5, lm.WRIST: 6.0, lm.HIP: 3.25,
    lm.KNEE: 5.0, lm.ANKLE: 8.0, lm.HEEL: 9.0, lm.TOE: 9.0,
}  # fmt: skip
CENTRE_ACCELERATION = (1.5, 1.0, 6.0)  # the body's weight changes course slowly, but for falling and landing
SHARP_SPREADS = 0.6  # beyond this a change is taken as meant
PLANTED_SPEED = 0.04  # m/s that a planted heel or toe creeps as the shoe rolls
SLIP_SPREADS = 5.0  # a planted point that the picture pulls faster than this is sliding
HASTY_SPEED = 2.0  # m/s about the hips, at which a point may accelerate twice as hard
HASTE_BLUR_S = 0.02  # hides jitter, and keeps the speed of a punch
HASTE_REACH_S = 0.1  # from a swing's fastest moment to its turning point
TRAVEL_SPREAD = 2.5  # of the model's doubt of the hips' velocity, whose errors last for many frames
SEATED_SPEED = 0.05  # m/s of the hips, where the legs are out of view
ANGLE_ACCELERATION = 60.0  # rad/s²: steadies the twists that no point shows
ANGLE_SPEED = 6.0  # rad/s: carries a joint across a gap by the short way
UNUSUAL_SPREADS = 1.5  # beyond this an angle is simply unusual, and hardly pulled back
LIMIT_SPREAD = np.radians(3)  # how far a joint gives at its limit
RELAXED_SPREAD = np.radians(8)  # of a limb that is out of view
# Somebody who stands still locks their knees or clearly bends them. From the front the model reads the mean of both.
LOCKED_KNEE, LOCKED_SPREAD, SEEMS_STRAIGHT = np.radians(5), np.radians(5), np.radians((36, 26))
STANDING, STANDING_SPEED = (0.5, 0.8), (0.3, 0.15)  # the model's chance of a flat sole; m/s of the hips
FROM_THE_SIDE = (0.75, 0.5)  # cosine between a knee's bend and the line of sight, until the picture shows the bend
SETTLING_S = 0.12  # into a stance
STEP_SPREAD = (0.5, 0.5, 0.35)  # metres, radians of the hips, radians of a joint: damps each step

LOW, HIGH, USUAL, _SPREAD = np.radians([freedom[2:] for freedom in FREEDOMS]).T
_ENDS = {"upper_arm": lm.WRIST, "forearm": lm.WRIST, "thigh": lm.ANKLE, "shin": lm.ANKLE}
_LIMB_ENDS = [POINT[_ENDS.get(each.joints[0][:-2], lm.HIP)[each.joints[0].endswith(".R")]] for each in FREEDOMS]
_KNEES = [number for number, each in enumerate(FREEDOMS) if each.joints[0].startswith("shin")]
_HIPS = [POINT[hip] for hip in lm.HIP]
_RELAXED = angles_of(relaxed_rotations()[None])[0]


def _yielding(spreads: Array) -> Array:
    """A weight that makes large changes cost in proportion, not by their square, so that a punch stays sharp."""
    return 1 / np.sqrt(1 + (spreads / SHARP_SPREADS) ** 2)


def _haste(seen: Sightings) -> Array:
    """T x 16: how many times its common acceleration each point may have. One that swings must also turn back."""
    points = np.nan_to_num(seen.points[:, LANDMARKS])
    if len(points) < 2:
        return np.ones(points.shape[:2])
    speed = length(np.gradient(blur(points, HASTE_BLUR_S, seen.step), seen.step, axis=0))
    speed = ndimage.maximum_filter1d(speed, 2 * round(HASTE_REACH_S / seen.step) + 1, 0)
    return 1 + (speed * seen.in_view[:, LANDMARKS] / HASTY_SPEED) ** 2


def point_ties(points: Array, contacts: Array, seen: Sightings, smoothing: Array | float, leniency: float) -> Ties:
    ties = Ties(points.reshape(len(points), -1))
    spread = np.empty((POINTS, 3))
    spread[:CENTRE], spread[CENTRE] = np.repeat(list(ACCELERATION.values()), 2)[:, None], CENTRE_ACCELERATION
    spread = spread * seen.step**2 * np.pad(_haste(seen), ((0, 0), (0, 1)), constant_values=1)[1:-1, :, None]
    jolt = length(np.diff(points, 2, 0) / spread)[..., None]
    ties.calm(2, (smoothing**2 / spread**2 * _yielding(jolt)).reshape(len(jolt), POINTS * 3))

    speed = length(np.diff(points, 1, 0)) / seen.step
    stillness = np.zeros_like(speed)
    slip = robust((speed[:, SOLES] / PLANTED_SPEED) ** 2, SLIP_SPREADS * leniency)
    stillness[:, SOLES] = np.minimum(contacts[1:], contacts[:-1]) * slip / PLANTED_SPEED**2
    shift = robust((speed[:, _HIPS] / SEATED_SPEED) ** 2, 1.0)
    stillness[:, _HIPS] = (1 - seen.legs_seen[1:, None]) * shift / SEATED_SPEED**2
    ties.calm(1, np.repeat(stillness / seen.step**2, 3, 1))
    if found := seen.estimate:
        steps = (found.velocity[1:] + found.velocity[:-1])[:, None] / 2 * seen.step
        doubt, weight = TRAVEL_SPREAD * found.velocity_doubt[1:, None] * seen.step, np.zeros_like(speed)
        off = length(np.diff(points[:, _HIPS], 1, 0) - steps) / doubt
        weight[:, _HIPS] = seen.anchored * seen.legs_seen[1:, None] * robust(off**2, SLIP_SPREADS * leniency) / doubt**2
        ties.calm(1, np.repeat(weight, 3, 1), np.tile(steps[:, 0], POINTS))
    return ties


def _out_of_view(seen: Sightings) -> Array:
    """T x 25: how far each angle has nothing to go by."""
    in_view = {"spine": np.ones(len(seen.times))}
    for k, side in enumerate("LR"):
        in_view |= {f"shoulder.{side}": in_view["spine"], f"upper_arm.{side}": seen.in_view[:, lm.ELBOW[k]]}
        in_view[f"forearm.{side}"] = seen.in_view[:, lm.WRIST[k]]
    return 1 - np.stack([in_view.get(freedom.joints[0], seen.legs_seen) for freedom in FREEDOMS], 1)


def _locked(seen: Sightings) -> Array:
    """T x 2: how far each knee is one that stands at rest, and is read as no more bent than a straight one may seem."""
    if not (found := seen.estimate) or len(seen.times) < 2:
        return np.zeros((len(seen.times), 2))
    hips, knees, ankles = (seen.points[:, pair] for pair in (lm.HIP, lm.KNEE, lm.ANKLE))
    bend = blur(angle_between(knees - hips, ankles - knees), SETTLING_S, seen.step)
    stands = ramp(found.contacts.min(2), *STANDING) * ramp(found.speed[:, _HIPS].mean(1), *STANDING_SPEED)[:, None]
    forward = unit(unit(knees - hips) - unit(ankles - knees))
    for view in seen.views:
        ahead = np.abs(dot(forward, unit(view.hips - view.place)[:, None]))
        stands = stands * (1 - ramp(ahead, *FROM_THE_SIDE) * view.presence[:, None])
    return ramp(bend, *SEEMS_STRAIGHT) * blur(stands, SETTLING_S, seen.step) ** 2 * (1 - seen.legs_guessed[:, None])


def angle_ties(pose: Pose, seen: Sightings, damping: Array | float = 0.0) -> Ties:
    def padded(angles: Array) -> Array:
        return np.concatenate([np.zeros((*angles.shape[:-1], ROOT)), angles], -1)

    values = padded(pose.angles)
    ties, is_angle = Ties(values), padded(np.ones(len(FREEDOMS)))
    ties.pull(padded(USUAL), padded(robust(((pose.angles - USUAL) / _SPREAD) ** 2, UNUSUAL_SPREADS) / _SPREAD**2))
    ties.pull(padded(_RELAXED), padded(_out_of_view(seen) ** 2) / RELAXED_SPREAD**2)
    locked = np.zeros_like(pose.angles)
    locked[:, _KNEES] = _locked(seen)
    ties.pull(padded(np.minimum(pose.angles, LOCKED_KNEE)), padded(locked**2) / LOCKED_SPREAD**2)
    allowed = np.clip(pose.angles, LOW, HIGH)
    ties.pull(padded(allowed), padded(1.0 * (allowed != pose.angles)) / LIMIT_SPREAD**2)
    haste = np.pad(_haste(seen)[:, _LIMB_ENDS], ((0, 0), (ROOT, 0)), constant_values=1)
    for order, spread in ((1, ANGLE_SPEED * seen.step), (2, ANGLE_ACCELERATION * seen.step**2)):
        spread = spread * haste[order - 1 : len(haste) - 1]
        ties.calm(order, is_angle * _yielding(np.diff(values, order, 0) / spread) / spread**2)
    ties.pull(values, np.repeat(STEP_SPREAD, (3, 3, len(FREEDOMS))) ** -2.0 + damping)
    return ties
