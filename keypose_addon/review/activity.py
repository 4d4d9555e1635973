"""How much a performer moves at each moment, straight from the landmarks: no body is fitted."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Array, typical
from ..capture import landmarks as lm
from ..capture.data import Capture, Face, Hands, Person, seen_frames
from ..geometry import length
from ..solve.lifting import centred_pixels, metres_per_pixel, trust
from ..solve.motion import Motion
from ..solve.series import Grid, blur, bridge
from ..solve.skeleton import INDEX, NOSE
from ..solve.smoothing import ramp

_FPS = 30.0  # enough for the quickest wave
_WINDOW_S = 0.4  # over which movement is measured: jitter goes nowhere in that time, and a slow arm does
_FACE_WINDOW_S = 0.7  # a face rests longer between two phrases than a body within one movement
_CALM_S = 0.04  # spread of the smoothing: more would flatten a clap
_SURE = 0.5  # confidence below which a landmark is a guess, which wanders
_MOSTLY = 0.5
# The most that each goes in a window while the performer stands at ease.
_BODY_M = 0.065
_BODY_IN_PICTURE = 0.04  # of its short side, where that is less: a close-up is filmed for smaller movements
_DEPTH_M = 0.08  # toward the camera, about the hips: the tracker is less steady in that
_FINGER_M = 0.025  # about the hand's middle
_EXPRESSION = 0.15  # of a shape's range
_CLEAR_FACE = (0.12, 0.22)  # of the picture's height: in a shot of the whole body, a face's shapes flicker
_OVER_JITTER, _CALMEST = 3.0, 20  # in poor footage, depth must also exceed this multiple of this percentile of itself
_LANDMARKS = [lm.NOSE, *lm.SHOULDER, *lm.ELBOW, *lm.WRIST, *lm.HIP, *lm.KNEE, *lm.ANKLE]
_JOINTS = [INDEX["head"]] + [
    INDEX[f"{bone}.{side}"] for bone in ("upper_arm", "forearm", "hand", "thigh", "shin", "foot") for side in "LR"
]
_SHAPES = [number for number, name in enumerate(lm.BLENDSHAPES) if not name.startswith("eye")]  # an idle blinks too
_HAND_M = 0.05  # from a hand's middle to its points, on average


@dataclass(frozen=True)
class Activity:
    times: Array  # T, even
    step: float
    amount: Array  # T: how far the liveliest part goes around each time, where 1 is the most of a body at ease
    heights: Array  # T x 13: metres of head and joints, which tell poses apart whichever way they face


def of_motion(motion: Motion) -> Activity:
    points = motion.positions()[:, _JOINTS]
    points[:, 0] += motion.rotations[:, INDEX["head"]] @ NOSE
    return _in_space(Grid(motion.times, _FPS), points)


def of_person(person: Person, capture: Capture) -> Activity:
    grid = Grid(capture.times, _FPS)
    if person.measured is None:
        body = _in_picture(grid, person, capture)
    else:
        body = _in_space(grid, person.measured[:, _LANDMARKS])
    amounts = [body.amount]
    if person.hands:
        amounts.append(_of_hands(grid, person.hands, capture))
    if person.face:
        amounts.append(_of_face(grid, person.face))
    # A moment in which the performer was lost is no pause.
    amount = bridge(np.max(amounts, 0)[:, None], grid.mean(seen_frames(person).astype(float)) > _MOSTLY)[:, 0]
    return Activity(grid.times, grid.step, amount, body.heights)


def _in_space(grid: Grid, points: Array) -> Activity:
    points = grid.mean(points)
    return Activity(grid.times, grid.step, _reach(points, grid.step) / _BODY_M, points[..., 2])


def _in_picture(grid: Grid, person: Person, capture: Capture) -> Activity:
    pixels = centred_pixels(person.body, capture.size)
    scale = grid.mean(metres_per_pixel(person.body, pixels)[:, None])
    scale = blur(bridge(scale, np.isfinite(scale[:, 0])), _WINDOW_S, grid.step)
    sure = trust(person.body)[..., None] >= _SURE
    points, depths = (
        np.where(sure, each, np.nan)[:, _LANDMARKS] for each in (pixels[..., :2], person.body.world[..., 2:])
    )
    if capture.drift is not None:
        points -= np.nan_to_num(capture.drift)[:, None] * capture.size[0]
    points = grid.mean(points)
    per_pixel = np.maximum(scale[:, 0] / _BODY_M, 1 / (_BODY_IN_PICTURE * min(capture.size)))
    heights = -points[..., 1] * scale
    # From the feet where they show, since the floor climbs in the picture as the performer walks away.
    feet = np.fmin(heights[:, -2:-1], heights[:, -1:])
    if np.isfinite(feet).mean() > _MOSTLY:
        heights -= bridge(feet, np.isfinite(feet[:, 0]))
    in_depth = _reach(grid.mean(depths), grid.step)
    in_depth /= max(_DEPTH_M, _OVER_JITTER * np.percentile(in_depth, _CALMEST))
    amount = np.maximum(_reach(points, grid.step) * per_pixel, in_depth)
    return Activity(grid.times, grid.step, amount, heights)


def _of_hands(grid: Grid, hands: Hands, capture: Capture) -> Array:
    """The fingers, and each hand as a whole, which is all there is of the body in a close-up."""
    points = capture.pixels(hands.image)[..., :2]
    middles = points.mean(2, keepdims=True)
    metres = np.nan_to_num(_HAND_M / max(typical(length(points - middles).mean(2)), 1.0))
    scaled = np.concatenate([(points - middles) / _FINGER_M, middles / _BODY_M], 2) * metres
    return _reach(grid.mean(scaled.reshape(len(points), -1, 2)), grid.step)


def _of_face(grid: Grid, face: Face) -> Array:
    size = typical(np.ptp(face.image[..., 1], axis=1))
    weight = ramp(size, *_CLEAR_FACE) if np.isfinite(size) else 1.0  # a keypoint file may hold the shapes alone
    return _reach(grid.mean(face.blendshapes[:, _SHAPES, None]), grid.step, _FACE_WINDOW_S) * weight / _EXPRESSION


def _reach(points: Array, step: float, window_s: float = _WINDOW_S) -> Array:
    """T: the furthest that any of T x K x C points goes in the window around each time, while it is seen."""
    known = np.isfinite(points).all(-1)
    calm = blur(ndimage.median_filter(bridge(points, known), (3, 1, 1), mode="nearest"), _CALM_S, step)
    window = 2 * max(round(window_s / step / 2), 1) + 1
    highest, lowest = (
        sign * ndimage.maximum_filter1d(np.where(known[..., None], sign * calm, -np.inf), window, 0, mode="nearest")
        for sign in (1, -1)
    )
    return length(np.maximum(highest - lowest, 0)).max(1)
