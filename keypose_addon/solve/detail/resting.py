"""The performer's resting face, which is taken out of every expression."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...capture.landmarks import BLENDSHAPES
from ...errors import KeyposeError
from ...settings import Settings
from .features import Features
from .timing import Timing

_USUAL_OPENING, _USUAL_IRIS_HEIGHT = 0.28, 0.085  # in eye widths
_LEAST_OPENING = 0.19  # eyes that are narrower all through a clip are being held shut
_MOST_IRIS_OFFSET = 0.03  # from the usual height: beyond it the performer is looking up or down
_RESTING_PERCENTILE = 25  # a face is at rest in any one shape for at least this share of a performance
_ENOUGH_S = 1.5  # of footage, before a held expression is taken to be the performer's own face
_NEAR_S = 0.1  # frames this near the chosen one are averaged with it
# Real faces rest with these shapes this high; any more is an expression that is held all through the clip.
_MOST_BY_PREFIX = {"eyeSquint": 0.65, "brow": 0.55, "eyeBlink": 0.35, "jaw": 0.08, "mouthSmile": 0.12, "": 0.25}
_MOST = np.array([next(v for k, v in _MOST_BY_PREFIX.items() if name.startswith(k)) for name in BLENDSHAPES])
_SHAPES = len(BLENDSHAPES)
_USUAL = np.array([*np.zeros(_SHAPES), _USUAL_OPENING, _USUAL_OPENING, 0, _USUAL_IRIS_HEIGHT])


@dataclass(frozen=True)
class RestingFace:
    shapes: Array  # 52
    openings: Array  # 2, as in Features
    iris: Array  # 2, as in Features, for both eyes together


def _found(rows: Array, seconds: float) -> Array:
    if not len(rows):
        return _USUAL
    sureness = np.clip(seconds / _ENOUGH_S, 0.3, 1)
    shapes = np.minimum(np.percentile(rows[:, :_SHAPES], _RESTING_PERCENTILE, 0), _MOST * sureness)
    # One opening for both eyes would hide a lazy lid, but an eye that winks all through must not pass for open.
    openings = np.percentile(rows[:, _SHAPES:-2], 60, 0)
    openings = np.maximum(openings, max(0.85 * openings.max(), _LEAST_OPENING))
    height = np.clip(np.median(rows[:, -1]) - _USUAL_IRIS_HEIGHT, -_MOST_IRIS_OFFSET, _MOST_IRIS_OFFSET)
    return np.array([*shapes, *openings, 0, _USUAL_IRIS_HEIGHT + height * sureness])


def _chosen(rows: Array, trust: Array, times: Array, time: float) -> Array:
    distance = np.abs(times - time)
    near = (trust > 0) & (distance <= np.clip(distance.min(), _NEAR_S, _ENOUGH_S / 3))
    if not near.any():
        span = f"{times[trust > 0][0]:.2f} and {times[trust > 0][-1]:.2f} s"
        raise KeyposeError("Rest Time", f"no face is seen at {time:g} s", f"Choose a moment with one, between {span}")
    return np.median(rows[near], 0)


def resting_face(shapes: Array, features: Features, trust: Array, timing: Timing, settings: Settings) -> RestingFace:
    rows = np.hstack([shapes, features.openings, features.irises.mean(1)])
    rows = np.where(np.isnan(rows), _USUAL, rows)
    rest = _found(*timing.known("face", rows, trust))
    if settings.face_rest == "frame":
        rest = _chosen(rows, trust, timing.times, settings.face_rest_time)
    elif settings.face_rest == "none":
        rest = np.concatenate([_USUAL[:_SHAPES], rest[_SHAPES:]])
    rest = timing.settle("face", rest)
    return RestingFace(np.minimum(rest[:_SHAPES], 0.9), np.maximum(rest[_SHAPES:-2], _LEAST_OPENING / 2), rest[-2:])
