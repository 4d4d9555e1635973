"""Who is who in a keypoint file. Without a picture to compare, people are told apart by their course and size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...arrays import Array, mean_known
from ..data import MOST_PEOPLE, RIVAL_SHARE

# Distances are in body sizes: the diagonal of the box around a figure, about 1.7 m.
_GATE = 0.35  # how far a figure may be from where it was expected
_GATE_PER_S, _WIDEST_GATE = 0.5, 0.7  # and more while it is unseen
_COAST_S = 0.7  # an unseen figure is expected to carry on for this long
_SPEED_LAG_S = 0.15
_UNSEEN_COST = 0.1  # so that of two that fit, the one seen last is preferred
_SIZE_COST = 0.4  # for each factor of e in size
_RETURN_S, _RETURN_SIZE = 0.5, 0.3  # after an empty picture, a lone figure of like size is the one who left
_FORGOTTEN_S = 2.0  # after which a figure that was only glimpsed is dropped
_LEAST_SEEN_S = 0.5


@dataclass
class _Course:
    rows: list[int]
    time: float
    points: Array
    size: float
    speed: Array

    def cost(self, time: float, points: Array, sizes: Array) -> Array:
        """For each of some figures; infinite where it cannot be this one."""
        gap = time - self.time
        expected = self.points + self.speed * min(gap, _COAST_S)
        miss = mean_known(np.linalg.norm(points - expected, axis=-1), 1) / np.maximum(sizes, self.size)
        cost = miss + _SIZE_COST * np.abs(np.log(sizes / self.size))
        return np.where(cost < min(_GATE + _GATE_PER_S * gap, _WIDEST_GATE), cost + _UNSEEN_COST * min(gap, 1), np.inf)

    def follow(self, row: int, time: float, points: Array, size: float) -> None:
        gap = time - self.time
        step = np.nan_to_num(mean_known(points - self.points)) / gap
        share = 1 - np.exp(-gap / _SPEED_LAG_S)
        self.speed = self.speed + (step - self.speed) * share
        self.size += (size - self.size) * share
        self.time, self.points = time, points
        self.rows.append(row)


def _sizes(points: Array) -> Array:
    return np.maximum(np.linalg.norm(np.fmax.reduce(points, 1) - np.fmin.reduce(points, 1), axis=-1), 1e-6)


def _by_course(points: Array, times: Array) -> list[Array]:
    sizes, order = _sizes(points), np.argsort(times, kind="stable")
    courses: list[_Course] = []
    last: list[_Course] = []
    for rows in np.split(order, np.flatnonzero(np.diff(times[order])) + 1):
        time = times[rows[0]]
        courses = [c for c in courses if time - c.time < _FORGOTTEN_S or c.time - times[c.rows[0]] >= _LEAST_SEEN_S]
        costs = np.array([each.cost(time, points[rows], sizes[rows]) for each in courses]).reshape(-1, len(rows))
        pairs = zip(*linear_sum_assignment(np.minimum(costs, 1.0)), strict=True)
        owners = {rows[column]: courses[index] for index, column in pairs if np.isfinite(costs[index, column])}
        returns = not owners and len(rows) == len(last) == 1 and time - last[0].time > _RETURN_S
        if returns and abs(np.log(sizes[rows[0]] / last[0].size)) < _RETURN_SIZE:
            owners[rows[0]] = last[0]
        for row in rows:
            if row in owners:
                owners[row].follow(row, time, points[row], sizes[row])
            else:
                owners[row] = _Course([row], time, points[row], sizes[row], np.zeros(points.shape[2]))
                courses.append(owners[row])
        last = list(owners.values())
    return [np.array(course.rows) for course in courses]


def _by_identity(points: Array, times: Array, identities: Sequence[str]) -> list[Array] | None:
    """The file's own identities, unless they are only each frame's order: then they repeat or leap about."""
    names, order = np.array(identities), np.argsort(times, kind="stable")
    people = [order[names[order] == name] for name in dict.fromkeys(identities)]
    for rows in people:
        steps = np.diff(times[rows])
        leaps = mean_known(np.linalg.norm(np.diff(points[rows], axis=0), axis=-1), 1) / _sizes(points[rows])[1:]
        if not steps.all() or (leaps > _GATE + 3 * steps).any():
            return None
    return people


def find_people(
    points: Array, confidence: Array, times: Array, identities: Sequence[str] | None, notes: list[str]
) -> list[Array]:
    """The rows of each person, the main performer first. `points` are N x 33 x 2 or 3, each row with some seen."""
    if len(np.unique(times)) == len(times) and len(set(identities or "")) <= 1:
        return [np.arange(len(times))]
    people = (identities and _by_identity(points, times, identities)) or _by_course(points, times)
    weight = _sizes(points) * confidence.mean(1)
    people.sort(key=lambda rows: -weight[rows].sum())
    least = min(_LEAST_SEEN_S, np.ptp(times) / 2)
    people = [people[0], *(rows for rows in people[1:] if np.ptp(times[rows]) >= least)][:MOST_PEOPLE]
    rivals = sum(weight[rows].sum() >= RIVAL_SHARE * weight[people[0]].sum() for rows in people)
    if rivals > 1:
        notes.append(f"It holds {rivals} people, numbered by prominence. Person (--person) chooses one.")
    return people
