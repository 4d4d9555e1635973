"""Finding where the performer's hands meet the body or each other."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from ...arrays import Array
from ...geometry import Z, angle_between, dot, inverse, length, rotate, unit
from ...solve.motion import Motion
from ...solve.series import blur
from ...solve.skeleton import DIRECTIONS, INDEX, SIDES
from ...solve.smoothing import ramp
from ..posing.easing import runs
from ..posing.figure import Pose
from .flesh import PALM, performer_flesh, performer_size
from .hull import Hull
from .volumes import HEAD, TRUNK

_PART_OF = dict.fromkeys(TRUNK, "trunk") | dict.fromkeys((*HEAD, "neck"), "head")
_PART_OF |= {f"{kind}.{side}": f"leg.{side}" for kind in ("thigh", "shin") for side in SIDES}
NEAR = 0.035  # metres: performers' girths differ by as much, so a smaller gap is a touch
DEPTH_NEAR = 0.1  # the same along a camera's line of sight
_DEPTH_RESTING = 0.24  # and for a hand that is seen to lie still on the body, which trackers put too far before it
_RESTING = (0.35, 0.15)  # m/s over the skin, from gesturing to lying still
_FACING = (0.2, 0.6)  # the palm must face the body
_GRAZING = 0.5  # cosine to the line of sight, below which skin is seen edge on
_HAND_REACH = 0.16  # metres from the middle of the palm, within which its sites are near anything
_BESIDE, _FAR = 1.5 * NEAR, 0.3  # metres: a site that is judged further off than the first counts as the second
_WAVERING = 0.07  # metres by which the depth of a touching hand wanders
_POINTING = 1.5  # metres of depth that a site is forgiven for each metre from the wrist
_OPPOSED = (0.3, 0.7)  # cosine between one palm and the back of the other
_PALM_ON_PALM, _FURTHEST_THROUGH = (0.1, 0.06), 0.1  # metres beside each other, and past each other
_NEGLIGIBLE = 0.01
_SPEED_BLUR_S = 0.05  # over which a bounce averages to a standstill, and a passing hand does not
_PASSING = 0.7  # m/s over the skin, beyond which a hand is going by
_CLAP_PASSING = 1.1  # both hands move
_SETTLED = 0.2  # m/s at which a gap opens or closes once the hand has landed
_DOUBTFUL_S = 0.2  # a touch that only the doubt of depth allows must last this long
_BREAK_S = 0.1  # a shorter break in a touch is noise
_SOFTNESS = 0.008  # metres: the parts of a hand that are this much further off than the nearest share the touch
_SHARE_BLUR_S = 0.06
_HANGING, _SLACK_ELBOW = np.radians([28, 65])  # an arm this near to vertical, and bent less, just hangs beside the leg
_SEEN = 0.3  # confidence below which a limb is only resting where the solver put it


@dataclass(frozen=True)
class Touch:
    """One hand on the body, in F frames."""

    frames: Array
    sites: Array  # F x S shares of the hand's sites
    shares: dict[str, Array]  # F for each volume that takes part
    spots: dict[str, Array]  # F x 3 in each one's chart


@dataclass(frozen=True)
class Clasp:
    """The hands on each other, in F frames."""

    frames: Array
    sites: tuple[Array, Array]  # F x S shares, left and right
    way: Array  # F x 3 from the right one's sites to the left one's, in their radii together


def _sight(motion: Motion, points: Array) -> Array | None:
    """T x 3 directions along which points of the performer's pose are doubtful, if they are."""
    if motion.camera is None or motion.knows_depth:
        return None
    return unit(points - motion.camera.at(motion.times)[1] / performer_size(motion))


def _seen(motion: Motion, part: str) -> Array:
    return motion.confidence.get(part, np.zeros(len(motion.times))) > _SEEN


def rate_of(values: Array, step: float) -> Array:
    return np.gradient(blur(values, _SPEED_BLUR_S, step), step, axis=0) if len(values) > 1 else np.zeros_like(values)


def _landed(near: Array, gaps: Array, step: float) -> Array:
    """The frames of `near` from landing to leaving; of a bounce, the closest one."""
    padded = np.pad(gaps, 1, mode="edge")
    closest = (gaps <= padded[:-2]) & (gaps <= padded[2:])
    landed = near & ((np.abs(rate_of(gaps, step)) < _SETTLED) | closest | (gaps < 0))
    for run in runs(near):
        if landed[run].any():
            for pause in runs(~landed[run]):
                inside = pause.start > 0 and pause.stop < run.stop - run.start
                landed[run][pause] = inside and (pause.stop - pause.start) * step <= _BREAK_S
    return landed


def _shares(gaps: Array, during: Array, step: float) -> Array:
    """T x ...: how much each candidate has of the touch, changing smoothly while it lasts."""
    flat = gaps.reshape(len(gaps), -1)
    shares = np.exp((flat.min(1, keepdims=True) - flat) / _SOFTNESS)
    shares = blur(shares / shares.sum(1, keepdims=True) * during[:, None], _SHARE_BLUR_S, step)[during]
    return (shares / shares.sum(1, keepdims=True)).reshape(-1, *gaps.shape[1:])


def _hangs(motion: Motion, side: str, step: float) -> Array:
    bones = [INDEX[f"{kind}.{side}"] for kind in ("upper_arm", "forearm", "thigh")]
    ways = rotate(motion.rotations[:, bones], DIRECTIONS[bones])
    steepest = np.maximum(angle_between(ways[:, 0] + ways[:, 1], -Z), angle_between(ways[:, 2], -Z))
    hangs = (steepest < _HANGING) & (angle_between(ways[:, 0], ways[:, 1]) < _SLACK_ELBOW)
    return maximum_filter1d(hangs, 2 * round(_BREAK_S / step) + 1)


def _depth_allowed(motion: Motion, side: str, name: str, facing: Array, speeds: Array) -> Array:
    """Metres along the line of sight that a hand may seem to be off a volume which it touches.

    `facing` is the cosine between its palm and the way to the skin.
    """
    # Hands are as often held still before a face as on it.
    lies_on = ramp(facing, *_FACING) * ramp(speeds, *_RESTING) * (_PART_OF[name] != "head")
    return DEPTH_NEAR + (_DEPTH_RESTING - DEPTH_NEAR) * lies_on * motion.confidence.get(f"hand.{side}", 0 * speeds)


def _to_skin(
    hull: Hull, points: Array, radii: Array, lines: Array | None, allowed: Array
) -> tuple[Array, Array, Array]:
    """For N balls: the gap as it is judged, the length of the likeliest way to the skin, and where that ends."""
    distances, normals = hull.gaps(points)
    gaps, spots = distances - radii, points - normals * distances[:, None]
    judged, lengths = gaps.copy(), gaps.copy()
    if lines is None or not len(off := np.flatnonzero(gaps > 0)):
        return judged, lengths, spots
    points, radii, lines, allowed, rest, normals = (
        each[off] for each in (points, radii, lines, allowed, gaps, normals)
    )
    slide = np.zeros(len(off))
    for _ in range(2):  # along the line of sight, as far as the skin faces it
        slope = dot(normals, lines)
        slide = (slide + rest * slope / np.maximum(slope**2, _GRAZING**2)).clip(-allowed, allowed)
        distances, normals = hull.gaps(slid := points - lines * slide[:, None])
        rest = distances - radii
    better = (found := np.hypot(rest.clip(0), slide * NEAR / allowed)) < gaps[off]
    at = off[better]
    judged[at], lengths[at] = found[better], np.hypot(rest.clip(0), slide)[better]
    spots[at] = (slid - normals * distances[:, None])[better]
    return judged, lengths, spots


def _believed(judged: Array, gaps: Array, step: float) -> Array:
    """The frames of footage in which a hand touches: for long enough, and about as close as it ever comes."""
    near = judged < _BESIDE
    for run in runs(near):
        sure = judged[run] < NEAR
        if sure.sum() * step < _DOUBTFUL_S and len(near) > 1:
            near[run] = sure & (np.abs(gaps[run]) < NEAR / 2) & (sure.sum() * step >= _BREAK_S)
        else:
            near[run] = sure.any() & (gaps[run] < max(np.percentile(gaps[run], 25), 0) + _WAVERING)
    return near


def find_touch(motion: Motion, pose: Pose, side: str, step: float) -> Touch | None:
    """`pose` is the performer's."""
    flesh, count = performer_flesh(), len(motion.times)
    free = _seen(motion, f"arm.{side}") & ~_hangs(motion, side, step)
    names = [name for name, part in _PART_OF.items() if part in motion.confidence]
    if not free.any() or not names:
        return None
    hand = flesh.hands[side]
    sites, palm = hand.at(pose), -motion.rotations[:, INDEX[f"hand.{side}"], :, 2]
    sight = _sight(motion, sites[:, PALM])
    judged, gaps = np.full((2, count, len(names), len(hand.radii)), _FAR)
    spots = np.zeros((*gaps.shape, 3))
    for number, name in enumerate(names):
        hull, slot = flesh.volumes[name].hull, flesh.volumes[name].slot
        turns, shifts = pose.turns[:, slot], pose.shifts[:, slot]
        middle = rotate(inverse(turns), sites[:, PALM] - shifts)
        speeds, allowed = length(rate_of(middle, step)), np.full(count, NEAR)
        if sight is not None:
            facing = dot(palm, unit(pose.place(slot, hull.middle) - sites[:, PALM]))
            allowed = _depth_allowed(motion, side, name, facing, speeds)
        may = free & (speeds < _PASSING) & (_seen(motion, _PART_OF[name]) | (name in TRUNK))
        if not len(close := np.flatnonzero(may & (hull.box_distance(middle) < allowed + _HAND_REACH))):
            continue
        own = (sites[close] - shifts[close, None]) @ turns[close]
        rows, which = np.nonzero(hull.box_distance(own) < allowed[close, None] + NEAR)
        at = close[rows], number, which
        lines = None if sight is None else rotate(inverse(turns), sight)[at[0]]
        judged[at], gaps[at], spots[at] = _to_skin(hull, own[rows, which], hand.radii[which], lines, allowed[at[0]])
    gaps[judged > _BESIDE] = _FAR
    least = judged.min((1, 2))
    near = least < NEAR if sight is None else _believed(least, gaps.min((1, 2)), step)
    if not (during := _landed(near, least, step)).any():
        return None
    if sight is not None:
        # Depth cannot say which part of the hand gets there first. Before a face, it is the finger that points.
        on_head = np.isin(names, HEAD)[:, None] & (judged < NEAR)
        reach = length(sites - sites[:, :1])[:, None]
        gaps = np.where(on_head, gaps - _FAR - _POINTING * reach, gaps)
    shares = _shares(gaps, during, step)
    volumes, charted = {}, {}
    for number, name in enumerate(names):
        if shares[:, number].sum(1).max() > _NEGLIGIBLE:
            known = shares[:, number] * (gaps[during, number] < _FAR)
            spot = (spots[during, number] * known[..., None]).sum(1) / np.maximum(known.sum(1), 1e-30)[:, None]
            volumes[name], charted[name] = known.sum(1), flesh.volumes[name].chart.coordinates(spot)
    return Touch(np.flatnonzero(during), shares.sum(1), volumes, charted)


def find_clasp(motion: Motion, pose: Pose, step: float) -> Clasp | None:
    hands = [performer_flesh().hands[side] for side in SIDES]
    left, right = (hand.at(pose) for hand in hands)
    between, radii = left[:, PALM] - right[:, PALM], hands[0].radii[:, None] + hands[1].radii
    may = _seen(motion, "arm.L") & _seen(motion, "arm.R") & (length(between) < 2 * _HAND_REACH + DEPTH_NEAR)
    if not may.any():
        return None
    # Palms that face each other and have gone through are put back on their own sides.
    backs = motion.rotations[:, [INDEX[f"hand.{side}"] for side in SIDES]][..., 2]
    axis = unit(backs[:, 0] - backs[:, 1])
    through = (radii[PALM, PALM] - dot(between, axis)).clip(0)
    through *= through < _FURTHEST_THROUGH
    through *= ramp(-dot(backs[:, 0], backs[:, 1]), *_OPPOSED) * ramp(length(np.cross(between, axis)), *_PALM_ON_PALM)
    left = left + (through[:, None] * axis)[:, None]
    sight = _sight(motion, left[:, PALM])
    sight = np.zeros_like(between) if sight is None else sight
    apart, line = left[may, :, None] - right[may, None], sight[may, None, None]
    depths = dot(apart, line)
    across = apart - depths[..., None] * line
    # As much of the depth as the two sites can take up while they touch is believed, and the rest is doubtful.
    room = np.sqrt(np.maximum(radii**2 - dot(across, across), 0))
    believed = depths.clip(-room, room)
    closed = across + believed[..., None] * line
    gaps = np.full((len(may), *radii.shape), _FAR)
    beside = length(closed) - radii
    gaps[may] = np.minimum(beside, 0) + np.hypot(beside.clip(0), (depths - believed) * NEAR / DEPTH_NEAR)
    least = gaps.min((1, 2))
    during = _landed((least < NEAR) & (length(rate_of(between, step)) < _CLAP_PASSING), least, step)
    if not during.any():
        return None
    shares = _shares(gaps, during, step)
    ways = closed[during[may]] / np.maximum(length(closed[during[may]]), radii)[..., None]
    return Clasp(np.flatnonzero(during), (shares.sum(2), shares.sum(1)), (ways * shares[..., None]).sum((1, 2)))
