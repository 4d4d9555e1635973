"""The path of a camera that moves: the background gives its turns and its way, and the performer's steps the metres."""

from dataclasses import replace

import numpy as np
from scipy.linalg import solveh_banded

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import Y, Z, align, cross, from_rotvec, inverse, length, rotate, to_rotvec, unit
from ..learned.body_inputs import MARKS
from ..series import blur, robust
from ..smoothing import ramp
from . import bundle
from .background import Background
from .viewpoint import Viewpoint, sight_lines

# Spreads, for one frame in a thirtieth of a second. Errors that last for many frames are spread wider.
ACCELERATION = 3.0  # m/s² of a camera that is held by hand
RESTING_SPEED = 0.3  # m/s: slower than this, a camera is more likely to stand than to travel
STEP_SPEED = (0.12, 0.5)  # m/s that a planted sole seems to move, across the line of sight and along it
SLIP_SPREADS = 2.0  # beyond this a sole is not planted after all
VELOCITY_SPREAD = (15.0, 4.0)  # of the model's doubt of the hips' velocity, for a standing and a following camera
HEIGHT_SPREAD = 0.15  # metres between a planted sole and the floor
UP_SPREAD = 8.0  # of the model's doubt
TURN_SPEED = 0.3  # rad/s from the rough turns, which hold where no corner is seen
ZOOM_SPREAD = 0.05  # of its logarithm. Lenses differ by far more, but the corners' errors are not independent
MOST_ZOOM = 4.0
# The model is cautious: it reads these shares of a stride's depth and of a walk's speed. Both vary between walks, so
# they are made up for only where the camera clearly goes along, or one that stands would be pushed about.
DEPTH_READ, SPEED_READ = 0.7, 0.52
FOLLOWING_SPEED, _FOLLOWING_S = (0.25, 0.5), 0.6  # m/s of the camera, over about this long
_PLANTED = (0.5, 0.9)  # the model's chance of a contact, from free to planted
_LENIENCIES = (8, 8, 4, 4, 2, 2, 1, 1)  # toward outliers, for each step
_SMOOTH_S = 0.2  # of the first path, and of the speed that tells whether the camera stands
_SOLES = [MARKS.index(mark) for side in zip(lm.HEEL, lm.TOE, strict=True) for mark in side]
_TURN, _PLACE = 0, 3  # where each begins among a frame's six numbers


class _Equations:
    """Banded normal equations, with one more column for the zoom."""

    def __init__(self, count: int) -> None:
        self.band = np.zeros((6 * min(max(count, 3), bundle.FRAMES), 6 * count))
        self.right, self.zoom = np.zeros((6 * count, 2)), np.zeros(2)  # the zoom's column, and the gradient

    def tie(self, part: int, stencil: tuple[int, ...], errors: Array, weights: Array) -> None:
        """`errors` (N x 3) are a mix of neighbouring frames' turns or places, less what is expected of it."""
        rows = 6 * np.arange(len(errors)) + part
        for first, factor in enumerate(stencil):
            self.right[(rows + 6 * first)[:, None] + np.arange(3), 1] += factor * rotate(weights, errors)
            for apart, other in enumerate(stencil[first:]):
                for i, j in np.ndindex(3, 3):
                    if 6 * apart + j >= i:
                        self.band[6 * apart + j - i, rows + 6 * first + i] += factor * other * weights[..., i, j]

    def add(self, frames: slice, hessian: Array, gradient: Array) -> None:
        own, size = slice(6 * frames.start, 6 * frames.stop), len(hessian) - 1
        askew = np.pad(hessian[:size, :size], ((0, 1), (0, size))).ravel()[: size * (2 * size + 1)]
        self.band[:size, own] += askew.reshape(size, -1)[:, :size].T
        self.right[own] += np.column_stack([hessian[:size, size], gradient[:size]])
        self.zoom += hessian[size, size], gradient[size]

    def solve(self) -> tuple[Array, float]:
        self.band[0] += 1 + 1e-9 * self.band[0]  # nothing says where the scene's origin is, or which way it faces
        solved = solveh_banded(self.band, self.right, lower=True, check_finite=False)
        hessian, gradient = self.zoom - self.right[:, 0] @ solved
        zoom = -gradient / hessian
        return -(solved @ (zoom, 1)).reshape(-1, 6), float(zoom)


def _plain(weights: Array) -> Array:
    return weights[..., None, None] * np.eye(3)


def _planted(view: Viewpoint) -> Array:
    return (
        ramp(view.estimate.contacts.reshape(-1, 4), *_PLANTED) * (view.in_view[:, lm.KNEE[0]] * view.presence)[:, None]
    )


def _tie_to_body(equations: _Equations, view: Viewpoint, leniency: float) -> None:
    found, step, planted = view.estimate, view.step, _planted(view)
    follows = ramp(length(blur(np.gradient(view.place, step, axis=0), _FOLLOWING_S, step)), *FOLLOWING_SPEED)
    depth_read, speed_read, spread = (
        np.interp(follows, (0, 1), ends)[:, None] for ends in ((1, DEPTH_READ), (1, SPEED_READ), VELOCITY_SPREAD)
    )
    depths = (view.path[:, 1:2] + found.points[:, _SOLES, 1] / depth_read)[..., None]
    soles = view.place[:, None] + sight_lines(found.rays[:, _SOLES]) * depths @ inverse(view.turn)
    both = np.minimum(planted[1:], planted[:-1])
    sight = unit(soles.mean(1) - view.place)[1:]
    along = sight[:, :, None] * sight[:, None]
    weights = ((np.eye(3) - along) / STEP_SPEED[0] ** 2 + along / STEP_SPEED[1] ** 2) / step**2
    slips = np.diff(soles, axis=0)
    # The model lets a foot that swings low pass for planted, so each sole is judged by itself.
    believed = both * robust((slips * (slips @ weights)).sum(-1), SLIP_SPREADS * leniency) ** 2
    total = believed.sum(1) + 1e-9
    slip = (slips * believed[..., None]).sum(1) / total[:, None]
    equations.tie(_PLACE, (-1, 1), slip, weights * np.minimum(total, 2)[:, None, None])

    missed = np.diff(view.hips, axis=0) - rotate(view.turn, found.velocity / speed_read)[1:] * step
    weight = view.presence / (spread[:, 0] * found.velocity_doubt * step) ** 2
    equations.tie(_PLACE, (-1, 1), missed, _plain(weight[1:]))

    heights = soles[..., 2].min(1)
    weight = planted.max(1) * robust((heights / HEIGHT_SPREAD) ** 2, leniency) / HEIGHT_SPREAD**2
    equations.tie(_PLACE, (1,), heights[:, None] * Z, weight[:, None, None] * np.outer(Z, Z))
    level = (view.presence / (UP_SPREAD * found.up_doubt) ** 2)[:, None, None] * (np.eye(3) - np.outer(Z, Z))
    equations.tie(_TURN, (1,), cross(Z, rotate(view.turn, found.up)), level)


def _tie_to_habits(equations: _Equations, view: Viewpoint, rough: Array) -> None:
    step, moves = view.step, np.diff(view.place, axis=0)
    equations.tie(_PLACE, (1, -2, 1), np.diff(moves, axis=0), np.eye(3) / (ACCELERATION * step**2) ** 2)
    resting = robust((length(blur(moves, _SMOOTH_S, step)) / step / RESTING_SPEED) ** 2, 0.5) ** 2
    equations.tie(_PLACE, (-1, 1), moves, _plain(resting / (RESTING_SPEED * step) ** 2))
    apart = to_rotvec(view.turn[1:] @ inverse(rough[1:]) @ rough[:-1] @ inverse(view.turn[:-1]))
    equations.tie(_TURN, (-1, 1), apart, np.eye(3) / (TURN_SPEED * step) ** 2)


def _upright(view: Viewpoint, turns: Array) -> Viewpoint:
    """A camera that only turns, at its usual height above the feet."""
    up = (view.presence / view.estimate.up_doubt**2) @ rotate(turns, view.estimate.up)
    turns = align(up, Y, Z, Y) @ turns
    lowest = (view.marks[:, _SOLES] @ inverse(turns))[..., 2].min(1)
    return replace(view, turn=turns, place=np.tile(-np.median(lowest) * Z, (len(turns), 1)))


def with_camera_path(view: Viewpoint, background: Background) -> Viewpoint:
    """In a scene that has Z up, the floor near 0, and the camera first looking along Y."""
    rough = background.turns()
    view = _upright(view, rough)
    stretches = bundle.stretches(background, view.turn, view.place)
    for leniency in _LENIENCIES:
        equations = _Equations(len(view.times))
        for stretch in stretches:
            equations.add(stretch.frames, *stretch.equations(view.turn, view.place, view.zoom, leniency))
        _tie_to_body(equations, view, leniency)
        _tie_to_habits(equations, view, rough)
        equations.zoom += np.array([1, np.log(view.zoom)]) / (ZOOM_SPREAD * (1e-3 if view.knows_lens else 1)) ** 2
        change, zoom = equations.solve()
        for stretch in stretches:
            stretch.follow(change, zoom)
        view = view.zoomed(np.clip(view.zoom * np.exp(np.clip(zoom, -1, 1)), 1 / MOST_ZOOM, MOST_ZOOM) / view.zoom)
        view = replace(view, turn=from_rotvec(change[:, :3]) @ view.turn, place=view.place + change[:, 3:])
    return view
