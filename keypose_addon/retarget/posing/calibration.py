"""For each joint, the rotation that takes a rig's rest pose to the T-pose in which a Motion rests.

A bone then turns by the Motion's rotation times this one, whatever its roll and wherever its tail points.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import X, Y, Z, about, align, angle_between, length, shortest_arc, slerp, twist_angle, unit
from ...solve.skeleton import DIRECTIONS, FINGERS, INDEX, JOINTS, OFFSETS, PARTS, SIDES
from ...solve.smoothing import ramp
from .body import Body

# A rest pose bent by less than the first angle does not show its hinge; from the second on it does.
_TELLING_BEND = {"upper_arm": np.radians([8, 20]), "thigh": np.radians([15, 35])}
_POSTURE = np.radians(8)  # the trunk's lean is evened out this far; the remainder is the character's own posture
_TOED_OUT = np.radians(60)


@dataclass(frozen=True)
class Limb:
    upper: str
    lower: str
    end: str
    hinge: Array  # in the T-pose; a positive turn about it bends the joint


LIMBS = (
    Limb("upper_arm.L", "forearm.L", "hand.L", -Z),
    Limb("upper_arm.R", "forearm.R", "hand.R", Z),
    Limb("thigh.L", "shin.L", "foot.L", X),
    Limb("thigh.R", "shin.R", "foot.R", X),
)


def _swung(rest: Array, role: str, before: Array) -> Array:
    """The alignment `before`, swung the least way that points `rest` along the role's T-pose direction."""
    return shortest_arc(before @ rest, DIRECTIONS[INDEX[role]]) @ before


def _limb(body: Body, limb: Limb) -> tuple[Array, Array]:
    upper = body.segment(limb.upper) if limb.upper in body.roles else None
    lower = body.segment(limb.lower) if limb.lower in body.roles else upper
    if lower is None:
        return np.eye(3), np.eye(3)
    upper = lower if upper is None else upper
    along = DIRECTIONS[INDEX[limb.upper]]
    plain = _swung(upper, limb.upper, np.eye(3))
    shown = align(upper, np.cross(unit(upper), unit(lower)), along, limb.hinge)
    bend, twist = angle_between(upper, lower), twist_angle(shown @ plain.T, along)
    # A bend that would need the limb turned half round is a joint bent backward, not a hinge that faces back.
    trust = ramp(bend, *_TELLING_BEND[limb.upper[:-2]]) * (1 - ramp(abs(twist), np.radians(95), np.radians(125)))
    if body.rig.is_rigify and bend > 1e-3:  # its IK bends in the plane of the rest pose, however slight
        trust = np.array(1.0)
    first = about(along, twist * trust) @ plain
    return first, _swung(lower, limb.lower, first)


def _hand(body: Body, side: str, forearm: Array) -> Array:
    hand = f"hand.{side}"
    knuckles = [role for finger in FINGERS[1:] if (role := f"{finger}1.{side}") in body.roles]
    if hand not in body.roles or not knuckles:
        return forearm
    ours = np.array([body.at(role) - body.at(hand) for role in knuckles])
    theirs = OFFSETS[[INDEX[role] for role in knuckles]]
    if not length(ours).all():
        return forearm
    if len(knuckles) == 1:  # a mitten's one finger lies in the middle, whatever it is called
        return _swung(ours[0], hand, forearm)
    if len(knuckles) < len(FINGERS) - 1:  # fewer fingers still fill the hand's width
        return align(ours.mean(0), ours[0] - ours[-1], DIRECTIONS[INDEX[hand]], -Y)
    return align(ours[1], ours[0] - ours[-1], theirs[1], theirs[0] - theirs[-1])


def _finger_direction(body: Body, role: str, following: str) -> Array | None:
    rig, bone = body.rig, body.roles[role]
    end = body.roles.get(following, next(iter(rig.children[bone]), None))
    if end is not None and rig.distance(bone, end) > 0:
        return body.heads[end] - body.heads[bone]
    parent = rig.parents[bone]
    if parent >= 0 and angle_between(rig.tails[parent] - rig.heads[parent], rig.heads[bone] - rig.heads[parent]) < 0.02:
        tail = rig.tails[bone] - rig.heads[bone]  # the tails of this finger mean something
        if angle_between(tail, rig.heads[bone] - rig.heads[parent]) < np.radians(85):
            return tail @ body.axes
    return None


def _foot(body: Body, side: str, shin: Array) -> Array:
    if not body.stands:
        return shin
    foot, toe = f"foot.{side}", f"toe.{side}"
    if foot not in body.roles or toe not in body.roles:
        return np.eye(3)
    step = body.at(toe) - body.at(foot)
    heading = np.arctan2(step[0], -step[1])
    shows_heading = np.hypot(*step[:2]) > 0.06 * body.leg_length and abs(heading) < _TOED_OUT
    return about(Z, -heading) if shows_heading else np.eye(3)


def _trunk(body: Body) -> Array:
    """Stands the line from the hip joints to the shoulder joints upright, as it is in the T-pose."""
    hips, shoulders = body.middle("thigh"), body.middle("upper_arm")
    if hips is None or shoulders is None:
        return np.eye(3)
    _, back, up = shoulders - hips
    return about(X, np.clip(np.arctan2(back, up), -_POSTURE, _POSTURE))


def calibrate(body: Body, with_trunk: bool = True) -> Array:
    """J x 3 x 3. Without the trunk, the other parts are aligned to the trunk as it rests."""
    found = np.tile(np.eye(3), (len(JOINTS), 1, 1))
    if body.four_legged:  # its rest pose answers to a person who stands with arms hanging
        for side, sign in zip(SIDES, (-1, 1), strict=True):
            found[[*PARTS[f"arm.{side}"][1:], *PARTS[f"hand.{side}"]]] = about(Y, sign * np.pi / 2)
        return found
    if with_trunk:
        found[[INDEX[role] for role in (*("hips", "spine", "chest"), "shoulder.L", "shoulder.R")]] = _trunk(body)
        found[INDEX["neck"]] = slerp(found[INDEX["chest"]], np.eye(3), 0.5)
    for limb in LIMBS:
        found[INDEX[limb.upper]], found[INDEX[limb.lower]] = _limb(body, limb)
    for side in SIDES:
        found[[INDEX[f"foot.{side}"], INDEX[f"toe.{side}"]]] = _foot(body, side, found[INDEX[f"shin.{side}"]])
        found[INDEX[f"hand.{side}"]] = hand = _hand(body, side, found[INDEX[f"forearm.{side}"]])
        for finger in FINGERS:
            before = hand
            for joint in (1, 2, 3):
                role = f"{finger}{joint}.{side}"
                rest = _finger_direction(body, role, f"{finger}{joint + 1}.{side}") if role in body.roles else None
                found[INDEX[role]] = before = before if rest is None else _swung(rest, role, before)
    return found
