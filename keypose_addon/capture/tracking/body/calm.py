"""Where a body moves evenly, reading it fifteen times a second is as good as reading every frame."""

from dataclasses import fields

import numpy as np

from ....arrays import Array
from ... import figure
from ... import landmarks as lm
from ...data import Body

LONGEST_GAP_S = 0.075  # between two readings: over a longer one, the tracker's jitter would pass for movement
_MOST_BEND = 0.09  # reaches between a joint and where its last speed would take it; an eighth of that is the error
_JOINTS = [lm.NOSE, *lm.SHOULDER, *lm.ELBOW, *lm.WRIST, *lm.HIP, *lm.KNEE, *lm.ANKLE]
_SEEN = 0.3  # confidence; a joint with less is a guess, which wanders


def is_calm(points: Array, confidence: Array) -> bool:
    """From a body's points in pixels at three evenly spaced times, and their confidences."""
    bends = np.linalg.norm(np.diff(points[:, _JOINTS], 2, 0)[0], axis=1)
    return bool((bends * (confidence[:, _JOINTS].max(0) > _SEEN)).max() < _MOST_BEND * figure.reach(points[-1]))


def between(before: Body, after: Body, share: float) -> Body:
    first, last = ([getattr(body, field.name) for field in fields(Body)] for body in (before, after))
    return Body(*(start + (end - start) * np.float32(share) for start, end in zip(first, last, strict=True)))
