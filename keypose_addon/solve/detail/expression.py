"""Blendshapes and gaze as a character should play them."""

import numpy as np

from ...arrays import Array
from ...capture.data import Face
from ...capture.landmarks import BLENDSHAPES
from ...settings import Settings
from ..smoothing import ramp
from .features import Features
from .resting import RestingFace, resting_face
from .timing import Timing
from .view import View


def _shapes(*prefixes: str) -> list[int]:
    return [index for index, name in enumerate(BLENDSHAPES) if name.startswith(prefixes)]


_BLINKS, _MOUTH, _PARTING = _shapes("eyeBlink"), _shapes("mouth", "jaw"), _shapes("mouthLowerDown", "mouthUpperUp")
_ON_LIDS = _shapes("eyeSquint", "eyeWide")
(_JAW,), (_CLOSE,) = _shapes("jawOpen"), _shapes("mouthClose")
_LOOK_DOWN, _LOOK_IN, _LOOK_OUT, _LOOK_UP = (_shapes(f"eyeLook{way}") for way in ("Down", "In", "Out", "Up"))

_LEAST_FACE_PX = 56  # chin to forehead: in a smaller face an eye is under ten pixels wide
_READABLE = np.cos(np.radians((60, 45)))  # of the face's turn from the camera, over which expressions become clear
_MOUTH_READABLE = np.cos(np.radians((48, 38)))
_EASE_S = 0.8  # from the last expression to none
_LAG_S, _MOUTH_LAG_S, _GAZE_LAG_S = 0.045, 0.018, 0.03
_SHUT_SCORE = 0.68  # the landmarker's eyeBlink for a shut eye
_SHUTTING = (0.88, 0.36)  # shares of its resting opening over which an eye goes from open to shut
_LIDS_PX = (120, 85)  # chin to forehead, from lids that can be measured to those that cannot
_OPEN_PERCENTILE = 75  # eyes are open for at least this share of a performance
_CLEAR_RISE = (0.14, 0.3)  # of the score, from open to shut
_LID_JITTER = 0.08
_WINK = (0.25, 0.65)  # differences between the eyes over which a blink becomes a wink
_SEALED = (0.04, 0.015)  # lip gaps over which the lips meet
_JAW_PER_GAP, _GAP_BY_LIPS = 2.0, 0.03  # the landmarker misses a jaw that is half open, or seen from the side
# Radians for an iris that moves one eye width. Sideways it is an eye's width over its radius; lids hide some of a rise.
_GAZE_PER_WIDTH = np.array([2.5, 3.5])
FULL_LOOK = np.radians((35, 28))
"""The gaze, sideways and up or down, at which an eyeLook shape is 1."""


def face_trust(face: Face, features: Features) -> Array:
    """T: 0 where the face is unseen, too small or turned too far for its expression to be read."""
    facing = ramp(np.nan_to_num(face.rotation[:, 2, 2], nan=1.0), *_READABLE)
    readable = np.isfinite(face.blendshapes).all(1) & ~(features.height < _LEAST_FACE_PX)
    return np.nan_to_num(face.confidence) * readable * facing


def _blinks(scores: Array, features: Features, rest: RestingFace, usual: Array) -> Array:
    """T x 2. The score alone stops well short of 1, at a level that differs from face to face."""
    resting = rest.shapes[_BLINKS]
    by_score = (scores - resting) / np.maximum(_SHUT_SCORE - resting, 0.2)
    by_lids = (_SHUTTING[0] - features.openings / rest.openings) / (_SHUTTING[0] - _SHUTTING[1])
    blinks = np.clip((np.fmax(by_score, by_lids) - _LID_JITTER) / (1 - 2 * _LID_JITTER), 0, 1)
    # On a small face, blur and lashes look like shut lids, so there only a clear rise above the usual score counts.
    is_small = ramp(np.nan_to_num(features.height), *_LIDS_PX)[:, None] * usual.any()  # keypoint files have no scores
    blinks += (ramp(scores - usual, *_CLEAR_RISE) - blinks) * is_small
    # The landmarker lets each eye leak into the other, and reads a blink a little unevenly.
    wink = ramp(np.ptp(blinks, axis=1), *_WINK)[:, None]
    most = blinks.max(1, keepdims=True)
    together = blinks.mean(1, keepdims=True) * (1 - most) + most * most
    return together * (1 - wink) + blinks * (blinks == most) * wink


def _gaze(features: Features, rest: RestingFace, blinks: Array, trust: Array, timing: Timing) -> Array:
    """T x 2. Both eyes share it, so that they never cross; it holds still behind shut lids."""
    weights = ramp(blinks, 0.5, 0.1) * np.isfinite(features.irises).all(2)
    iris = (np.nan_to_num(features.irises) * weights[..., None]).sum(1) / np.maximum(weights.sum(1), 1e-9)[:, None]
    gaze = timing.follow("gaze", (iris - rest.iris) * _GAZE_PER_WIDTH, trust * weights.max(1), _GAZE_LAG_S)
    return np.clip(gaze, -FULL_LOOK, FULL_LOOK)


def _write_looks(shapes: Array, gaze: Array) -> None:
    leftward, upward = (gaze / FULL_LOOK).T[..., None]
    shapes[:, _LOOK_OUT], shapes[:, _LOOK_IN] = leftward * (1, -1), leftward * (-1, 1)
    shapes[:, _LOOK_UP], shapes[:, _LOOK_DOWN] = upward, -upward


def expression(face: Face, view: View, timing: Timing, settings: Settings) -> tuple[Array, Array, Array]:
    """A Motion's face and gaze, and T values for how much of the performer is in them."""
    features = Features.of(view.pixels(face.image))
    trust = face_trust(face, features)
    presence = timing.presence("face", trust, _EASE_S)
    if not presence.any():
        return np.zeros((len(trust), len(BLENDSHAPES))), np.zeros((len(trust), 2, 2)), presence
    scores = np.nan_to_num(face.blendshapes).astype(float)
    scores[:, _JAW] = np.fmax(scores[:, _JAW], (features.lip_gap - _GAP_BY_LIPS) * _JAW_PER_GAP)
    rest = resting_face(scores, features, trust, timing, settings)

    moved = np.clip((scores - rest.shapes) / (1 - rest.shapes), 0, 1)
    shapes = timing.follow("face", moved, trust, _LAG_S).copy()
    # A mouth that turns away seems to shut, so it keeps what was last seen well, unless it stays turned.
    clear = trust * ramp(np.nan_to_num(face.rotation[:, 2, 2], nan=1.0), *_MOUTH_READABLE)
    clear = np.where(timing.presence("clear mouth", clear, _EASE_S / 2) > 0, clear, trust)
    shapes[:, _MOUTH] = timing.follow("mouth", moved[:, _MOUTH], clear, _MOUTH_LAG_S)
    shapes = np.clip(shapes * settings.face_strength, 0, 1)

    # Lids and lips meet for a frame or two, so they are never smoothed, and a blink is not held into a gap.
    known, _ = timing.known("blink scores", scores[:, _BLINKS], trust)
    usual = np.percentile(known, _OPEN_PERCENTILE, 0) if len(known) else rest.shapes[_BLINKS]
    blinks = _blinks(scores[:, _BLINKS], features, rest, usual)
    shapes[:, _BLINKS] = timing.follow("blinks", blinks, trust, 0.0) * (settings.face_strength > 0)
    shapes[:, _BLINKS] *= timing.presence("blinks", trust, _EASE_S / 5)[:, None]
    shapes[:, _ON_LIDS] *= 1 - np.tile(shapes[:, _BLINKS], 2)
    sealed = np.nan_to_num(ramp(features.lip_gap, *_SEALED)) * (trust > 0)
    shapes[:, _CLOSE] = np.clip(shapes[:, _CLOSE], sealed * shapes[:, _JAW], shapes[:, _JAW])
    shapes[:, _PARTING] *= 1 - sealed[:, None]

    gaze = _gaze(features, rest, blinks, trust, timing) * min(settings.face_strength, 1)
    _write_looks(shapes, gaze)
    return np.clip(shapes, 0, 1) * presence[:, None], np.stack([gaze, gaze], 1) * presence[:, None, None], presence
