"""Turning a few joints the least, and smoothly over a whole clip, so that points get where they belong.

Working in joint angles keeps a nearly straight limb from snapping. Each change is charged for its size, speed and
acceleration, so it sets in before a contact and dies away after it. Frames are tied only to two neighbours on each
side, which makes every Gauss-Newton step a banded solve.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solveh_banded
from scipy.ndimage import maximum_filter1d

from ...arrays import Array
from ...geometry import cross_matrix, from_rotvec, inverse, rotate
from ...solve.series import blur
from ...solve.smoothing import ramp
from ..posing.easing import calm_energy

STILL = -1
"""The link of everything that the linkage does not move."""
EASE_S = 0.14  # the time constant with which a change comes and goes
_REACH, _SETTLING_REACH = 5, 1.5  # time constants around an error, and around a step that was not yet small
# Soft at first: a limb that sweeps through another is then led round it, and not stopped and flung across.
_SOFTEST, _FIRMING = 1 / 36, 6.0
_SHALLOW = 0.025  # metres: a smaller error needs no soft start
_MOST_STEPS, _SETTLED = 8, 0.025  # and the radians or metres of a step after which none follows
_BLUR_S = 0.025  # takes the corner off a blow
_JOLT, _CALMING_S = (130, 260), 0.07  # spreads a second squared, from a firm touch to a pop; and the blur for a pop
_MOST_STEP = 0.5  # radians, within which the linear model holds
_LEVER = 0.15  # metres. A pull that cannot be met steadies the step by this much, or a stretched arm would flutter
_LIMIT_SPREAD = 0.01  # radians that a joint gives at its limit
_SLIGHT = 1e-3  # metres: nothing is moved for less


@dataclass(frozen=True)
class Joint:
    """It carries the link of its own number. Everything is given as it is before any change."""

    parent: int  # a link
    pivot: Array | None  # T x 3; None slides along the axes
    axes: Array  # T x 3 x K
    spread: float  # radians or metres of change that cost as much as any other joint's
    limits: tuple[Array, Array] | None = None  # T each, of a hinge's change


class Rows(NamedTuple):
    """N wishes that a point of one link move against another link, by minus the error along a direction."""

    frames: Array  # among the State's
    links: Array
    others: Array
    points: Array
    directions: Array
    errors: Array
    weights: Array  # one over the square of the error that is tolerable


@dataclass(frozen=True)
class State:
    """Each link's rigid movement in F of the clip's frames. The last link is STILL."""

    frames: Array
    turns: Array  # F x L x 3 x 3
    shifts: Array  # F x L x 3

    def moved(self, link: int, points: Array) -> Array:
        """F x 3 or F x N x 3, from such points for all the clip's frames."""
        own = points[self.frames]
        if link == STILL:
            return own
        if own.ndim == 2:
            return rotate(self.turns[:, link], own) + self.shifts[:, link]
        return own @ np.ascontiguousarray(inverse(self.turns[:, link])) + self.shifts[:, link, None]


def pulls(points: Array, errors: Array, axes: Array, weights: Array, link: int, other: int = STILL) -> Rows:
    """Rows for F x 3 points and errors, along F x K x 3 axes with F x K weights, or any that broadcast so."""
    axes = np.broadcast_to(axes, (len(points), *axes.shape[-2:]))
    frames, rows = np.nonzero(weights := np.broadcast_to(weights, axes.shape[:2]))
    ways, count = axes[frames, rows], len(frames)
    along = (errors[frames] * ways).sum(1)
    return Rows(frames, np.full(count, link), np.full(count, other), points[frames], ways, along, weights[frames, rows])


class Linkage:
    def __init__(self, joints: Sequence[Joint], step: float) -> None:
        """`step` is the seconds between frames."""
        self._joints, self._step_s = joints, step
        ends = np.cumsum([joint.axes.shape[-1] for joint in joints])
        self._own = [slice(end - joint.axes.shape[-1], end) for joint, end in zip(joints, ends, strict=True)]
        self._moves = np.zeros((len(joints) + 1, ends[-1]))  # which numbers move each link
        self._axes = np.concatenate([joint.axes for joint in joints], 2)
        self._cost = np.zeros(ends[-1])
        for link, (joint, own) in enumerate(zip(joints, self._own, strict=True)):
            self._moves[link] = self._moves[joint.parent]
            self._moves[link, own], self._cost[own] = 1, joint.spread**-2

    def _unchanged(self, frames: Array) -> State:
        shape = (len(frames), len(self._moves))
        return State(frames, np.broadcast_to(np.eye(3), (*shape, 3, 3)), np.broadcast_to(0.0, (*shape, 3)))

    def state(self, frames: Array, values: Array) -> State:
        still = self._unchanged(frames)
        turns, shifts = still.turns.copy(), still.shifts.copy()
        changes = np.add.reduceat(self._axes[frames] * values[:, None], [own.start for own in self._own], 2)
        rotations = from_rotvec(inverse(changes))
        for link, joint in enumerate(self._joints):
            change, above = changes[..., link], turns[:, joint.parent]
            if joint.pivot is None:
                turns[:, link], shifts[:, link] = above, shifts[:, joint.parent] + rotate(above, change)
            else:
                turns[:, link] = above @ rotations[:, link]
                shifts[:, link] = shifts[:, joint.parent] + rotate(above - turns[:, link], joint.pivot[frames])
        return State(frames, turns, shifts)

    def _screws(self, state: State) -> Array:
        """F x 6 x numbers: the turn that each makes, and the speed that it gives a point at the origin."""
        screws = np.zeros((len(state.frames), 6, len(self._cost)))
        for joint, own in zip(self._joints, self._own, strict=True):
            axes = state.turns[:, joint.parent] @ joint.axes[state.frames]
            if joint.pivot is None:
                screws[:, 3:, own] = axes
            else:
                screws[:, :3, own] = axes
                screws[:, 3:, own] = cross_matrix(state.moved(joint.parent, joint.pivot)) @ axes
        return screws

    def _equations(self, state: State, rows: Rows, firmness: Array) -> tuple[Array, Array]:
        """Each frame's Hessian and gradient."""
        count, order = len(state.frames), rows.frames.argsort(kind="stable")
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - np.searchsorted(rows.frames[order], rows.frames[order])
        roots, at, width = np.sqrt(rows.weights * firmness), (rows.frames, rank), rank.max(initial=0) + 1
        wrenches, errors = np.zeros((count, width, 6)), np.zeros((count, 1, width))
        wrenches[at] = np.hstack([np.cross(rows.points, rows.directions), rows.directions]) * roots[:, None]
        errors[rows.frames, 0, rank] = rows.errors * roots
        slopes = wrenches @ self._screws(state)
        slopes[at] *= self._moves[rows.links] - self._moves[rows.others]
        hessian = inverse(slopes) @ slopes
        if self._joints[0].pivot is not None:
            links, forces = len(self._moves), np.abs(rows.errors) * roots**2
            loads = sum(np.bincount(rows.frames * links + own % links, forces, count * links) for own in rows[1:3])
            np.einsum("fii->fi", hessian)[:] += _LEVER * np.reshape(loads, (count, links)) @ self._moves
        return hessian, (errors @ slopes)[:, 0]

    def _step(self, state: State, rows: Rows, values: Array, firmness: Array) -> Array:
        """The change in the State's frames. `values` are the whole clip's, and the other frames keep theirs."""
        frames, (hessian, gradient) = state.frames, self._equations(state, rows, firmness)
        for joint, own in zip(self._joints, self._own, strict=True):
            if joint.limits:
                value = values[frames, own.start]
                beyond = value - value.clip(*(limit[frames] for limit in joint.limits))
                hessian[:, own.start, own.start] += (beyond != 0) / _LIMIT_SPREAD**2
                gradient[:, own.start] += beyond / _LIMIT_SPREAD**2
        energy, (count, size) = calm_energy(len(values), EASE_S / self._step_s), gradient.shape
        band = np.zeros((count, size, 2 * size + 1))
        row, column = np.tril_indices(size)
        band[:, column, row - column] = hessian[:, row, column]
        for apart in range(min(3, count)):
            tied = np.flatnonzero(frames[apart:] - frames[: count - apart] == apart)
            band[tied, :, apart * size] += np.outer(energy.diagonal(apart)[frames[tied]], self._cost)
        gradient += (energy @ values)[frames] * self._cost
        band = band.reshape(count * size, -1)[:, : count * size]
        change = solveh_banded(band.T, -gradient.ravel(), overwrite_ab=True, lower=True, check_finite=False)
        return change.reshape(count, size).clip(-_MOST_STEP, _MOST_STEP)

    def _around(self, flags: Array, constants: float) -> Array:
        return maximum_filter1d(flags, 2 * int(np.ceil(constants * EASE_S / self._step_s)) + 1)

    def _calmed(self, values: Array) -> Array:
        """Where wishes that cannot all be met have left a jolt, they give way."""
        values = blur(values, _BLUR_S, self._step_s)
        if len(values) < 3:
            return values
        jolts = np.abs(np.diff(values, 2, 0) * np.sqrt(self._cost)).max(1) / self._step_s**2
        if jolts.max() < _JOLT[0]:
            return values
        share = maximum_filter1d(ramp(np.pad(jolts, 1), *_JOLT), 2 * round(3 * _CALMING_S / self._step_s) + 1)
        return (
            values + (blur(values, _CALMING_S, self._step_s) - values) * blur(share, _CALMING_S, self._step_s)[:, None]
        )

    def solve(self, wishes: Callable[[State], list[Rows]]) -> State | None:
        """The movement in the frames that need any; None if none does."""

        def gathered(state: State) -> Rows:
            return Rows(*map(np.concatenate, zip(*wishes(state), strict=True)))

        total = len(self._axes)
        rows, worst = gathered(self._unchanged(np.arange(total))), np.zeros(total)
        np.maximum.at(worst, rows.frames, np.abs(rows.errors))
        if worst.max() <= _SLIGHT:
            return None
        moved = self._around(worst > _SLIGHT, _REACH)
        kept = moved[rows.frames]
        rows = Rows((moved.cumsum() - 1)[rows.frames[kept]], *(each[kept] for each in rows[1:]))
        state, values = self._unchanged(np.flatnonzero(moved)), np.zeros((total, len(self._cost)))
        firmness = np.where(self._around(worst > _SHALLOW, _REACH), _SOFTEST, 1.0)
        for left in reversed(range(_MOST_STEPS)):
            change = self._step(state, rows, values, firmness[state.frames][rows.frames])
            values[state.frames] += change
            # Only the stretches that have not settled are worked on further.
            unsettled = firmness < 1
            unsettled[state.frames] |= np.abs(change).max(1) > _SETTLED
            firmness = np.minimum(firmness * _FIRMING, 1)
            if not left or not unsettled.any():
                break
            frames = np.flatnonzero(self._around(unsettled, _SETTLING_REACH) & moved)
            rows = gathered(state := self.state(frames, values[frames]))
        frames = np.flatnonzero(moved)
        return self.state(frames, self._calmed(values)[frames])
