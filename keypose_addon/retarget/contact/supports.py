"""Finding what carries the performer besides the feet: hands, elbows, knees, seat, back and head."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import Z, length, rotate
from ...solve.motion import Motion
from ...solve.series import blur
from ...solve.skeleton import INDEX, SIDES
from ...solve.smoothing import ramp
from ..posing.easing import runs
from ..posing.figure import Pose
from .flesh import MIDDLE_BALL, PALM, Flesh, performer_flesh
from .touches import rate_of
from .volumes import HEAD, TRUNK

_ROLLING = {"seat": TRUNK[:1], "back": TRUNK[1:], "head": HEAD}  # and their volumes
_MIDDLES = {"elbow": "upper_arm", "knee": "thigh"}
HANDS = tuple(f"hand.{side}" for side in SIDES)
_PARTS = {"seat": "trunk", "back": "trunk", "head": "head"} | {
    f"{kind}.{side}": f"{part}.{side}"
    for kind, part in (("hand", "arm"), ("elbow", "arm"), ("knee", "leg"))
    for side in SIDES
}
_DOWN = (0.035, 0.06)  # metres above the floor that count as on it: in a recording, and in footage
_STILL = (0.15, 0.25)  # m/s, likewise
_SEATED_STILL = 0.5  # share of that speed: a seat is not mistaken for the bottom of a squat
_SHORTEST_S, _SHORTEST_RAISED_S, _SHORTEST_SEATED_S = 0.1, 0.2, 0.6  # nothing is still for so long at a jump's top
_THIGH_LEVEL = 0.7  # sine of the steepest that a seated thigh slopes
_LEANED_ON = (0.12, 0.35)  # a shoulder moves by these metres and its hand by under this share of that
_FURTHEST = 0.12  # metres that a support is held from where the Motion has it; beyond that it really slides
_SHARED_SKIN = 0.35  # the weight that the other bone commonly has there
_LYING_CHEST = 0.2  # metres that the middle of the chest is above the floor at most, even on one side
_WRIST = 0.03  # metres from the wrist to the floor under a flat hand
_HANDOVER_S = 0.1  # over which the weight passes between the feet and the rest


@dataclass(frozen=True)
class Support:
    down: Array  # T in 0..1: how surely it lies on the floor
    height: Array  # T metres that it is to have above the floor then
    still: Array  # T: whether it stays in place, on the floor or off it


@dataclass(frozen=True)
class Supports:
    parts: dict[str, Support]  # only those that ever rest on something
    carried: Array  # T in 0..1: how far they, and not the feet alone, set the body's height


def _heights(pose: Pose, slot: int, points: Array) -> Array:
    return pose.turns[:, slot, 2] @ points.T + pose.shifts[:, slot, 2:]


def _seat_height(flesh: Flesh, pose: Pose) -> Array:
    """Of the hips and the upper half of the thighs. Around the hip joints, skin follows both."""
    hips = flesh.volumes[TRUNK[0]]
    thighs = [flesh.volumes[role] for side in SIDES if (role := f"thigh.{side}") in flesh.volumes]
    lows = []
    for own, others in ((hips, thighs), *((thigh, [hips]) for thigh in thighs)):
        level = own.chart.coordinates(own.hull.corners)[:, 2]
        corners, level = own.hull.corners[level > -0.5], level[level > -0.5]
        heights = _heights(pose, own.slot, corners)
        if others:
            shared = _SHARED_SKIN * (ramp(level, 0.05, -0.1) if own is hips else ramp(level, -0.3, 0))
            heights += shared * (np.mean([_heights(pose, each.slot, corners) for each in others], 0) - heights)
        lows.append(heights.min(1, initial=np.inf))
    return np.min(lows, 0)


def lowest_points(flesh: Flesh, pose: Pose) -> dict[str, Array]:
    """T x 3 for each support that the body has: under its middle, at the height of its lowest skin."""
    found = {}
    for name, own in _ROLLING.items():
        if volumes := [flesh.volumes[each] for each in own if each in flesh.volumes]:
            lows = [_heights(pose, each.slot, each.hull.corners).min(1) for each in volumes]
            found[name] = pose.place(volumes[-1].slot, volumes[-1].hull.middle)
            found[name][:, 2] = _seat_height(flesh, pose) if name == "seat" else np.min(lows, 0)
    for side in SIDES:
        for kind, upper in _MIDDLES.items():
            if limb := flesh.limbs.get(f"{upper}.{side}"):
                centre = pose.place(limb.balls.slots[MIDDLE_BALL], limb.balls.centres[MIDDLE_BALL])
                found[f"{kind}.{side}"] = centre - limb.firm_radii[MIDDLE_BALL] * Z
        if hand := flesh.hands.get(side):
            end = flesh.limbs[f"upper_arm.{side}"].end
            lows = (pose.turns[:, end.slots, 2] * end.centres).sum(2) + pose.shifts[:, end.slots, 2] - end.radii
            found[f"hand.{side}"] = pose.place(hand.slots[PALM], hand.centres[PALM])
            found[f"hand.{side}"][:, 2] = lows.min(1)
    return found


def track(flesh: Flesh, pose: Pose, name: str, lowest: Array, down: Array) -> Array:
    """T x 3: a path that stands still while the support does not slip. A seat or a back may roll on the floor."""
    kind, _, side = name.partition(".")
    if kind == "hand":
        return pose.place(flesh.hands[side].slots[PALM], flesh.hands[side].centres[PALM])
    if kind in _MIDDLES:
        return lowest
    volume = [flesh.volumes[each] for each in _ROLLING[name] if each in flesh.volumes][-1]
    middle = pose.place(volume.slot, flesh.build.places["hips"] if name == "seat" else volume.hull.middle)
    turns, lever = pose.turns[:, volume.slot], np.outer((lowest - middle)[:, 2] * down, Z)[:-1]
    rolled = rotate(turns[1:] @ turns[:-1].swapaxes(1, 2), lever) - lever
    return middle + np.vstack([np.zeros(3), np.cumsum(rolled * (1, 1, 0), 0)])


def held_back(path: Array, still: Array) -> Array:
    """T x 3: how far the path is from the one spot of each stretch in which it is still."""
    errors = np.zeros_like(path)
    for run in runs(still):
        away = path[run] - path[run].mean(0)
        errors[run] = away / np.maximum(length(away) / _FURTHEST, 1)[:, None]
    return errors


def _lasting(flags: Array, seconds: float, step: float) -> Array:
    flags = flags.copy()
    for run in runs(flags):
        flags[run] = (run.stop - run.start) * step >= seconds
    return flags


def _holds(still: Array, hand: Array, shoulder: Array, afloat: Array, step: float) -> Array:
    """When a still hand off the floor has hold of something: nothing else carries the body, or that moves about it."""
    holds = _lasting(still, _SHORTEST_RAISED_S, step)
    for run in runs(holds):
        own, above = (float(length(np.ptp(path[run], axis=0))) for path in (hand, shoulder))
        holds[run] = afloat[run].sum() * step >= _SHORTEST_S or (above > _LEANED_ON[0] and own < _LEANED_ON[1] * above)
    return holds


def find_supports(motion: Motion, pose: Pose, step: float) -> Supports:
    """`pose` is the performer's. The Motion must have contacts."""
    assert motion.contacts is not None
    flesh, filmed = performer_flesh(), motion.camera is not None
    near, slow = _DOWN[filmed], _STILL[filmed]
    lows = {name: low for name, low in lowest_points(flesh, pose).items() if _PARTS[name] in motion.confidence}
    found, paths, speeds = {}, {}, {}
    for name, low in lows.items():
        height = low[:, 2]
        if name in HANDS:  # a hand that was not seen may stick out in any way
            height = np.minimum(height, pose.place(INDEX[name], flesh.build.places[name])[:, 2] - _WRIST)
        if name == "back":  # a belly comes near the floor in any seated stoop
            chest = flesh.volumes[TRUNK[-1]]
            height = np.maximum(height, pose.place(chest.slot, chest.hull.middle)[:, 2] - _LYING_CHEST)
        down = ramp(height, 2 * near, near)
        paths[name] = track(flesh, pose, name, low, down)
        speeds[name] = length(rate_of(paths[name], step))
        if _PARTS[name].startswith("arm"):  # one that sweeps by carries nothing
            down = down * ramp(speeds[name], 4 * slow, 2 * slow)
        still = _lasting((speeds[name] < slow) & (height < 1.5 * near), _SHORTEST_S, step)
        found[name] = Support(down, height.clip(0) * ramp(height, near, 2 * near) * ~still, still)

    carried = np.max([np.maximum(each.down, each.still) for each in found.values()], 0)
    planted = motion.contacts.max((1, 2))
    if "seat" in found:
        thighs = motion.rotations[:, [INDEX[f"thigh.{side}"] for side in SIDES], 2, 2]
        sits = (thighs.max(1) < _THIGH_LEVEL) & (speeds["seat"] < _SEATED_STILL * slow) & (carried < 0.5)
        found["seat"].still[:] |= (sits := _lasting(sits, _SHORTEST_SEATED_S, step))
        carried = np.maximum(carried, sits)
    afloat = np.maximum(carried, planted) < 0.5
    for name in (name for name in HANDS if name in found):
        upper = name.replace("hand", "upper_arm")
        still = (speeds[name] < slow) & (motion.confidence[_PARTS[name]] > 0) & ~found[name].still
        holds = _holds(still, paths[name], pose.place(INDEX[upper], flesh.build.places[upper]), afloat, step)
        found[name].still[:] |= holds
        carried = np.maximum(carried, holds * (1 - planted))
    used = {name: each for name, each in found.items() if each.down.any() or each.still.any()}
    return Supports(used, blur(carried, _HANDOVER_S, step))
