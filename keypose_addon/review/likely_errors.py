"""How far off each limb of a fitted take is likely to be, frame by frame, and what speaks for that."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from ..arrays import Array, resample
from ..geometry import angle_between, length
from ..settings.corrections import LIMBS
from ..solve.fit.evidence import difference, picture_errors
from ..solve.fit.model import LANDMARKS, POINT
from ..solve.fit.shot import Shot
from ..solve.fit.sightings import says
from ..solve.in_picture import solved_points
from ..solve.learned.body_inputs import BONES
from ..solve.series import blur
from ..solve.solution import Solution
from ..solve.visibility import lasting

# Each sign of an error: its usual size in a good take, and the power by which the error grows with it. The powers are a
# least-squares fit of the logarithms, on the benchmark's tuning clips.
_SIGNS = {
    "mismatch": (0.077, 0.27),  # bone lengths between a joint and where it was seen
    "unsure pose": (0.114, 0.13),  # radians between a bone and the model's reading of it
    "unsure depth": (0.18, 0.38),  # the model's doubt of a bone's depth, in its lengths
}
REASONS = (*_SIGNS, "jumps")
_LEAST_OFF_M, _LEAST_APART = 0.01, 0.05  # added to the first two, since less means nothing
_BLUR_S = 0.07  # an error that matters lasts a few frames
# A tracker that leaps to a wrong place and back may be sure of itself, and steady, in between.
_LEAP_M, _LEAP_CONTRAST = 0.25, 4.0  # in one frame; times the steps around it
_LONGEST_ASTRAY_S = 2.0
_ASTRAY_RISK = 3.0  # enough to flag a stretch that looks good otherwise
_BONES = BONES[:8]  # upper arms, forearms, thighs and shins
_ENDS, _MIX = [POINT[end] for _, end in _BONES], difference(_BONES)
_OF_LIMB = np.array([[0, 2], [1, 3], [4, 6], [5, 7]])


@dataclass(frozen=True)
class LikelyErrors:
    risk: Array  # T x LIMBS: the error to expect, over that in a good take. 0 where no limb was fitted
    signs: Array  # T x LIMBS x REASONS: the logarithm of what each makes of it


def _signs(shot: Shot, points: Array) -> Array:
    """T x 8 x 3. With several views, a bone is as sure as the best of them makes it."""
    views, bones = shot.fit.scene.placed(shot.seen.views), _MIX @ points
    sizes, found = length(bones), []
    for view, say in zip(views, says(views), strict=True):
        off = (length(picture_errors(points, view)[0])[:, _ENDS] + _LEAST_OFF_M) / sizes
        apart = angle_between(bones @ view.turn, _MIX[:, : len(LANDMARKS)] @ view.estimate.points) + _LEAST_APART
        found.append(np.stack([off, apart, view.estimate.bone_doubt[:, :8, 1] / sizes], -1) / say[:, None, None])
    usual, powers = np.transpose(list(_SIGNS.values()))
    return blur(powers * np.log(np.min(found, 0) / usual), _BLUR_S, shot.seen.step)


def _between_leaps(places: Array, times: Array) -> Array:
    """T x K: whether a landmark has leapt away, and will leap back. `places` are T x K x 2 metres."""
    astray, steps = np.zeros(places.shape[:2], bool), np.nan_to_num(np.diff(places, axis=0))
    sizes = length(steps)
    leaps = (sizes > _LEAP_M) & (sizes > _LEAP_CONTRAST * ndimage.median_filter(sizes, (min(5, len(sizes)), 1)))
    for point in range(places.shape[1]):
        for away, back in pairwise(np.flatnonzero(leaps[:, point])):
            if times[back] - times[away] < _LONGEST_ASTRAY_S and not astray[away, point]:
                astray[away + 1 : back + 1, point] = True
    return astray


def likely_errors(solution: Solution) -> LikelyErrors:
    times = solution.motion.times
    risk, signs = np.zeros((len(times), len(_BONES))), np.zeros((len(times), len(_BONES), len(REASONS)))
    for shot in solution.shots:
        seen, own, view, found = shot.seen, times[shot.frames], shot.seen.views[0], signs[shot.frames]
        found[..., :-1] = resample(_signs(shot, solved_points(shot, solution.motion)), seen.times, own)
        if len(own) > 1 and len(seen.views) == 1:
            marks = solution.person.body.image[shot.frames][:, [end for _, end in _BONES], :2]
            astray = _between_leaps(marks * view.size / view.focal / view.zoom * np.median(view.path[:, 1]), own)
            found[..., -1] = astray * np.log(_ASTRAY_RISK)
        # A limb that was left to rest is wrong only if there was something to see.
        shown = np.maximum(seen.in_view, lasting(seen.confidence, seen.step))[:, LANDMARKS][:, _ENDS]
        shown[:, _OF_LIMB[2:].ravel()] *= 1 - seen.legs_guessed[:, None]  # the Report has a row of its own for those
        risk[shot.frames] = np.exp(found.sum(-1)) * resample(shown, seen.times, own)
    worst = _OF_LIMB[np.arange(len(LIMBS)), risk[:, _OF_LIMB].argmax(-1)]
    return LikelyErrors(np.take_along_axis(risk, worst, 1), np.take_along_axis(signs, worst[..., None], 1))
