"""Wrists and fingers. A right hand is solved as the left hand that a mirror would show."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...capture.data import Hands
from ...geometry import (
    X,
    Y,
    about,
    angle_between,
    from_rotvec,
    inverse,
    length,
    rotate,
    shortest_arc,
    to_rotvec,
    unit,
)
from ..learned.hand import hand_corrections, hand_inputs
from ..skeleton import INDEX, OFFSETS, PARTS, SIDES
from ..smoothing import ramp
from . import fingers
from .timing import Timing, without_glimpses
from .view import View

EASE_S = 0.5  # from a hand's last pose to a relaxed one
MIRRORS = (np.eye(3), np.diag([-1.0, 1, 1]))
_RELAXED = np.concatenate([np.eye(3)[None], fingers.finger_rotations(fingers.RELAXED[None])[0]])
_NEGLIGIBLE = 1e-3  # share of a tracked pose that is not worth working out
_FINGER_LAG_S, _WRIST_LAG_S = 0.035, 0.045
_SLACK = np.radians(20)  # one reading may pass a joint's limit by this much, since the other falls short
_MOST_ROLL = np.radians(100)  # of the forearm, either way from the thumb pointing the way the elbow bends
_MOST_BEND = np.radians((75, 35))  # of the wrist: toward the palm or the back, and sideways
_STRAIGHT_ARM = np.radians((45, 20))  # as an elbow straightens, it stops showing how the upper arm is twisted


@dataclass(frozen=True)
class SeenHand:
    """One hand in every frame, mirrored if it is the right one."""

    palm: Array  # T x 3 x 3 in the world
    angles: Array  # T x 22, as in `fingers`
    trust: Array  # T


def read_left_hand(readings: Array) -> tuple[Array, Array, Array]:
    """From N x 2 x 21 x 3 image and world points: the points the right way out, the palm, and each one's angles."""
    inside_out = fingers.bends_backward(readings[:, 1])
    readings = (readings - readings.mean(2, keepdims=True)) * np.where(inside_out[:, None], (1, 1, -1), 1)[
        :, None, None
    ]
    palm = fingers.palm_axes((readings / (readings.std((2, 3), keepdims=True) + 1e-9)).mean(1))
    angles = fingers.read_angles(readings.reshape(-1, *readings.shape[2:])).reshape(len(readings), 2, -1)
    return readings, palm, np.clip(angles, fingers.LEAST - _SLACK, fingers.MOST + _SLACK)


def left_hand_readings(hands: Hands, side: int, view: View) -> Array:
    """T x 2 x 21 x 3 in the axes of a camera aimed at the hand. Either kind of points stands in for the other."""
    # The picture's points are true across the view and overdo depth; the world points flatten a fist.
    readings = np.stack([view.pixels(hands.image[:, side]), hands.world[:, side]], 1) @ MIRRORS[side]
    return np.where(np.isfinite(readings).all((2, 3), keepdims=True), readings, readings[:, ::-1])


def sighted(hands: Hands | None, side: int, view: View, times: Array) -> Array:
    if hands is None:
        return np.zeros(len(times), bool)
    whole = np.isfinite(left_hand_readings(hands, side, view)).all((1, 2, 3))
    return without_glimpses((hands.confidence[:, side] > 0) & whole, times)


def see_hand(hands: Hands | None, side: int, view: View, times: Array, corrected: bool = False) -> SeenHand:
    """`corrected` asks the hand model too, which needs the frames around each one."""
    count = len(times)
    palm, angles, trust = np.tile(np.eye(3), (count, 1, 1)), np.tile(fingers.RELAXED, (count, 1)), np.zeros(count)
    seen = sighted(hands, side, view, times)
    if hands is None or not seen.any():
        return SeenHand(palm, angles, trust)
    readings, palm[seen], both = read_left_hand(left_hand_readings(hands, side, view)[seen])
    angles[seen], trust[seen] = both.mean(1), hands.confidence[seen, side] ** 2
    if corrected:
        inputs = hand_inputs(readings, palm[seen], both, hands.confidence[seen, side])
        inputs = np.where(seen[:, None], inputs[np.cumsum(seen) - 1], np.nan)
        bends, turns = hand_corrections(times, inputs)
        angles, palm = angles + bends, palm @ turns
    to_world = MIRRORS[side] @ view.aimed_at(hands.image[:, side, fingers.MIDDLE_KNUCKLE]) @ MIRRORS[side]
    return SeenHand(to_world @ palm, angles, trust)


def imagined_forearm(hand: SeenHand) -> Array:
    """For a hand without a body: a resting forearm, swung to where the hand mostly points."""
    pointing = (hand.palm[..., 0] * hand.trust[:, None]).sum(0)
    across = unit(pointing * (1, 0, 1) + 1e-6 * X)
    return shortest_arc(across, pointing + 1e-6 * X) @ about(Y, np.arctan2(-across[2], across[0]))


def _wrist_angles(on_forearm: Array) -> Array:
    """T x 3: roll about the forearm, then bend toward the palm and sideways."""
    swing = shortest_arc(X, on_forearm[..., 0])
    rolled = inverse(swing) @ on_forearm
    bend = rotate(inverse(rolled), to_rotvec(swing))[:, 1:]
    bend /= np.maximum(length(bend / _MOST_BEND), 1)[:, None]
    return np.column_stack([np.arctan2(rolled[:, 2, 1], rolled[:, 1, 1]), bend])


def _unwound(roll: Array, seen: Array, timing: Timing, name: str) -> Array:
    """A roll that strays past a half turn stays on the side it came from."""
    roll, previous = roll.copy(), timing.carried.get(name, np.zeros(()))
    for frame in np.flatnonzero(seen):
        if abs(roll[frame]) > 1.5 * _MOST_ROLL and abs(previous) > _MOST_ROLL and roll[frame] * previous < 0:
            roll[frame] = np.copysign(np.pi, previous)
        previous = timing.carried[name] = roll[frame]
    return roll


def _twist_arm(rotations: Array, side: int, roll: Array) -> Array:
    """Give a straight arm's shoulder the roll that its forearm cannot make. Gives what is left."""
    upper, lower, hand = (INDEX[f"{bone}.{SIDES[side]}"] for bone in ("upper_arm", "forearm", "hand"))
    within = np.clip(roll, -_MOST_ROLL, _MOST_ROLL)
    if (within == roll).all():
        return roll
    bones = rotate(rotations[:, upper], OFFSETS[lower]), rotate(rotations[:, lower], OFFSETS[hand])
    excess = (roll - within) * ramp(angle_between(*bones), *_STRAIGHT_ARM) * (1 - 2 * side)
    rotations[:, [upper, lower]] = about(unit(bones[0] + bones[1]), excess)[:, None] @ rotations[:, [upper, lower]]
    return within


def pose_hand(rotations: Array, hand: SeenHand, side: int, timing: Timing, has_arm: bool) -> Array:
    """Set one hand's joints in T x J x 3 x 3 rotations. Gives how far each frame is from the relaxed pose."""
    name, mirror, forearm = f"hand.{SIDES[side]}", MIRRORS[side], INDEX[f"forearm.{SIDES[side]}"]
    presence = timing.presence(name, hand.trust, EASE_S)
    if presence.max() < _NEGLIGIBLE:
        rotations[:, PARTS[name]] = rotations[:, forearm, None] @ mirror @ _RELAXED @ mirror
        return presence
    beneath = mirror @ rotations[:, forearm] @ mirror if has_arm else imagined_forearm(hand)
    wrist = _wrist_angles(inverse(beneath) @ hand.palm)
    wrist[:, 0] = _unwound(wrist[:, 0], hand.trust > 0, timing, name)
    wrist = timing.follow(f"{name} wrist", wrist, hand.trust, _WRIST_LAG_S) * presence[:, None]
    angles = timing.follow(name, hand.angles - fingers.RELAXED, hand.trust, _FINGER_LAG_S) * presence[:, None]

    roll = _twist_arm(rotations, side, wrist[:, 0]) if has_arm else np.clip(wrist[:, 0], -_MOST_ROLL, _MOST_ROLL)
    palm = (about(X, roll) @ from_rotvec(np.clip(wrist, (0, *-_MOST_BEND), (0, *_MOST_BEND))))[:, None]
    bones = palm @ fingers.finger_rotations(np.clip(fingers.RELAXED + angles, fingers.LEAST, fingers.MOST))
    rotations[:, PARTS[name]] = rotations[:, forearm, None] @ mirror @ np.concatenate([palm, bones], 1) @ mirror
    return presence
