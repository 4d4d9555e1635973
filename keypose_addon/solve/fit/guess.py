"""A first guess at depths for landmarks that come with none, from how foreshortened each bone is."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.figure import middle
from ...geometry import length
from ..skeleton import INDEX, OFFSETS
from ..smoothing import ramp

_SHOULDER_WIDTH_M = 0.32  # between landmarks, for a trunk of the usual length
_SURE_SIDEWAYS_M = 0.08  # nose and toes this far to one side show which way a body faces
_FORESHORTENED = 0.85  # a bone shorter than this share of its length is taken to point in depth
# Each bone, the joint that ends it, and whether a foreshortened one more often points ahead of the body or behind.
_BONES = (
    (lm.SHOULDER, lm.ELBOW, "forearm.L", 0.5),
    (lm.ELBOW, lm.WRIST, "hand.L", 1),
    (lm.HIP, lm.KNEE, "shin.L", 1),
    (lm.KNEE, lm.ANKLE, "foot.L", -1),
)
_FOOT_M, _NOSE_M = 0.17, 0.1  # toes ahead of the heel, and the nose ahead of the ears


def guess_depths(flat: Array) -> Array:
    """T x 33 metres away from the camera, for T x 33 x 2 points in metres with x right. NaN points are allowed."""
    across = flat[:, lm.SHOULDER[0], 0] - flat[:, lm.SHOULDER[1], 0]
    nose = (flat[:, lm.NOSE] - middle(flat, lm.SHOULDER))[:, 0]
    toes = (middle(flat, lm.TOE) - middle(flat, lm.HEEL))[:, 0]
    rightward = 2 * ramp(np.nan_to_num(nose) + np.nan_to_num(toes), -_SURE_SIDEWAYS_M, _SURE_SIDEWAYS_M) - 1
    toward_camera = np.clip(np.nan_to_num(across) / _SHOULDER_WIDTH_M, -1, 1)
    left_away = rightward * np.sqrt(1 - toward_camera**2)

    depths = np.zeros(flat.shape[:2])
    for k, sign in enumerate((1, -1)):
        for pair, width in ((lm.SHOULDER, _SHOULDER_WIDTH_M), (lm.HIP, 0.2), (lm.EAR, 0.15)):
            depths[:, pair[k]] = sign * left_away * width / 2
        for start, end, joint, ahead in _BONES:
            full = _FORESHORTENED * length(OFFSETS[INDEX[joint]])
            hidden = np.sqrt(np.maximum(full**2 - length(flat[:, end[k]] - flat[:, start[k]]) ** 2, 0))
            depths[:, end[k]] = depths[:, start[k]] - ahead * toward_camera * np.nan_to_num(hidden)
        depths[:, lm.HEEL[k]] = depths[:, lm.ANKLE[k]]
        depths[:, lm.TOE[k]] = depths[:, lm.HEEL[k]] - toward_camera * _FOOT_M
    depths[:, [lm.NOSE, *lm.EYE]] = -toward_camera[:, None] * _NOSE_M
    return depths
