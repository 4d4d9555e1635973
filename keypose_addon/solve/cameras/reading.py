"""From a stretch of a capture to its Viewpoint."""

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body, Capture, Person
from ...geometry import length, to_rotvec
from ...settings import Settings
from .. import lifting
from ..learned.body_inputs import FPS
from ..learned.flips import unflipped
from ..learned.landmarks import Landmarks
from ..series import Grid
from .background import Background
from .travel import with_camera_path
from .viewpoint import Viewpoint, read_landmarks

_WANDER = np.radians(6)  # of a camera that is held still by hand
_LEAST_FRAMES = 3  # in which a camera's movement means anything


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


def read_viewpoint(shot: Capture, person: Person, settings: Settings) -> Viewpoint:
    grid, focal = Grid(shot.times, FPS), lifting.focal_length(shot.size, settings.fov or shot.fov)
    looks = read_looks(shot, person, settings)
    background = Background.of(shot, grid.times, focal)
    moves = len(grid.times) >= _LEAST_FRAMES and background.moves
    view = read_landmarks(grid, looks, settings.depth_stretch / Settings.depth_stretch, not moves)
    view = replace(view, size=shot.size, focal=focal, knows_lens=bool(settings.fov))  # a file omits its crop
    if not moves:
        return view
    if view.in_view[:, lm.KNEE[0]].max() > 0.5:
        return with_camera_path(view, background)
    # Without legs nothing tells the metres. Somebody who walks and films themself is best kept facing the front.
    turns = background.turns()
    return replace(view, turn=turns) if length(to_rotvec(turns)).max() < _WANDER else replace(view, floats=True)
