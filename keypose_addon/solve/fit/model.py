"""The body that is fitted: the skeleton's freedoms, its proportions, and where the tracker's landmarks sit on it.

A frame has 31 numbers: the hips' position and turn, then the joint angles. Points are in the camera's space, with
X right, Y away and Z up the picture.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import cross_matrix, inverse, shortest_arc, to_rotvec
from .. import skeleton
from ..skeleton import INDEX, PARENTS


class Freedom(NamedTuple):
    """One angle of the left side or the trunk, in degrees about an axis of the resting skeleton."""

    joints: tuple[str, ...]  # shared evenly among these
    axis: int
    low: float
    high: float
    usual: float
    spread: float  # how far from usual it commonly is


_SPINE = ("spine", "chest")
_TRUNK_FREEDOMS = [
    Freedom(_SPINE, 0, -35, 70, 0, 10),  # bend forward
    Freedom(_SPINE, 1, -40, 40, 0, 10),  # bend sideways
    Freedom(_SPINE, 2, -55, 55, 0, 12),  # twist
]
_LEFT_FREEDOMS = [
    Freedom(("shoulder",), 1, -35, 12, 0, 8),  # shrug, negative up
    Freedom(("upper_arm",), 0, -115, 100, -25, 70),  # twist, positive inward
    Freedom(("upper_arm",), 1, -140, 110, 30, 150),  # lower
    Freedom(("upper_arm",), 2, -110, 120, 20, 150),  # swing back
    Freedom(("forearm",), 2, -155, -5, -25, 100),  # the elbow, negative bent
    Freedom(("thigh",), 0, -135, 45, -10, 80),  # swing back
    Freedom(("thigh",), 1, -80, 30, -3, 25),  # swing inward
    Freedom(("thigh",), 2, -45, 65, 5, 20),  # twist outward
    Freedom(("shin",), 0, 1, 160, 10, 80),  # the knee
    Freedom(("foot",), 0, -40, 60, 0, 25),  # point the toes
    Freedom(("foot",), 2, -30, 35, 3, 12),  # turn out
]
# The shoulder's angles are measured from the middle of its range, which keeps them far from a half turn.
_ARM_MIDDLE = np.array([0.65, -0.55, -0.5])


def _both_sides() -> list[Freedom]:
    freedoms = list(_TRUNK_FREEDOMS)
    for side in skeleton.SIDES:
        for left in _LEFT_FREEDOMS:
            sided = left._replace(joints=tuple(f"{name}.{side}" for name in left.joints))
            if side == "R" and left.axis:  # a mirror reverses turns about Y and Z
                sided = sided._replace(low=-left.high, high=-left.low, usual=-left.usual)
            freedoms.append(sided)
    return freedoms


FREEDOMS = _both_sides()
ROOT = 6  # the hips' position and turn come before the angles
SIZE = ROOT + len(FREEDOMS)
_NEUTRAL = {
    INDEX[f"upper_arm.{side}"]: shortest_arc(np.array([sign, 0.0, 0]), _ARM_MIDDLE * (sign, 1, 1))
    for side, sign in zip(skeleton.SIDES, (1, -1), strict=True)
}
_DRIVEN = {
    joint: [k for k, freedom in enumerate(FREEDOMS) if name in freedom.joints]
    for joint, name in enumerate(skeleton.JOINTS)
    if any(name in freedom.joints for freedom in FREEDOMS)
}

# Landmark pair: its joint, its offset from that joint's centre on the left side, and its share of body weight.
MARKERS: dict[tuple[int, int], tuple[str, tuple[float, float, float], float]] = {
    lm.SHOULDER: ("upper_arm", (0, 0, 0), 0.19),
    lm.ELBOW: ("forearm", (0, 0, 0), 0.025),
    lm.WRIST: ("hand", (0, 0, 0), 0.015),
    lm.HIP: ("thigh", (0, 0, 0), 0.17),
    lm.KNEE: ("shin", (0, 0, 0), 0.065),
    lm.ANKLE: ("foot", (0, 0, 0), 0.025),
    lm.HEEL: ("foot", (0, 0.04, -0.04), 0.005),
    lm.TOE: ("foot", (0, -0.14, -0.06), 0.005),
}
LANDMARKS = [index for pair in MARKERS for index in pair]
POINT = {landmark: point for point, landmark in enumerate(LANDMARKS)}
CENTRE = len(LANDMARKS)  # the centre of mass is one more point
POINTS = CENTRE + 1
SOLES = np.array([[POINT[lm.HEEL[k]], POINT[lm.TOE[k]]] for k in range(2)])
SOLE_RISE = np.array([skeleton.ANKLE_HEIGHT + MARKERS[pair][1][2] for pair in (lm.HEEL, lm.TOE)])
_MASS = np.repeat([share for _, _, share in MARKERS.values()], 2)

# Each proportion stretches the offsets of these joints, along these axes.
PROPORTIONS = {
    "thigh": (("shin", 2),),
    "shin": (("foot", 2),),
    "trunk": (("spine", 2), ("chest", 2), ("neck", 2), ("shoulder", 2)),
    "upper arm": (("forearm", 0),),
    "forearm": (("hand", 0),),
    "shoulders": (("upper_arm", 0),),
    "hips": (("thigh", 0),),
}


def _stretches() -> Array:
    stretches = np.zeros((len(skeleton.JOINTS), 3, len(PROPORTIONS)))
    for k, parts in enumerate(PROPORTIONS.values()):
        for joint, name in enumerate(skeleton.JOINTS):
            for bone, axis in parts:
                if name.partition(".")[0] == bone:
                    stretches[joint, axis, k] = skeleton.OFFSETS[joint, axis]
    return stretches


STRETCHES = _stretches()


def _lineage(joint: int) -> list[int]:
    return [joint, *_lineage(PARENTS[joint])] if joint >= 0 else []


def _mounts() -> list[tuple[int, int, Array]]:
    """For each point: the joint it is measured from, the joint it turns with, and its offset."""
    mounts = []
    for pair, (bone, offset, _) in MARKERS.items():
        for side, sign in zip(skeleton.SIDES, (1, -1), strict=True):
            joint = INDEX[f"{bone}.{side}"]
            carrier = joint if pair in (lm.HEEL, lm.TOE) else PARENTS[joint]
            mounts.append((joint, carrier, np.array(offset, float) * (sign, 1, 1)))
    return mounts


_MOUNTS = _mounts()
_CHAIN = sorted({link for joint, _, _ in _MOUNTS for link in _lineage(joint)})
_STRETCHED = [joint for joint in _CHAIN if STRETCHES[joint].any()]
_WITH_CENTRE = np.vstack([np.eye(CENTRE), _MASS]).astype(np.float32)
_BELOW = _WITH_CENTRE @ np.array([[link in _lineage(mount[0]) for link in _STRETCHED] for mount in _MOUNTS], np.float32)
# Which of a frame's numbers move each coordinate of each landmark. Joints that share an angle move the same landmarks.
_MOVES = np.array(
    [
        [True] * ROOT + [INDEX[freedom.joints[0]] in _lineage(carrier) for freedom in FREEDOMS]
        for _, carrier, _ in _MOUNTS
        for _ in range(3)
    ],
    np.float32,
)


@dataclass(frozen=True)
class Pose:
    root: Array  # T x 3
    turn: Array  # T x 3 x 3
    angles: Array  # T x 25, radians


def _exponential(rotvecs: Array) -> tuple[Array, Array]:
    """Each rotation, and the matrix that turns a change of its vector into a turn in the parent's axes."""
    angle = np.sqrt((rotvecs**2).sum(-1) + 1e-12)[..., None, None]
    cross = cross_matrix(rotvecs)
    square = cross @ cross
    sine, versine = np.sin(angle) / angle, 2 * (np.sin(angle / 2) / angle) ** 2
    return np.eye(3) + sine * cross + versine * square, np.eye(3) + versine * cross + (1 - sine) / angle**2 * square


def _apply(matrices: Array, constant: Array) -> Array:
    """`matrices @ constant` as one large product, which is many times faster than many small ones."""
    return (matrices.reshape(-1, 3) @ constant).reshape(*matrices.shape[:-1], *constant.shape[1:])


def offsets_for(proportions: Array) -> Array:
    return skeleton.OFFSETS + STRETCHES @ proportions


def _selector(joint: int) -> Array:
    """3 x its freedoms: the joint's rotation vector from its angles."""
    return np.stack([np.eye(3)[FREEDOMS[k].axis] / len(FREEDOMS[k].joints) for k in _DRIVEN[joint]], 1)


_SELECTORS = {joint: _selector(joint) for joint in _DRIVEN}


class Posed:
    """The body in one Pose, with each point's derivatives."""

    def __init__(self, pose: Pose, proportions: Array) -> None:
        offsets = offsets_for(proportions)
        self.rotations, self.places, self._root = {0: pose.turn}, {0: np.zeros_like(pose.root)}, pose.root
        # Each number's screw: the turn it makes, and the speed that gives to a point at the hips.
        self._screws = np.zeros((len(pose.root), 6, SIZE), np.float32)
        self._screws[:, 3:, :3] = self._screws[:, :3, 3:ROOT] = np.eye(3)
        for joint in _CHAIN[1:]:
            self.rotations[joint] = parent = self.rotations[PARENTS[joint]]
            self.places[joint] = self.places[PARENTS[joint]] + _apply(parent, offsets[joint])
            if joint in _DRIVEN:
                own = _DRIVEN[joint]
                base = _apply(parent, _NEUTRAL[joint]) if joint in _NEUTRAL else parent
                local, rate = _exponential(pose.angles[:, own] @ _SELECTORS[joint].T)
                self.rotations[joint], axes = base @ local, _apply(base @ rate, _SELECTORS[joint])
                screws = np.concatenate([axes, cross_matrix(self.places[joint]) @ axes], 1)
                self._screws[..., ROOT + own[0] : ROOT + own[-1] + 1] += screws
        marks = np.stack([self.places[j] + _apply(self.rotations[carrier], shift) for j, carrier, shift in _MOUNTS], 1)
        self.points = _WITH_CENTRE @ marks + pose.root[:, None]  # T x POINTS x 3

    def jacobian(self, frames: slice, columns: int) -> Array:
        """T x 3 POINTS x `columns`: by the frame's numbers, then by the proportions if there is room, then zeros."""
        marks = self.points[frames, :CENTRE] - self._root[frames, None]
        count = len(marks)
        levers = np.empty((count, CENTRE, 3, 6), np.float32)
        levers[..., :3], levers[..., 3:] = cross_matrix(-marks), np.eye(3)
        by_frame = levers.reshape(count, -1, 6) @ self._screws[frames] * _MOVES
        by_frame = (_WITH_CENTRE @ by_frame.reshape(count, CENTRE, -1)).reshape(count, -1, SIZE)
        if columns == SIZE:
            return by_frame
        result = np.zeros((count, 3 * POINTS, columns), np.float32)
        links = [_apply(self.rotations[PARENTS[joint]][frames], STRETCHES[joint]) for joint in _STRETCHED]
        by_shape = _BELOW @ np.stack(links, 1, dtype=np.float32).reshape(count, len(links), -1)
        result[..., :SIZE] = by_frame
        result[..., SIZE : SIZE + len(PROPORTIONS)] = by_shape.reshape(count, 3 * POINTS, -1)
        return result


def angles_of(rotations: Array) -> Array:
    """The T x 25 angles that come nearest to T x J x 3 x 3 world rotations."""
    angles = np.zeros((len(rotations), len(FREEDOMS)))
    for joint, own in _DRIVEN.items():
        base = rotations[:, PARENTS[joint]] @ _NEUTRAL.get(joint, np.eye(3))
        angles[:, own] += to_rotvec(inverse(base) @ rotations[:, joint])[:, [FREEDOMS[k].axis for k in own]]
    return angles
