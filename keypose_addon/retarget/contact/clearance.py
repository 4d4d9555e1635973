"""Where a limb is inside another part of the body, or under the floor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import dot, length, rotate
from ...solve.series import blur
from ...solve.smoothing import ramp
from ..posing.figure import Pose
from .flesh import LimbFlesh
from .linkage import STILL, Rows, State
from .volumes import Volume

_TOLERANCE = 0.0028  # metres
_CLOSE = 0.012  # metres within which a point that has come out is kept from springing back in
_STEADY_S = 0.06  # about the time that a swinging hand takes to cross a limb
_AGREEING = (0.0, 0.7)  # cosine between a push and those around it in time, from ignored to obeyed
_OTHERS_TRAVEL = 0.15  # metres that the other limb may be moved meanwhile


@dataclass(frozen=True)
class Obstacle:
    volume: Volume
    link: int  # that moves it
    is_soft: bool = False  # whether an arm sinks into it, as into an armpit and the clothes below


class Clearance:
    """For one limb, whose upper bone, lower bone and end are three links."""

    def __init__(
        self,
        limb: LimbFlesh,
        pose: Pose,
        links: Sequence[int],
        obstacles: Sequence[Obstacle],
        floor: Array | None,
        step: float,
    ) -> None:
        """`floor` is its T heights, which are far down in frames where it is not to count."""
        self._pose, self._obstacles, self._floor, self._own = pose, obstacles, floor, links
        self._step = step
        balls, self._end = limb.balls.at(pose), limb.end.at(pose)
        self._bones = balls[:, limb.bones == 0], balls[:, limb.bones == 1]
        self._points, self._first = np.hstack([balls, self._end]), len(limb.bones)
        self._links = np.array(links)[np.append(limb.bones, np.full(len(limb.end.radii), 2))]
        # What overlaps as the character was modelled, as plump thighs do, may overlap in any pose.
        self._firm_radii = np.append(limb.firm_radii, limb.end.radii)
        self._radii = [
            np.append(np.minimum(radii, each.volume.hull.gaps(limb.balls.centres)[0]), limb.end.radii)
            for each in obstacles
            for radii in [limb.soft_radii if each.is_soft else limb.firm_radii]
        ]
        # How far each ball, and one round the whole hand or foot, has to go before it can meet each obstacle.
        middle = self._end.mean(1, keepdims=True)
        bounds = np.append(limb.firm_radii, (length(self._end - middle) + limb.end.radii).max()) + _CLOSE
        balls = np.hstack([balls, middle])
        self._leeway = [
            each.volume.hull.box_distance((balls - pose.shifts[:, slot, None]) @ pose.turns[:, slot]) - bounds
            for each in obstacles
            for slot in [each.volume.slot]
        ]

    def _travel(self, state: State, points: Array) -> Array:
        """F x the balls of `_leeway`: the furthest that each has moved."""
        moved = length(points - self._points[state.frames])
        return np.column_stack([moved[:, : self._first], moved[:, self._first :].max(1)])

    def rows(self, state: State) -> Rows:
        points = np.hstack([state.moved(*each) for each in zip(self._own, (*self._bones, self._end), strict=True)])
        gaps, others, ways = np.full(points.shape[:2], _CLOSE), np.full(points.shape[:2], STILL), np.zeros(points.shape)
        if self._floor is not None:
            gaps, ways[..., 2] = points[..., 2] - self._firm_radii - self._floor[state.frames, None], 1
        travel = self._travel(state, points)
        for obstacle, radii, leeway in zip(self._obstacles, self._radii, self._leeway, strict=True):
            slot, hull, link = obstacle.volume.slot, obstacle.volume.hull, obstacle.link
            near = leeway[state.frames] < (travel if link == STILL else travel + _OTHERS_TRAVEL)
            if not len(close := np.flatnonzero(near.any(1))):
                continue
            turns, shifts = (each[state.frames[close], slot] for each in (self._pose.turns, self._pose.shifts))
            if link != STILL:
                moves = state.turns[close, link]
                turns, shifts = moves @ turns, rotate(moves, shifts) + state.shifts[close, link]
            count = None if near[close, -1].any() else self._first
            own = (points[close, :count] - shifts[:, None]) @ turns
            rows, which = np.nonzero(hull.box_distance(own) < radii[:count].clip(0) + _CLOSE)
            distances, normals = hull.gaps(own[rows, which])
            deeper = (distances := distances - radii[which]) < gaps[close[rows], which]
            rows, at = rows[deeper], (close[rows[deeper]], which[deeper])
            gaps[at], others[at], ways[at] = distances[deeper], link, rotate(turns[rows], normals[deeper])
        rows, which = np.nonzero(gaps < _CLOSE)
        at = rows, which
        # What goes right through is pushed first one way and then the other. Obeying both would be a jolt.
        pressed = ramp(gaps, _CLOSE, 0)
        used, column = np.unique(which, return_inverse=True)
        usual = np.dstack([ways[:, used] * pressed[:, used, None], pressed[:, used]])
        usual = blur(usual, _STEADY_S, self._step)[rows, column]
        weights = (
            pressed[at] * ramp(dot(usual[:, :3], ways[at]) / np.maximum(usual[:, 3], 1e-9), *_AGREEING) / _TOLERANCE**2
        )
        return Rows(rows, self._links[which], others[at], points[at], ways[at], gaps[at].clip(None, 0), weights)
