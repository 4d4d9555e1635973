"""Closing a thumb on the fingertip that the performer's thumb met."""

import numpy as np

from ...arrays import Array
from ...geometry import X, Y, length, unit
from ...solve.motion import Motion
from ...solve.series import blur
from ...solve.skeleton import FINGERS, INDEX
from ...solve.smoothing import ramp
from ..posing.figure import Pose
from .flesh import PALM, TIPS, Flesh, performer_flesh
from .linkage import STILL, Joint, Linkage, Rows, State, pulls

_CLOSING = (0.025, 0.012)  # metres between the tips' skins, from open to pinching: a tracked pinch never quite shuts
_IN_A_FIST = (0.055, 0.07)  # metres from a fingertip to the middle of the palm, from tucked in to free
_SEEN = (0.1, 0.4)  # confidence over which a hand is more than a guess
_BLUR_S = 0.04
_SPREAD = 0.25  # radians at a knuckle, and half that at the next joint
_TOLERANCE = 0.0007  # metres


def find_pinches(motion: Motion, performer: Pose, side: str, step: float) -> Array:
    """T x 4 in 0..1: how far the thumb is closed on each finger."""
    seen = ramp(motion.confidence.get(f"hand.{side}", np.zeros(len(motion.times))), *_SEEN)[:, None]
    if not seen.any():
        return np.zeros((len(seen), len(FINGERS) - 1))
    hand = performer_flesh().hands[side]
    sites = hand.at(performer)
    thumb, tips = sites[:, TIPS][:, :1], sites[:, TIPS][:, 1:]
    gaps = length(tips - thumb) - 2 * hand.radii[-1]
    shut = ramp(gaps, *_CLOSING) * ramp(length(tips - sites[:, PALM, None]), *_IN_A_FIST)
    return blur(seen * shut * (gaps == gaps.min(1, keepdims=True)), _BLUR_S, step)


def close_pinches(flesh: Flesh, pose: Pose, shut: Array, side: str, rotations: Array, step: float) -> None:
    """Turn the fingers' `rotations` in place."""
    build, hand = flesh.build, flesh.hands[side]
    fingers = [k for k, finger in enumerate(FINGERS) if all(f"{finger}{j}.{side}" in build.places for j in "12")]
    fingers = [k for k in fingers if k == 0 or shut[:, k - 1].max() > 0.01]
    if len(fingers) < 2 or fingers[0]:
        return
    palm, joints = rotations[:, INDEX[f"hand.{side}"]], list[Joint]()
    for finger in fingers:
        for number in (1, 2):
            role = f"{FINGERS[finger]}{number}.{side}"
            axes = palm if finger == 0 else rotations[:, INDEX[role]] @ Y[:, None]
            pivot = pose.place(build.slots[role], build.places[role])
            joints.append(Joint(STILL if number == 1 else len(joints) - 1, pivot, axes, _SPREAD / number))
    tips, reach = hand.at(pose)[:, TIPS], 2 * hand.radii[-1]

    def wishes(state: State) -> list[Rows]:
        thumb, rows = state.moved(1, tips[:, 0]), []
        for place, finger in enumerate(fingers[1:], 1):
            share, link = shut[state.frames, finger - 1], 2 * place + 1
            before = length(tips[:, 0] - tips[:, finger])[state.frames]
            apart = thumb - state.moved(link, tips[:, finger])
            way = unit(apart + 1e-9 * X)
            errors = apart - way * (before + (reach - before) * share)[:, None]
            weights = (share * (share > 0.01))[:, None] / _TOLERANCE**2
            rows.append(pulls(thumb, errors, way[:, None], weights, 1, link))
        return rows

    if (state := Linkage(joints, step).solve(wishes)) is None:
        return
    for place, finger in enumerate(fingers):
        bones = state.frames[:, None], [INDEX[f"{FINGERS[finger]}{number}.{side}"] for number in "123"]
        rotations[bones] = state.turns[:, 2 * place + np.array([0, 1, 1])] @ rotations[bones]
