"""Laying the whole character on what the performer rested on. The limbs take up what remains."""

import numpy as np

from ...arrays import Array
from ...geometry import X, Z, about, angle_between, from_rotvec, inverse, rotate, to_rotvec
from ...solve.motion import Motion
from ...solve.skeleton import DIRECTIONS, INDEX, PARTS, SIDES
from ...solve.smoothing import ramp
from ..posing.easing import ease_between, runs
from ..posing.figure import Pose
from .flesh import Flesh, performer_flesh
from .linkage import STILL, Joint, Linkage, Rows, State, pulls
from .supports import HANDS, Supports, held_back, lowest_points, track

_SHIFT_SPREAD, _TILT_SPREAD = 0.15, 0.08  # metres and radians
# Metres by which each may miss, for its limb to make up.
_TOLERANCE = {"seat": 0.005, "back": 0.015, "head": 0.04, "knee": 0.008, "elbow": 0.04, "hand": 0.012, "foot": 0.02}
_SLACK, _BENT = 4.0, np.radians([40, 80])  # so many tolerances more for a hand, as its elbow bends by this much
_SUNK_TOLERANCE = 0.0015
_CLOSE = 0.02  # metres above the floor, within which a part is kept from dropping into it
_LOW_WRIST = (0.075, 0.13)  # metres, below which the palm is on the floor: in a recording, and in footage
_BEARING_WRIST = 0.2  # the same, while no foot is planted
_PROPPING = 0.5  # sine of the forearm's slope, from which it stands on the hand
_FLATTENING_S = 0.06
_MOST_TURN = np.radians(40)  # a flat hand that turns further is pivoting


def lay_hands_flat(motion: Motion, performer: Pose, supports: Supports, rotations: Array, step: float) -> bool:
    """Spread the hands that prop the body on the floor, in place. Gives whether there were any."""
    assert motion.contacts is not None
    # Nobody's whole weight is on the fingertips, however high a wrist seems.
    low = np.maximum(_LOW_WRIST[motion.camera is not None], _BEARING_WRIST * (1 - motion.contacts.max((1, 2))))
    changed = False
    for side, name in zip(SIDES, HANDS, strict=True):
        if name not in supports.parts or name not in motion.confidence:
            continue
        hand, way, support = INDEX[name], DIRECTIONS[INDEX[name]], supports.parts[name]
        forearm = rotate(rotations[:, INDEX[f"forearm.{side}"]], way)
        wrist = performer.place(hand, performer_flesh().build.places[name])[:, 2]
        flat = (support.down > 0.5) & (wrist < low) & (forearm[:, 2] < -_PROPPING)
        if not flat.any():
            continue
        # Where the hand was not seen, or points into the floor, its fingers lie square to the shoulders.
        pointing = 3 * rotate(rotations[:, hand], way) * motion.confidence[name][:, None]
        pointing += np.cross(forearm, rotate(rotations[:, INDEX["chest"]], X))
        headings = np.unwrap(np.arctan2(pointing[:, 1] * way[0], pointing[:, 0] * way[0]))
        for run in runs(flat):
            if np.ptp(headings[run]) < _MOST_TURN:
                headings[run] = np.median(headings[run])
        bones = list(PARTS[name])
        on_hand = inverse(rotations[:, hand, None]) @ rotations[:, bones]
        turn = ease_between(to_rotvec(about(Z, headings) @ inverse(rotations[:, hand])), flat, _FLATTENING_S / step)
        share = ease_between(np.ones(len(flat)), flat, _FLATTENING_S / step)
        fingers = from_rotvec(to_rotvec(on_hand) * (1 - share)[:, None, None])
        rotations[:, bones] = (from_rotvec(turn) @ rotations[:, hand])[:, None] @ fingers
        changed = True
    return changed


def _moved(pose: Pose, state: State, link: int) -> Pose:
    turns, shifts, turn = pose.turns.copy(), pose.shifts.copy(), state.turns[:, link, None]
    turns[state.frames], shifts[state.frames] = turn @ turns[state.frames], state.moved(link, shifts)
    return Pose(turns, shifts)


def _onto_floor(flesh: Flesh, pose: Pose, supports: Supports, feet: dict[str, Array], step: float) -> State | None:
    """Raise and tip the body: short arms or a round belly meet the floor at another slope than the performer's."""
    lows, hips = lowest_points(flesh, pose), pose.place(flesh.build.slots["hips"], flesh.build.places["hips"])
    wanted = {name: (each.down, each.height) for name, each in supports.parts.items() if name in lows}
    for side in flesh.hands:  # a bent arm can reach the floor by itself
        if (hand := f"hand.{side}") in wanted:
            roles = [f"{kind}.{side}" for kind in ("upper_arm", "forearm", "hand")]
            bones = np.diff([pose.place(flesh.build.slots[role], flesh.build.places[role]) for role in roles], axis=0)
            wanted[hand] = wanted[hand][0] / (1 + _SLACK * ramp(angle_between(*bones), *_BENT)), wanted[hand][1]
    for side, weight in feet.items():
        points = flesh.limbs[f"thigh.{side}"].without_toes(flesh.build.slots[f"foot.{side}"]).at(pose)
        lows[f"foot.{side}"] = np.column_stack([points.mean(1)[:, :2], points[..., 2].min(1)])
        wanted[f"foot.{side}"] = (weight * supports.carried, np.zeros(len(hips)))

    def wishes(state: State) -> list[Rows]:
        rows = []
        for name, low in lows.items():
            points, kind = state.moved(1, low), name.partition(".")[0]
            gaps = points[:, 2] - flesh.floor
            if name in wanted:
                down, height = (each[state.frames, None] for each in wanted[name])
                rows.append(pulls(points, (gaps[:, None] - height) * Z, Z[None], (down / _TOLERANCE[kind]) ** 2, 1))
            if kind in ("seat", "back", "head", "knee"):
                weights = ramp(gaps, _CLOSE, 0)[:, None] / _SUNK_TOLERANCE**2
                rows.append(pulls(points, np.outer(gaps.clip(None, 0), Z), Z[None], weights, 1))
        return rows

    axes = np.broadcast_to(np.eye(3), (len(hips), 3, 3))
    joints = [Joint(STILL, None, axes[..., 2:], _SHIFT_SPREAD), Joint(0, hips, axes[..., :2], _TILT_SPREAD)]
    return Linkage(joints, step).solve(wishes)


def _into_place(flesh: Flesh, pose: Pose, supports: Supports, step: float) -> State | None:
    """Shift the body so that what carries it does not slip."""
    lows, held = lowest_points(flesh, pose), []
    on_floor = np.max([each.down for each in supports.parts.values()], 0)
    for name, each in supports.parts.items():
        if name in lows and each.still.any():
            errors = held_back(track(flesh, pose, name, lows[name], each.down), each.still)
            weights = (each.still * supports.carried / _TOLERANCE[name.partition(".")[0]]) ** 2
            held.append((errors, weights[:, None] * np.column_stack([np.ones((len(errors), 2)), 1 - on_floor])))
    if not held:
        return None

    def wishes(state: State) -> list[Rows]:
        moved = [(state.moved(0, errors), weights[state.frames]) for errors, weights in held]
        return [pulls(errors, errors, np.eye(3), weights, 0) for errors, weights in moved]

    slide = Joint(STILL, None, np.broadcast_to(np.eye(3), (len(on_floor), 3, 3)), _SHIFT_SPREAD)
    return Linkage([slide], step).solve(wishes)


def rest_body(
    flesh: Flesh, pose: Pose, supports: Supports, feet: dict[str, Array], rotations: Array, pelvis: Array, step: float
) -> Pose:
    """Change `rotations` and `pelvis` in place, and give the new pose. `feet` says when each is on the floor."""
    if state := _onto_floor(flesh, pose, supports, feet, step):
        rotations[state.frames] = state.turns[:, 1, None] @ rotations[state.frames]
        pelvis[state.frames] = state.moved(1, pelvis / flesh.unit) * flesh.unit
        pose = _moved(pose, state, 1)
    if supports.parts and (state := _into_place(flesh, pose, supports, step)):
        pelvis[state.frames] += state.shifts[:, 0] * flesh.unit
        pose = _moved(pose, state, 0)
    return pose
