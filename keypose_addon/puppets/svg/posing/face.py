"""From a performer's face points to a drawn face's."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Array
from ....geometry import frame, heading, length
from ....solve.smoothing import ramp
from ...flat import as_complex
from ..joints import FACE, LEAST_OPENING, SIDES, lid_moves, lids

_AT = {name: index for index, name in enumerate(FACE)}
_CALM = 0.25  # of summed blendshapes: a frame this much more active counts e times less toward the neutral face
_SHUT = 0.4  # of an eye's usual opening: the tracker's lids come no closer than this in a blink
_MOST_OPENING = 1.25  # of a drawn eye's
_WINK = (0.3, 0.7)  # difference between the eyes' openings over which it goes from noise to a wink
_FLUTTER = 0.35  # of an eye's opening: smaller changes are damped, or large drawn eyes would shimmer
_PUCKER = 0.5  # of the mouth's narrowing: curves keep their handles' lengths, so more would pinch a drawn mouth
_MOST_TURN = np.radians(35)  # of the head, beyond which features would slide off a drawn face
_MOST_NOD = np.radians(20)


def _named(*words: str) -> list[int]:
    return [index for index, name in enumerate(FACE) if any(word in name for word in words)]


_LEFT, _RIGHT = ([_AT[side + name] for name in ("Jaw2", "Jaw3", "Top1")] for side in SIDES)
_BRIDGE = _named("nose0", "nose1", "Eye0", "Eye3")  # these keep still in any expression
_MOUTH, _BROWS = _named("Lip", "Mouth"), _named("Brow")
_CHIN = _named("jawMid", "Jaw5", "Jaw6", "Jaw7")
_INNER_LIPS = [(_AT["upperLipBottomMid"], _AT["lowerLipTopMid"])] + [
    (_AT[f"{side}UpperLipBottom1"], _AT[f"{side}LowerLipTop0"]) for side in SIDES
]
# How far each point stands out from the head's outline, in face widths: a turn slides it by that times the sine.
_RELIEF = np.zeros(len(FACE))
_RELIEF[_named("Eye", "Brow") + _MOUTH] = 0.17
_RELIEF[_named("nose", "Nose")] = 0.21
_RELIEF[_CHIN] = 0.03


def width_of(face: Array) -> Array:
    """Of ... x FACE complex points."""
    return abs(face[..., _LEFT].mean(-1) - face[..., _RIGHT].mean(-1))


def centre_of(face: Array) -> Array:
    """Midway between the ears."""
    return face[..., [_AT["leftJaw2"], _AT["rightJaw2"]]].mean(-1)


@dataclass(frozen=True)
class Head:
    shape: Array  # T x FACE complex: as seen from straight ahead, in face widths from the bridge of the nose
    width: Array  # T, in pixels
    roll: Array  # T radians, anticlockwise
    turn: Array  # T radians, toward the viewer's right
    nod: Array  # T radians, upward


def measure(face: Array) -> Head:
    """From T x FACE x 3 points; NaN stays NaN."""
    across = face[:, _LEFT].mean(1) - face[:, _RIGHT].mean(1)
    up = face[:, _AT["topMid"]] - face[:, _named("Nose0")].mean(1)
    missing = np.where(length(across) > 0, 0, np.nan)
    axes = frame(np.nan_to_num(across, nan=1), np.nan_to_num(up, nan=-1) + np.array([0, 1e-9, 0]))
    width = length(across) + missing
    shape = (face - face[:, _BRIDGE].mean(1, keepdims=True)) @ axes / width[:, None, None]
    roll = heading(axes)
    turn, nod = np.arcsin(np.clip(-axes[:, 2, :2], -1, 1)).T
    return Head(as_complex(shape), width, roll + missing, turn + missing, nod + missing)


class Neutral:
    """The performer's face at rest: the mean of what was seen so far, in which calm frames count for far more."""

    def __init__(self) -> None:
        self._shapes, self._weight = np.zeros(len(FACE), complex), 0.0
        self._nods, self._count = 0.0, 0

    def learn(self, head: Head, activity: Array) -> None:
        seen = np.isfinite(head.width)
        weights = np.exp(-activity[seen].astype(float) / _CALM) * np.cos(head.turn[seen]) ** 8
        self._shapes, self._weight = self._shapes + weights @ head.shape[seen], self._weight + weights.sum()
        self._nods, self._count = self._nods + head.nod[seen].sum(), self._count + seen.sum()

    @property
    def nod(self) -> float:
        """A webcam is rarely at eye level."""
        return self._nods / max(self._count, 1)

    @property
    def shape(self) -> Array:
        """With the lips closed, even if they never were."""
        if not self._weight:
            return np.full(len(FACE), np.nan, complex)
        shape = self._shapes / self._weight
        gaps = [(shape[upper] - shape[lower]).imag for upper, lower in _INNER_LIPS]
        shape[_named("owerLip") + _CHIN] += 1j * max(np.mean(gaps), 0)
        return shape


def expression(head: Head, neutral: Neutral, drawn: Array, gain: float) -> Array:
    """T x FACE: how far the drawn points move. Each feature moves in proportion to its own drawn size."""
    usual = neutral.shape
    moved, width = (head.shape - usual) * gain, width_of(drawn)
    mouth_drawn, mouth_usual = (abs(np.diff(face[_named("MouthCorner")]))[0] for face in (drawn, usual))
    offsets = np.zeros_like(moved)
    offsets[:, _BROWS + _CHIN] = moved[:, _BROWS + _CHIN] * width
    offsets[:, _MOUTH] = moved[:, _MOUTH] * mouth_drawn / mouth_usual
    outward = np.array([FACE[index].startswith("left") - FACE[index].startswith("right") for index in _MOUTH])
    offsets[:, _MOUTH] -= np.minimum(offsets[:, _MOUTH].real * outward, 0) * outward * (1 - _PUCKER)
    for upper, lower in _INNER_LIPS:  # the lips meet, and never pass
        crossed = (offsets[:, lower] - offsets[:, upper]).imag - max((drawn[upper] - drawn[lower]).imag, 0)
        offsets[:, lower] -= 1j * np.maximum(crossed, 0)
    for side, opening in zip(SIDES, _openings(head.shape, usual, gain), strict=True):
        for joint, move in lid_moves(dict(zip(FACE, drawn, strict=True)), side, opening).items():
            offsets[:, _AT[joint]] = move
    return offsets


def _gaps(face: Array) -> Array:
    """2 x ...: between each eye's lids, from ... x FACE complex points."""
    pairs = ([_named(*lid) for lid in lids(side)] for side in SIDES)
    return np.array([(face[..., upper] - face[..., lower]).mean(-1).imag for upper, lower in pairs])


def blinks(drawn: Array, offsets: Array) -> dict[str, Array]:
    """T for each side: how far these offsets shut the eye, from 0 to 1."""
    shut = -_gaps(offsets) / np.maximum(_gaps(drawn), 1e-9)[:, None] / (1 - LEAST_OPENING)
    return dict(zip(SIDES, shut.clip(0, 1), strict=True))


def _openings(shape: Array, usual: Array, gain: float) -> Array:
    """2 x T: how open each eye is, where 1 is as drawn."""
    now, rest = _gaps(shape), _gaps(usual)
    change = gain * (now / np.maximum(rest, 1e-3)[:, None] - 1) / (1 - _SHUT)
    change = change.mean(0) + (change - change.mean(0)) * ramp(abs(change[0] - change[1]), *_WINK)
    return np.clip(1 + change * ramp(abs(change), 0, _FLUTTER), LEAST_OPENING, _MOST_OPENING)


def parallax(drawn: Array, turn: Array, nod: Array) -> Array:
    """T x FACE: how far the drawn points slide when the head turns or nods."""
    turn, nod = _MOST_TURN * np.tanh(turn / _MOST_TURN), _MOST_NOD * np.tanh(nod / _MOST_NOD)
    narrowing = np.outer(np.cos(turn) - 1, (drawn - centre_of(drawn)).real * (_RELIEF > 0.1))
    return np.outer(np.sin(turn) + 1j * np.sin(nod), _RELIEF * width_of(drawn)) + narrowing
