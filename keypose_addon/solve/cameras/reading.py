"""From a stretch of a capture to its Viewpoint."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body, Capture, Person
from ...geometry import length, rotate, to_rotvec
from ...settings import Settings
from .. import lifting
from ..learned.body_inputs import BONES, FPS, MARKS
from ..learned.flips import unflipped
from ..learned.landmarks import Landmarks
from ..series import Grid, blur
from .background import Background
from .travel import with_camera_path
from .viewpoint import Viewpoint, read_landmarks

_WANDER = np.radians(6)  # of a camera that is held still by hand
_LEAST_FRAMES = 3  # in which a camera's movement means anything
_WAIST = 0.85  # of the way from the shoulders to the hips: a picture that ends higher is a close-up
_WAIST_SHOWN = 0.15  # share of a shot's frames: a squat takes the waist out of the picture for the rest
_WORTHLESS_M = 0.15  # the model's doubt of a thigh, where it can do no better than a leg at rest
_NONSENSE_M, _NONSENSE_TIMES = 0.085, 1.3  # the model's doubt of where the hips are, and that over the shot's usual one
_DOUBTED_M = 0.07  # for most of a shot; clear footage has 0.03 to 0.05
_NONSENSE_BLUR_S = 0.12
_FALLEN_M = 0.3  # of the shoulders
_THIGHS = [BONES.index(bone) for bone in zip(lm.HIP, lm.KNEE, strict=True)]
_SHOULDERS, _HIPS = ([MARKS.index(mark) for mark in pair] for pair in (lm.SHOULDER, lm.HIP))


def looks_at(person: Person) -> list[Body]:
    return [body for body in (person.body, person.second_look) if body]


def trunk_seen(person: Person) -> Array:
    """The frames with a trunk to fit."""
    trunk = [*lm.SHOULDER, *lm.HIP]
    if person.measured is not None:
        return np.isfinite(person.measured[:, trunk]).all((1, 2))
    found = [
        np.isfinite(body.image[:, trunk, :2]).all((1, 2)) & lifting.trust(body).any(1) for body in looks_at(person)
    ]
    return np.any(found, 0)


def read_looks(shot: Capture, person: Person, settings: Settings) -> list[Landmarks]:
    focal = lifting.focal_length(shot.size, settings.fov or shot.fov)
    looks = [Landmarks.of(body, person.face if settings.face else None, shot.size, focal) for body in looks_at(person)]
    return [unflipped(shot.times, look) for look in looks]


def _tells_legs(view: Viewpoint) -> bool:
    """Whether the picture shows enough of the trunk to tell what legs outside it do."""
    shoulders, hips = (view.estimate.rays[:, marks].mean(1) for marks in (_SHOULDERS, _HIPS))
    waist_shown = (2 * np.abs(shoulders + (hips - shoulders) * _WAIST) * view.focal < view.size).all(1)
    doubt = np.median(length(view.estimate.bone_doubt[:, _THIGHS]))
    return bool(waist_shown.mean() > _WAIST_SHOWN and doubt < _WORTHLESS_M)


def is_doubted(view: Viewpoint) -> bool:
    """Whether the model doubts the hips of a whole body for most of a shot."""
    doubt = view.estimate.shift_doubt[:, _HIPS].mean(1) * view.in_view[:, lm.KNEE[0]]
    return bool(np.median(doubt) > _DOUBTED_M)


def believed_frames(view: Viewpoint, times: Array, frames: slice) -> slice:
    """Without an end in which the tracker makes nonsense of somebody who stays at one height: a held pose is truer.

    Somebody who falls is made nonsense of too, and must still be followed down.
    """
    found = view.estimate
    doubt = blur(found.shift_doubt[:, _HIPS].mean(1), _NONSENSE_BLUR_S, view.step)
    nonsense = doubt * view.followed[:, lm.KNEE[0]] > max(_NONSENSE_M, _NONSENSE_TIMES * np.median(doubt))
    if not len(good := np.flatnonzero(np.interp(times[frames], view.times, nonsense) < 0.5)):
        return frames
    heights = (view.place + rotate(view.turn, view.marks[:, _SHOULDERS].mean(1)))[:, 2]
    heights = np.interp(times[frames], view.times, heights)
    start = good[0] if abs(np.median(heights[: good[0] + 1]) - heights[good[0]]) < _FALLEN_M else 0
    stop = good[-1] + 1 if abs(np.median(heights[good[-1] :]) - heights[good[-1]]) < _FALLEN_M else len(heights)
    return slice(frames.start + start, frames.start + stop)


def read_viewpoint(shot: Capture, person: Person, settings: Settings) -> Viewpoint:
    grid, focal = Grid(shot.times, FPS), lifting.focal_length(shot.size, settings.fov or shot.fov)
    looks = read_looks(shot, person, settings)
    background = Background.of(shot, grid.times, focal)
    moves = len(grid.times) >= _LEAST_FRAMES and background.moves
    view = read_landmarks(grid, looks, settings.depth_stretch / Settings.depth_stretch, not moves)
    view = replace(view, size=shot.size, focal=focal, knows_lens=bool(settings.fov))  # a file omits its crop
    told = replace(view, guesses_legs=_tells_legs(view))
    if not moves:
        return told
    if view.in_view[:, lm.KNEE[0]].max() > 0.5:
        return with_camera_path(told, background)
    # Without legs nothing tells the metres. Somebody who walks and films themself is best kept facing the front.
    turns = background.turns()
    return replace(told, turn=turns) if length(to_rotvec(turns)).max() < _WANDER else replace(view, floats=True)
