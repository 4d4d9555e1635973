"""A head's rotation from the body tracker's nose, eyes, ears and mouth.

Only their places in the picture are used. Their depths are poor, above all in a close-up, and some sources have none.
"""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body
from ...geometry import inverse
from .view import View

_POINTS = [lm.NOSE, *lm.EYE, *lm.EAR, *lm.MOUTH]
# Those points on an average head, in metres from between the ears, in the skeleton's axes.
_HEAD = np.array([
    (0, -0.105, -0.015), (0.032, -0.085, 0.022), (-0.032, -0.085, 0.022), (0.075, 0, 0), (-0.075, 0, 0),
    (0.025, -0.088, -0.05), (-0.025, -0.088, -0.05),
])  # fmt: skip
_NEEDED = 5  # the first so many; many keypoint files have no mouth
_SURE = 0.3


def head_from_points(body: Body, view: View) -> tuple[Array, Array]:
    """T x 3 x 3 world rotations, and the frames in which there is one."""
    points = view.pixels(body.image[:, _POINTS])[..., :2]
    used = np.isfinite(points).all(2) & (body.confidence[:, _POINTS] > _SURE)
    known = used[:, :_NEEDED].all(1)
    used = (used | ~known[:, None])[..., None]

    def centred(places: Array) -> Array:
        return (places - (places * used).sum(1, keepdims=True) / used.sum(1, keepdims=True)) * used

    # The best projection of the average head onto the points, then the nearest that is a rotation seen from afar.
    projection = inverse(np.linalg.pinv(centred(_HEAD)) @ centred(np.nan_to_num(points)))
    left, _, right = np.linalg.svd(projection, full_matrices=False)
    rows = left @ right
    rotations = np.concatenate([rows, np.cross(rows[:, 0], rows[:, 1])[:, None]], 1)
    return view.aimed_at(body.image[:, lm.NOSE]) @ rotations, known
