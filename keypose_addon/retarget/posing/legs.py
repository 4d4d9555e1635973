"""One leg of a body through a clip, and two-bone IK for it."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import X, about, dot, length, rotate, shortest_arc
from ...solve.skeleton import HEEL, INDEX, LEG_LENGTH, OFFSETS
from ...solve.smoothing import ramp
from .body import Body


@dataclass
class Leg:
    joints: list[int]  # thigh, shin, foot, toe
    hip: Array  # T x 3
    upper: Array  # T x 3, hip to knee
    lower: Array  # T x 3, knee to ankle
    hinge: Array  # T x 3
    sole: Array  # 2 x 3, heel and ball from the ankle of a flat foot
    down: Array  # T x 2, whether heel and ball are planted
    weight: Array  # T, how firmly either is

    def __post_init__(self) -> None:
        flat = self.lower - self.hinge * dot(self.lower, self.hinge)[:, None]
        cosine, sine = dot(self.upper, flat), dot(np.cross(self.upper, flat), self.hinge)
        self.planted = self.down.any(1)
        self.span = length(self.upper + self.lower)
        self.bend = np.arctan2(sine, cosine)
        # With the knee bent by x, the squared span is base + swing * cos(x).
        self._base, self._swing = self.span**2 - 2 * cosine, np.maximum(2 * np.hypot(cosine, sine), 1e-12)

    @property
    def ankle(self) -> Array:
        return self.hip + self.upper + self.lower

    def span_at(self, bend: Array) -> Array:
        return np.sqrt(self._base + self._swing * np.cos(bend))

    def bend_at(self, span: Array) -> Array:
        return np.arccos(np.clip((span**2 - self._base) / self._swing, -1, 1))

    def point_at(self, target: Array, bend: Array, rotations: Array) -> None:
        """Turn thigh and shin in place, so that the leg has this bend and points from its hip to `target`."""
        knee = about(self.hinge, bend - self.bend)
        swing = shortest_arc(self.upper + rotate(knee, self.lower), target - self.hip)
        thigh, shin = self.joints[:2]
        rotations[:, thigh] = swing @ rotations[:, thigh]
        rotations[:, shin] = swing @ knee @ rotations[:, shin]


def read_leg(body: Body, alignments: Array, side: str, contacts: Array, rotations: Array, pelvis: Array) -> Leg:
    roles = [f"{kind}.{side}" for kind in ("thigh", "shin", "foot", "toe")]
    joints = [INDEX[role] for role in roles]
    hips, thigh, shin = (rotations[:, joint] @ alignments[joint] for joint in (INDEX["hips"], *joints[:2]))
    size = body.leg_length / LEG_LENGTH
    ball = alignments[joints[2]] @ (body.at(roles[3]) - body.ankle(side)) if roles[3] in body.roles else None
    ball = size * OFFSETS[joints[3]] if ball is None else ball
    return Leg(
        joints=joints,
        hip=pelvis + rotate(hips, body.at(roles[0]) - body.pelvis),
        upper=rotate(thigh, body.segment(roles[0])),
        lower=rotate(shin, body.segment(roles[1])),
        hinge=rotate(rotations[:, joints[0]], X),
        sole=np.array([[0, size * HEEL[1], min(ball[2], size * HEEL[2])], ball]),
        down=contacts > 0.5,
        weight=ramp(contacts.max(1), 0.5, 1) + 0.05 * (contacts.max(1) > 0.5),
    )
