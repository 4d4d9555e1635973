"""Keeping planted feet still and on the floor, on a body whose proportions are not the performer's.

Each stance is pinned to one spot. The hips then rise or sink so that the knees keep the bend they had, and two-bone
IK takes up the rest. A nearly straight knee swings far for a millimetre of reach, which is what a pop is. So a knee
keeps a share of its bend and changes it only smoothly, and the pelvis moves the millimetres instead.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ...arrays import Array
from ...geometry import X, Y, Z, about, dot, from_rotvec, inverse, length, rotate, to_rotvec, unit
from ...solve.motion import Motion
from ...solve.skeleton import ANKLE_HEIGHT, HEEL, INDEX, OFFSETS, PARTS, SIDES
from ...solve.smoothing import ramp
from .body import Body
from .easing import ease_between, runs
from .legs import Leg, read_leg

_SETTLING = 0.08  # seconds over which a correction fades once a foot has left the floor
_HIP_SMOOTHING = 0.04  # seconds
_KNEE_SMOOTHING = 0.06  # seconds
_LEAST_BEND = 0.55  # share of its own bend that a knee always keeps
_ROLL_EASE = 0.6  # a hip joint is this much as ready to move by the pelvis rolling as by its shifting
_FURTHEST = 0.3  # leg lengths that a foot is held from where the Motion has it; beyond that it really slides
_FLAT = np.radians(30)  # a foot that tilts more is not laid flat, whatever its contacts say
_PIVOT = np.radians(20)  # a flat foot that turns more than this in one stance is pivoting, not trembling
_LOWEST_STEP = (0.06, 0.12)  # metres, in a recording and in footage: a lower stance is the floor, badly measured
_TOE_REACH = 0.08  # leg lengths above the floor from which a pointed toe starts to bend


def stance_levels(motion: Motion, side: int) -> Array:
    """T metres: the height of the step or box that a foot stands on, and 0 on the floor or in the air."""
    levels = np.zeros(len(motion.times))
    if motion.contacts is None:
        return levels
    thigh, shin, foot, toe = PARTS[f"leg.{SIDES[side]}"]
    rises = motion.rotations[:, [0, thigh, shin, foot], 2] * motion.offsets[[thigh, shin, foot, toe]]
    ankle, size = motion.root[:, 2] + rises[:, :3].sum((1, 2)), motion.offsets[toe, 2] / OFFSETS[toe, 2]
    ball = rises[:, 3].sum(1) - size * (ANKLE_HEIGHT + OFFSETS[toe, 2])
    sole = ankle + np.minimum(motion.rotations[:, foot, 2] @ (size * HEEL), ball)
    for run in runs(motion.contacts[:, side].max(1) > 0.5):
        level = np.median(sole[run])
        levels[run] = level * (level > size * _LOWEST_STEP[motion.camera is not None])
    return levels


def _lay_flat(leg: Leg, rotations: Array, rate: float) -> None:
    foot = rotations[:, leg.joints[2]]
    flat = leg.down.all(1) & (foot[:, 2, 2] > np.cos(_FLAT))
    headings = np.unwrap(np.arctan2(-foot[:, 0, 1], foot[:, 1, 1]))
    for run in runs(flat):
        if np.ptp(headings[run]) < _PIVOT:
            headings[run] = np.median(headings[run])
    change = from_rotvec(ease_between(to_rotvec(about(Z, headings) @ inverse(foot)), flat, _SETTLING * rate))
    rotations[:, leg.joints[2:]] = change[:, None] @ rotations[:, leg.joints[2:]]


def _pin(body: Body, leg: Leg, foot: Array, levels: Array, padding: Array) -> tuple[Array, Array]:
    """Where the ankle belongs in the planted frames, and in all frames the lowest that it may go."""
    sole = rotate(foot[:, None], leg.sole)
    lowest = body.ankle_level + (leg.sole[:, 2] - sole[..., 2]).max(1)
    lowest = np.maximum(lowest, padding)
    # The foot rolls over whichever end is down; with both down, it turns under the ankle.
    rolls_over = (leg.down & ~leg.down[:, ::-1]).astype(float)
    rolls_over = np.maximum(rolls_over[1:], rolls_over[:-1])
    rolls_over /= rolls_over.sum(1, keepdims=True).clip(1)
    path = np.vstack([np.zeros(3), -np.cumsum((np.diff(sole, axis=0) * rolls_over[..., None]).sum(1), 0)])
    pinned, ankle = leg.ankle, leg.ankle
    for run in runs(leg.planted):
        hold = (path - ankle)[run, :2]
        hold -= np.average(hold, 0, leg.weight[run])
        pinned[run, :2] += hold / np.maximum(length(hold) / (_FURTHEST * body.leg_length), 1)[:, None]
    pinned[:, 2] = lowest + levels
    return pinned, lowest


def _rise_for(leg: Leg, ankle: Array, span: Array) -> Array:
    """How far the hip must rise to be `span` from `ankle`."""
    gap = leg.hip - ankle
    steep = np.maximum(span**2 - dot(gap[:, :2], gap[:, :2]), np.minimum(0.5 * span, np.abs(gap[:, 2])) ** 2)
    return np.sqrt(steep) - gap[:, 2]


def _hip_rise(legs: list[Leg], pins: list[Array], rate: float) -> Array:
    weights = np.array([leg.weight for leg in legs])
    wishes = np.array([_rise_for(leg, pin, leg.span) for leg, pin in zip(legs, pins, strict=True)])
    total, sigma = weights.sum(0), _HIP_SMOOTHING * rate
    rise = ease_between((weights * wishes).sum(0) / np.maximum(total, 1e-9), total > 0, 4 * _SETTLING * rate)
    rise = gaussian_filter1d(rise, sigma, mode="nearest")
    excess = [
        np.where(leg.planted, rise - _rise_for(leg, pin, leg.span_at(_LEAST_BEND * leg.bend)), 0)
        for leg, pin in zip(legs, pins, strict=True)
    ]
    radius = int(np.ceil(2 * sigma))  # smoothing within the widened peak never falls below the peak
    widened = maximum_filter1d(np.max(excess, 0).clip(0), 2 * radius + 1)
    return rise - gaussian_filter1d(widened, sigma, mode="nearest", radius=radius)


def _calm_bend(leg: Leg, ankle: Array, rate: float) -> Array:
    """The knee's own bend, plus a smoothed version of the change that reaching `ankle` asks for."""
    own = np.abs(leg.bend)
    change = np.maximum(leg.bend_at(length(ankle - leg.hip)), _LEAST_BEND * own) - own
    return np.maximum(own + gaussian_filter1d(change, _KNEE_SMOOTHING * rate, mode="nearest"), _LEAST_BEND * own)


def _settle_pelvis(legs: list[Leg], ankles: list[Array], bends: list[Array], rotations: Array, pelvis: Array) -> None:
    """Shift and roll the pelvis the least, mostly millimetres, that lets the planted legs have these bends."""
    axis = rotate(rotations[:, INDEX["hips"]], Y)
    lever = max(float(length(leg.hip - pelvis).mean()) for leg in legs) / _ROLL_EASE + 1e-12
    rows, gaps = [], []
    for leg, ankle, bend in zip(legs, ankles, bends, strict=True):
        along = unit(leg.hip - ankle) * leg.planted[:, None]
        rows.append(np.column_stack([along, dot(along, np.cross(axis, leg.hip - pelvis)) / lever]))
        gaps.append(leg.span_at(bend) - length(leg.hip - ankle))
    slopes = np.stack(rows, 1)
    normal = slopes @ inverse(slopes) + 1e-3 * np.eye(len(legs))
    step = (inverse(slopes) @ np.linalg.solve(normal, np.stack(gaps, 1)[..., None]))[..., 0]
    roll = about(axis, step[:, 3] / lever)
    for leg in legs:
        leg.hip = pelvis + step[:, :3] + rotate(roll, leg.hip - pelvis)
    pelvis += step[:, :3]
    rotations[:, INDEX["hips"]] = roll @ rotations[:, INDEX["hips"]]


def _bend_toes(leg: Leg, height: Array, rotations: Array) -> None:
    """Toes that point into the floor lie along it instead. `height` is the foot's above it, in leg lengths."""
    toe = rotations[:, leg.joints[3]]
    dip = np.arctan2(rotate(toe, Y)[:, 2], toe[:, 2, 2])
    bend = dip.clip(0, np.radians(70)) * (1 - ramp(height, 0, _TOE_REACH)) * (1 - ramp(dip, np.pi / 2, 2.5))
    rotations[:, leg.joints[3]] = toe @ about(X, -bend)


def lock_feet(
    body: Body,
    alignments: Array,
    sides: Sequence[str],
    motion: Motion,
    rotations: Array,
    pelvis: Array,
    levels: Array,
    carried: Array | float,
    padding: Array | float,
) -> None:
    """Change the legs' and hips' `rotations` (T x J x 3 x 3, as in a Motion) and `pelvis` (T x 3) in place.

    `levels` are 2 x T heights that the feet stand at. As far as the body is `carried`, the hips keep their height.
    `padding` is 2 x T: how high a heel's or a calf's skin holds the ankle, where the leg lies on the floor.
    """
    if motion.contacts is None or not sides or not (motion.contacts > 0.5).any():
        return
    rate = 1 / float(np.median(np.diff(motion.times))) if len(motion.times) > 1 else 1.0
    legs = [read_leg(body, alignments, s, motion.contacts[:, SIDES.index(s)], rotations, pelvis) for s in sides]
    for leg in legs:
        _lay_flat(leg, rotations, rate)
    stood_at = [levels[SIDES.index(side)] for side in sides]
    padded = [np.broadcast_to(padding, levels.shape)[SIDES.index(side)] for side in sides]
    pinned = (
        _pin(body, leg, rotations[:, leg.joints[2]], *own) for leg, *own in zip(legs, stood_at, padded, strict=True)
    )
    pins, floors = zip(*pinned, strict=True)
    rise = (_hip_rise(legs, list(pins), rate) * (1 - carried))[:, None] * Z
    pelvis += rise
    ankles = []
    for leg, pin, lowest in zip(legs, pins, floors, strict=True):
        leg.hip = leg.hip + rise
        ankles.append(leg.ankle + ease_between(pin - leg.ankle, leg.planted, _SETTLING * rate))
        ankles[-1][:, 2] = np.maximum(ankles[-1][:, 2], lowest)
    bends = [_calm_bend(leg, ankle, rate) for leg, ankle in zip(legs, ankles, strict=True)]
    _settle_pelvis(legs, ankles, bends, rotations, pelvis)
    for leg, ankle, bend, lowest, level in zip(legs, ankles, bends, floors, stood_at, strict=True):
        # A planted ankle is reached exactly. A free one is missed a little for a calm knee, but not into the floor.
        exact = leg.bend_at(length(ankle - leg.hip))
        to_floor = (leg.hip[:, 2] - lowest) / np.maximum(unit(leg.hip - ankle)[:, 2], 1e-6)
        free = np.maximum(bend, leg.bend_at(np.maximum(to_floor, length(ankle - leg.hip))))
        leg.point_at(ankle, np.where(leg.planted, exact, free), rotations)
        # A foot that has left a step is still over it for a moment.
        step = ease_between(level, leg.planted, _SETTLING * rate) if level.any() else 0
        _bend_toes(leg, (ankle[:, 2] - lowest - step) / body.leg_length, rotations)
