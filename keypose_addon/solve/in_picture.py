"""Where a solved body appears in the first video's picture."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, resample
from ..capture import landmarks as lm
from ..geometry import inverse, rotate
from .fit.evidence import picture_errors
from .fit.model import LANDMARKS, POINT, Posed, offsets_for
from .fit.scene import SHAPE
from .fit.shot import Shot
from .motion import Motion
from .skeleton import INDEX, SIDES


def solved_points(shot: Shot, motion: Motion) -> Array:
    """T x 17 x 3 in the shot's scene. The arms are the motion's, which the hand tracker may have moved."""
    shape, turns = shot.fit.scene.numbers[SHAPE], motion.at(shot.seen.times).rotations
    posed, offsets = Posed(shot.fit.pose, shape), offsets_for(shape)
    points, to_scene = posed.points.copy(), posed.rotations[INDEX["chest"]] @ inverse(turns[:, INDEX["chest"]])
    for k, side in enumerate(SIDES):
        upper, lower, hand = (INDEX[f"{bone}.{side}"] for bone in ("upper_arm", "forearm", "hand"))
        shoulder, elbow, wrist = (POINT[pair[k]] for pair in (lm.SHOULDER, lm.ELBOW, lm.WRIST))
        points[:, elbow] = points[:, shoulder] + rotate(to_scene @ turns[:, upper], offsets[lower])
        points[:, wrist] = points[:, elbow] + rotate(to_scene @ turns[:, lower], offsets[hand])
    return points


def joints_in_picture(shots: Sequence[Shot], motion: Motion) -> Array:
    """T x 16 x 2 shares of the picture for the motion's frames, and NaN where no body was fitted."""
    joints = np.full((len(motion.times), len(LANDMARKS), 2), np.nan)
    for shot in shots:
        view = shot.fit.scene.placed(shot.seen.views)[0]
        rays = picture_errors(solved_points(shot, motion), view)[1] / view.path[:, None, 1:2]
        shares = 0.5 + rays * (1, -1) * view.focal * view.zoom / view.size
        joints[shot.frames] = resample(shares, view.times, motion.times[shot.frames])
    return joints
