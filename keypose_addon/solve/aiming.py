"""Joint rotations straight from landmark positions: each bone aims at its target, parents first."""

import numpy as np

from ..arrays import Array
from ..capture import landmarks as lm
from ..capture.figure import middle
from ..geometry import X, Z, about, align, angle_between, cross, dot, inverse, rotate, shortest_arc, slerp, unit
from .skeleton import JOINTS, PARENTS, SIDES
from .smoothing import ramp

SEEN = (0.15, 0.5)  # confidence over which a part goes from its natural rest to what was tracked
# A relaxed left limb's two bones, in the frame of the trunk.
RELAXED_ARM = unit(np.array([[0.2, 0.03, -1], [0.1, -0.25, -1]]))
RELAXED_LEG = unit(np.array([[0.03, 0, -1], [0.03, 0, -1]]))
_HINGE_BEND = np.radians((12, 40))  # a limb must bend this much before its plane shows its twist
_ARM_TWIST, _LEG_TWIST = np.radians(130), np.radians(50)  # the most either way
_MOST_HEAD_TURN = np.radians(100)
_GAZE_DROP = np.radians(8)  # the line from the ears to between eyes and nose points this far down on a level head
_FOOT_DROP = np.radians(14)  # the tracker's line from heel to toe points this far down on a flat foot
_MIRRORS = np.array([[1.0, 1, 1], [-1, 1, 1]])
_NECK_SHARE = 0.4  # of the head's turn on the chest


def _toward(rest: Array, seen: Array, share: Array) -> Array:
    """A direction between `rest` and `seen`; where nothing was seen, `rest`."""
    return unit(rest + np.nan_to_num(unit(seen) - rest) * share[..., None])


def _limb(parent: Array, rest: Array, hinge: Array, upper: Array, lower: Array, most: float) -> tuple[Array, Array]:
    """Rotations of a two-bone limb, twisted so that it bends about `hinge` where it bends enough to tell."""
    swung = shortest_arc(rotate(parent, rest), upper) @ parent
    carried, seen = rotate(swung, hinge), cross(upper, lower)
    twist = np.arctan2(dot(cross(carried, seen), upper), dot(carried, seen))
    # Fading out toward a half turn keeps the twist continuous where its sign changes.
    twist = np.clip(twist, -most, most) * ramp(np.abs(twist), np.pi, most)
    first = about(upper, twist * ramp(angle_between(upper, lower), *_HINGE_BEND)) @ swung
    return first, shortest_arc(upper, lower) @ first


def aim_head(points: Array, seen: Array, chest: Array, gain: float) -> Array:
    left = _toward(chest[..., 0], points[:, lm.EAR[0]] - points[:, lm.EAR[1]], seen)
    ahead = (points[:, lm.NOSE] + middle(points, lm.EYE)) / 2 - middle(points, lm.EAR)
    level = np.array([0, -np.cos(_GAZE_DROP), -np.sin(_GAZE_DROP)])
    head = align(X, level, left, _toward(rotate(chest, level), ahead, seen))
    across = (inverse(chest) @ head)[..., 0]
    turn = np.arctan2(across[:, 1], across[:, 0])
    wanted = np.clip(turn * gain, -_MOST_HEAD_TURN, _MOST_HEAD_TURN)
    return about(chest[..., 2], wanted - turn) @ head


def neck_between(chest: Array, head: Array) -> Array:
    return slerp(chest, head, _NECK_SHARE)


def aim_skeleton(points: Array, confidence: Array, head_gain: float, head: Array | None = None) -> Array:
    """T x J x 3 x 3 world rotations from T x 33 x 3 points in world axes. Hands and toes stay straight.

    `head` is the head's rotation, where that is known better than the points show it.
    """
    seen = ramp(confidence, *SEEN) * np.isfinite(points).all(-1)
    shoulders, hips = seen[:, lm.SHOULDER].mean(1), seen[:, lm.HIP].mean(1)
    up = _toward(Z, middle(points, lm.SHOULDER) - middle(points, lm.HIP), hips * shoulders)
    shoulder_line = _toward(X, points[:, lm.SHOULDER[0]] - points[:, lm.SHOULDER[1]], shoulders)
    hip_line = _toward(X, points[:, lm.HIP[0]] - points[:, lm.HIP[1]], hips)

    turns = {"hips": align(X, Z, hip_line, up), "chest": align(Z, X, up, shoulder_line)}
    turns["spine"] = align(Z, X, up, shoulder_line + hip_line)
    turns["head"] = aim_head(points, seen[:, lm.EAR].mean(1), turns["chest"], head_gain) if head is None else head
    turns["neck"] = neck_between(turns["chest"], turns["head"])
    standing = align(Z, X, Z, hip_line)

    # Both sides at once, along a second axis, since live capture pays for each call.
    def bones(chain: tuple[tuple[int, int], ...], trunk: Array, relaxed: Array) -> list[Array]:
        return [
            _toward(rotate(trunk[:, None], rest * _MIRRORS), points[:, end] - points[:, start], seen[:, end])
            for start, end, rest in zip(chain, chain[1:], relaxed, strict=False)
        ]

    collar, signs = align(X, Z, shoulder_line, up)[:, None].repeat(2, 1), _MIRRORS[:, :1]
    upper, lower = bones((lm.SHOULDER, lm.ELBOW, lm.WRIST), turns["chest"], RELAXED_ARM)
    upper_arm, forearm = _limb(collar, signs * X, -signs * Z, upper, lower, _ARM_TWIST)
    upper, lower = bones((lm.HIP, lm.KNEE, lm.ANKLE), standing, RELAXED_LEG)
    thigh, shin = _limb(turns["hips"][:, None], -Z, X, upper, lower, _LEG_TWIST)
    sole = np.array([0, -np.cos(_FOOT_DROP), -np.sin(_FOOT_DROP)])
    ahead = _toward(rotate(shin, sole), points[:, lm.TOE] - points[:, lm.HEEL], seen[:, lm.TOE])
    pairs = {"shoulder": collar, "upper_arm": upper_arm, "forearm": forearm, "thigh": thigh, "shin": shin}
    pairs["foot"] = align(sole, X, ahead, shin[..., 0])
    turns |= {f"{bone}.{side}": pair[:, k] for bone, pair in pairs.items() for k, side in enumerate(SIDES)}
    return follow_parents(turns)


def relaxed_rotations() -> Array:
    """J x 3 x 3: standing at ease, which is the pose of a body that is not seen at all."""
    return aim_skeleton(np.zeros((1, lm.BODY_COUNT, 3)), np.zeros((1, lm.BODY_COUNT)), 1.0)[0]


def follow_parents(turns: dict[str, Array]) -> Array:
    """All joints' world rotations, where a joint that is not named turns with its parent."""
    rotations = np.empty((len(turns["hips"]), len(JOINTS), 3, 3))
    for joint, name in enumerate(JOINTS):
        rotations[:, joint] = turns[name] if name in turns else rotations[:, PARENTS[joint]]
    return rotations


def part_confidence(confidence: Array) -> dict[str, Array]:
    """How well each part of the body was seen, from T x 33 landmark confidences."""
    parts = {"trunk": confidence[:, lm.SHOULDER].mean(1), "head": confidence[:, [lm.NOSE, *lm.EAR]].mean(1)}
    for k, side in enumerate(SIDES):
        parts[f"arm.{side}"] = confidence[:, [lm.ELBOW[k], lm.WRIST[k]]].mean(1)
        parts[f"leg.{side}"] = confidence[:, [lm.KNEE[k], lm.ANKLE[k]]].mean(1)
    return parts
