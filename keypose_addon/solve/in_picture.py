"""Where a solved body appears in the first video's picture."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, resample
from ..capture import landmarks as lm
from ..geometry import inverse
from .fit.evidence import picture_errors
from .fit.model import LANDMARKS, MARKERS, POINT, Posed, offsets_for
from .fit.scene import SHAPE
from .fit.shot import Shot
from .motion import Motion
from .skeleton import INDEX, SIDES, joint_positions


def solved_points(shot: Shot, motion: Motion) -> Array:
    """T x 17 x 3 in the shot's scene. Limbs are the motion's, which may have been put at rest or raised to a hand."""
    shape, turns = shot.fit.scene.numbers[SHAPE], motion.at(shot.seen.times).rotations
    posed = Posed(shot.fit.pose, shape)
    turns = (posed.rotations[INDEX["chest"]] @ inverse(turns[:, INDEX["chest"]]))[:, None] @ turns
    joints, points = joint_positions(shot.fit.pose.root, turns, offsets_for(shape)), posed.points.copy()
    for pair, (bone, offset, _) in MARKERS.items():
        for mark, side, sign in zip(pair, SIDES, (1, -1), strict=True):
            joint = INDEX[f"{bone}.{side}"]
            points[:, POINT[mark]] = joints[:, joint] + turns[:, joint] @ np.multiply(offset, (sign, 1, 1))
    shoulders = [POINT[mark] for mark in lm.SHOULDER]
    return points + (posed.points - points)[:, shoulders].mean(1, keepdims=True)


def joints_in_picture(shots: Sequence[Shot], motion: Motion) -> Array:
    """T x 16 x 2 shares of the picture for the motion's frames, and NaN where no body was fitted."""
    joints = np.full((len(motion.times), len(LANDMARKS), 2), np.nan)
    for shot in shots:
        view = shot.fit.scene.placed(shot.seen.views)[0]
        rays = picture_errors(solved_points(shot, motion), view)[1] / view.path[:, None, 1:2]
        shares = 0.5 + rays * (1, -1) * view.focal * view.zoom / view.size
        joints[shot.frames] = resample(shares, view.times, motion.times[shot.frames])
    return joints
