"""Raising an arm to a hand that the hand tracker holds and the pose has lost, as happens close to a webcam."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body, Hands
from ...capture.figure import middle
from ...geometry import Z, align, dot, from_rotvec, inverse, length, rotate, slerp, to_rotvec, unit
from ..aiming import SEEN
from ..lifting import trust
from ..skeleton import DIRECTIONS, INDEX, SIDES
from ..smoothing import ramp
from .fingers import MIDDLE_KNUCKLE
from .hands import EASE_S
from .timing import Timing
from .view import View

_BEFORE_SHOULDERS_M = (0.25, 0.5)  # where a raised hand can be; its size alone tells depth only roughly
_BEFORE_FACE_M = (0.12, 0.22), (0.42, 0.0)  # by how far beside the nose a hand appears: it must clear the face
_ASTRAY_M = (0.12, 0.25)  # between the two trackers' wrists, over which the pose's is disbelieved
_ELBOW = np.array([0.5, 0.2, -1])  # a left elbow points down, out and a little back
_LAG_S, _DEPTH_LAG_S, _SHARE_LAG_S = 0.04, 0.15, 0.25
_NEGLIGIBLE = 1e-3  # share of a change that is not worth working out
_EXTENSION = (0.3, 0.98)  # shoulder to wrist, in arm lengths


def pixels_per_metre(pixels: Array, world: Array) -> Array:
    """T: the picture's scale at some points; NaN where they were not seen."""
    return np.sqrt(pixels[..., :2].var(-2).sum(-1) / np.maximum(world[..., :2].var(-2).sum(-1), 1e-9))


def _from_shoulder(body: Body, hands: Hands, side: int, view: View, width: float, timing: Timing, seen: Array) -> Array:
    """T x 3 in the world: from the middle of the shoulders to the hand tracker's wrist."""
    shoulders = view.pixels(body.image[:, lm.SHOULDER])[..., :2]
    body_m = view.focal * width / np.maximum(length(shoulders[:, 0] - shoulders[:, 1]), 1)
    hand_m = view.focal / np.maximum(pixels_per_metre(view.pixels(hands.image[:, side]), hands.world[:, side]), 1)
    beside = length(view.rays(hands.image[:, side, MIDDLE_KNUCKLE]) - view.rays(body.image[:, lm.NOSE])) * body_m
    before = np.clip(np.fmax(body_m - hand_m, np.interp(beside, *_BEFORE_FACE_M)), *_BEFORE_SHOULDERS_M)
    before = np.nan_to_num(before)
    before = timing.follow(f"reach {side} depth", before[:, None], seen, _DEPTH_LAG_S)
    wrist = view.rays(hands.image[:, side, 0]) * np.fmin(hand_m, body_m)[:, None]
    across = wrist - view.rays(middle(body.image, lm.SHOULDER)) * body_m[:, None]
    return rotate(view.to_world, np.column_stack([across[:, :2], -before]))


def _same_way_round(turns: Array, share: Array, timing: Timing, name: str) -> Array:
    """Rotation vectors that do not change sides while partly applied, as the shortest way does near a half turn."""
    turns, others = turns.copy(), turns - 2 * np.pi * unit(turns)
    last = timing.carried.get(name, np.zeros(3))
    for frame in range(len(turns)):
        if _NEGLIGIBLE < share[frame] < 1 - _NEGLIGIBLE and length(others[frame] - last) < length(turns[frame] - last):
            turns[frame] = others[frame]
        last = timing.carried[name] = turns[frame]
    return turns


def reach(
    rotations: Array, offsets: Array, body: Body, hands: Hands, seen: Array, side: int, view: View, timing: Timing
) -> Array:
    """Set one arm in T x J x 3 x 3 rotations, in the frames that need it. Gives how much each frame was changed."""
    collar, upper, lower, hand = (INDEX[f"{n}.{SIDES[side]}"] for n in ("shoulder", "upper_arm", "forearm", "hand"))
    sure = trust(body)
    seen = seen * (sure[:, lm.SHOULDER].max(1) > SEEN[0])
    presence = timing.presence(f"reach {side}", seen, EASE_S)
    if presence.max() < _NEGLIGIBLE:
        return np.zeros(len(seen))
    scale = pixels_per_metre(view.pixels(hands.image[:, side]), hands.world[:, side])
    apart = length(view.pixels(hands.image[:, side, 0] - body.image[:, lm.WRIST[side]])[:, :2]) / np.maximum(scale, 1)
    lost = np.fmax(ramp(sure[:, lm.WRIST[side]], 0.8, SEEN[1]), ramp(apart, *_ASTRAY_M))
    share = timing.follow(f"reach {side} share", lost[:, None], seen, _SHARE_LAG_S)[:, 0]
    share = ramp(share, 0.1, 0.6) * presence
    if share.max() < _NEGLIGIBLE:
        return share

    half_width = offsets[collar, 0] + offsets[upper, 0]
    target = _from_shoulder(body, hands, side, view, 2 * abs(half_width), timing, seen)
    target = timing.follow(f"reach {side}", target, seen, _LAG_S) - rotations[:, collar, :, 0] * half_width
    first, second = length(offsets[lower]), length(offsets[hand])
    toward, span = unit(target), np.clip(length(target), *np.multiply(_EXTENSION, first + second))[:, None]
    pole = rotate(rotations[:, INDEX["chest"]], _ELBOW * (1 - 2 * side, 1, 1))
    outward = unit(pole - toward * dot(pole, toward)[:, None])
    along = (span**2 + first**2 - second**2) / (2 * span)
    elbow = toward * along + outward * np.sqrt(np.maximum(first**2 - along**2, 0))
    hinge = np.cross(outward, toward)
    arm = [align(DIRECTIONS[upper], Z * (2 * side - 1), bone, hinge) for bone in (elbow, toward * span - elbow)]
    bend = slerp(inverse(rotations[:, upper]) @ rotations[:, lower], inverse(arm[0]) @ arm[1], share)
    way = _same_way_round(to_rotvec(arm[0] @ inverse(rotations[:, upper])), share, timing, f"reach {side}")
    rotations[:, upper] = from_rotvec(way * share[:, None]) @ rotations[:, upper]
    rotations[:, lower] = rotations[:, upper] @ bend
    return share
