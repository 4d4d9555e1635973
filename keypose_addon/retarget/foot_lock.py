"""Keeping planted feet still and on the floor, on a body whose proportions are not the performer's.

Each stance is pinned to one spot. The hips then rise or sink so that the knees keep the bend they had, and two-bone
IK takes up the rest. A knee is never straightened by more than a share of its bend, which is what rules out pops.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ..arrays import Array
from ..geometry import about, dot, from_rotvec, inverse, length, rotate, shortest_arc, to_rotvec
from ..solve.motion import Motion
from ..solve.skeleton import HEEL, INDEX, OFFSETS, SIDES
from .body import Body
from .calibration import X, Y, Z, ramp
from .easing import ease_between, runs

_SETTLING = 0.08  # seconds over which a correction fades once a foot has left the floor
_HIP_SMOOTHING = 0.04  # seconds
_SLACK = 0.7  # share of what a leg lacks to be straight that IK may use
_FURTHEST = 0.3  # leg lengths that a foot is held from where the Motion has it; beyond that it really slides
_FLAT = np.radians(30)  # a foot that tilts more is not laid flat, whatever its contacts say
_PIVOT = np.radians(20)  # a flat foot that turns more than this in one stance is pivoting, not trembling
_TOE_REACH = 0.08  # leg lengths above the floor from which a pointed toe starts to bend
_USUAL_LEG = 0.83  # metres, in the Motion's skeleton


@dataclass
class _Leg:
    joints: list[int]  # thigh, shin, foot, toe
    hip: Array  # T x 3, before the hips are moved
    upper: Array  # T x 3, hip to knee
    lower: Array  # T x 3, knee to ankle
    hinge: Array  # T x 3
    sole: Array  # 2 x 3, heel and ball from the ankle of a flat foot
    down: Array  # T x 2, whether heel and ball are planted
    weight: Array  # T, how firmly either is

    @property
    def planted(self) -> Array:
        return self.down.any(1)

    @property
    def ankle(self) -> Array:
        return self.hip + self.upper + self.lower

    def bend_terms(self) -> tuple[Array, Array, Array]:
        """Turning the knee by x makes the leg's squared span: base + swing * cos(x + bend)."""
        flat = self.lower - self.hinge * dot(self.lower, self.hinge)[:, None]
        cosine, sine = dot(self.upper, flat), dot(np.cross(self.upper, flat), self.hinge)
        span = self.upper + self.lower
        return dot(span, span) - 2 * cosine, 2 * np.hypot(cosine, sine), np.arctan2(sine, cosine)

    def reach(self) -> Array:
        base, swing, _ = self.bend_terms()
        span = length(self.upper + self.lower)
        return span + _SLACK * (np.sqrt(base + swing) - span)


def _read_leg(body: Body, alignments: Array, side: str, contacts: Array, rotations: Array, pelvis: Array) -> _Leg:
    roles = [f"{kind}.{side}" for kind in ("thigh", "shin", "foot", "toe")]
    joints = [INDEX[role] for role in roles]
    hips, thigh, shin = (rotations[:, joint] @ alignments[joint] for joint in (INDEX["hips"], *joints[:2]))
    size = body.leg_length / _USUAL_LEG
    ball = alignments[joints[2]] @ (body.at(roles[3]) - body.ankle(side)) if roles[3] in body.roles else None
    ball = size * OFFSETS[joints[3]] if ball is None else ball
    return _Leg(
        joints=joints,
        hip=pelvis + rotate(hips, body.at(roles[0]) - body.pelvis),
        upper=rotate(thigh, body.segment(roles[0])),
        lower=rotate(shin, body.segment(roles[1])),
        hinge=rotate(rotations[:, joints[0]], X),
        sole=np.array([[0, size * HEEL[1], min(ball[2], size * HEEL[2])], ball]),
        down=contacts > 0.5,
        weight=ramp(contacts.max(1), 0.5, 1) + 0.05 * (contacts.max(1) > 0.5),
    )


def _lay_flat(leg: _Leg, rotations: Array, rate: float) -> None:
    foot = rotations[:, leg.joints[2]]
    flat = leg.down.all(1) & (foot[:, 2, 2] > np.cos(_FLAT))
    headings = np.unwrap(np.arctan2(-foot[:, 0, 1], foot[:, 1, 1]))
    for run in runs(flat):
        if np.ptp(headings[run]) < _PIVOT:
            headings[run] = np.median(headings[run])
    change = from_rotvec(ease_between(to_rotvec(about(Z, headings) @ inverse(foot)), flat, _SETTLING * rate))
    rotations[:, leg.joints[2:]] = change[:, None] @ rotations[:, leg.joints[2:]]


def _pin(body: Body, leg: _Leg, foot: Array) -> tuple[Array, Array]:
    """Where the ankle belongs in the planted frames, and in all frames the lowest that it may go."""
    sole = rotate(foot[:, None], leg.sole)
    lowest = body.ankle_level + (leg.sole[:, 2] - sole[..., 2]).max(1)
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
    pinned[:, 2] = lowest
    return pinned, lowest


def _rise_for(leg: _Leg, ankle: Array, span: Array) -> Array:
    """How far the hip must rise to be `span` from `ankle`."""
    gap = leg.hip - ankle
    steep = np.maximum(span**2 - dot(gap[:, :2], gap[:, :2]), np.minimum(0.5 * span, np.abs(gap[:, 2])) ** 2)
    return np.sqrt(steep) - gap[:, 2]


def _hip_rise(legs: list[_Leg], pins: list[Array], rate: float) -> Array:
    weights = np.array([leg.weight for leg in legs])
    wishes = np.array([_rise_for(leg, pin, length(leg.upper + leg.lower)) for leg, pin in zip(legs, pins, strict=True)])
    total, sigma = weights.sum(0), _HIP_SMOOTHING * rate
    rise = ease_between((weights * wishes).sum(0) / np.maximum(total, 1e-9), total > 0, 4 * _SETTLING * rate)
    rise = gaussian_filter1d(rise, sigma, mode="nearest")
    excess = [
        np.where(leg.planted, rise - _rise_for(leg, pin, leg.reach()), 0) for leg, pin in zip(legs, pins, strict=True)
    ]
    radius = int(np.ceil(2 * sigma))  # smoothing within the widened peak never falls below the peak
    widened = maximum_filter1d(np.max(excess, 0).clip(0), 2 * radius + 1)
    return rise - gaussian_filter1d(widened, sigma, mode="nearest", radius=radius)


def _reach_for(leg: _Leg, target: Array, rotations: Array) -> None:
    """Two-bone IK toward `target`, which is measured from the hip."""
    base, swing, bend = leg.bend_terms()
    span = np.minimum(length(target), leg.reach())
    knee = about(leg.hinge, np.arccos(np.clip((span**2 - base) / np.maximum(swing, 1e-12), -1, 1)) - bend)
    swing_leg = shortest_arc(leg.upper + rotate(knee, leg.lower), target)
    thigh, shin = leg.joints[:2]
    rotations[:, thigh] = swing_leg @ rotations[:, thigh]
    rotations[:, shin] = swing_leg @ knee @ rotations[:, shin]


def _bend_toes(leg: _Leg, height: Array, rotations: Array) -> None:
    """Toes that point into the floor lie along it instead. `height` is the foot's above it, in leg lengths."""
    toe = rotations[:, leg.joints[3]]
    dip = np.arctan2(rotate(toe, Y)[:, 2], toe[:, 2, 2])
    bend = dip.clip(0, np.radians(70)) * (1 - ramp(height, 0, _TOE_REACH)) * (1 - ramp(dip, np.pi / 2, 2.5))
    rotations[:, leg.joints[3]] = toe @ about(X, -bend)


def lock_feet(
    body: Body, alignments: Array, sides: Sequence[str], motion: Motion, rotations: Array, pelvis: Array
) -> None:
    """Change the legs' `rotations` (T x J x 3 x 3, as in a Motion) and the height of `pelvis` (T x 3) in place."""
    if motion.contacts is None or not sides or not (motion.contacts > 0.5).any():
        return
    rate = 1 / float(np.median(np.diff(motion.times))) if len(motion.times) > 1 else 1.0
    legs = [_read_leg(body, alignments, s, motion.contacts[:, SIDES.index(s)], rotations, pelvis) for s in sides]
    for leg in legs:
        _lay_flat(leg, rotations, rate)
    pins, floors = zip(*(_pin(body, leg, rotations[:, leg.joints[2]]) for leg in legs), strict=True)
    rise = _hip_rise(legs, list(pins), rate)[:, None] * Z
    pelvis += rise
    for leg, pin, lowest in zip(legs, pins, floors, strict=True):
        free = leg.ankle + rise
        ankle = free + ease_between(pin - free, leg.planted, _SETTLING * rate)
        ankle[:, 2] = np.maximum(ankle[:, 2], lowest)
        _reach_for(leg, ankle - leg.hip - rise, rotations)
        _bend_toes(leg, (ankle[:, 2] - lowest) / body.leg_length, rotations)
