"""Which of the solver's points and numbers belong to each limb, and which frames to a range."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...settings.corrections import JOINTS, PARTS, Range
from ..fit.model import FREEDOMS, LANDMARKS, POINT, ROOT
from ..learned.body_inputs import BONES

_CHAINS = {"arm": (lm.SHOULDER, lm.ELBOW, lm.WRIST), "leg": (lm.HIP, lm.KNEE, lm.ANKLE, lm.HEEL, lm.TOE)}
_BONES = {"arm": ("shoulder", "upper_arm", "forearm"), "leg": ("thigh", "shin", "foot")}
_SIDED = [(kind, k, f"{kind}.{side}") for kind in _CHAINS for k, side in enumerate("LR")]

CHAINS = {limb: [POINT[pair[k]] for pair in _CHAINS[kind]] for kind, k, limb in _SIDED}
"""Each limb's points, from its shoulder or hip on."""
LIMB_OF = {point: limb for limb, chain in CHAINS.items() for point in chain}
NUMBERS = {
    limb: [ROOT + n for n, each in enumerate(FREEDOMS) if each.joints[0] in [b + limb[-2:] for b in _BONES[kind]]]
    for kind, _, limb in _SIDED
}
"""Each limb's angles among a frame's numbers."""
HANDS = {POINT[lm.WRIST[k]]: [lm.PINKY[k], lm.INDEX[k], lm.THUMB[k]] for k in range(2)}
"""The landmarks that go wherever each wrist does."""
assert len(JOINTS) == len(LANDMARKS)


def points_of(part: str) -> list[int]:
    """Without the shoulders and hips, which belong to the whole body."""
    return [point for limb in PARTS[part] for point in CHAINS[limb][part != "body" :]]


def landmarks_of(points: list[int]) -> list[int]:
    return [mark for point in points for mark in (LANDMARKS[point], *HANDS.get(point, ()))]


def bones_to(points: list[int]) -> list[int]:
    """Those of the model's bones that end at one of the points."""
    return [bone for bone, (_, end) in enumerate(BONES) if POINT[end] in points]


def frames_of(span: Range, times: Array) -> slice:
    """From the frame nearest to its start to that nearest to its end."""
    first, last = (int(np.abs(times - time).argmin()) for time in (span.start, span.end))
    return slice(first, last + 1)
