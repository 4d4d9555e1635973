"""Fitting the body to one shot."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...geometry import from_rotvec
from ...progress import Progress
from ..aiming import aim_skeleton
from ..series import blur
from . import evidence, gravity, priors
from .contacts import find_contacts
from .equations import Rows, newton_step
from .model import ROOT, Pose, Posed, angles_of
from .rests import find_rests, hold_still
from .scene import FLOOR, SHAPE, Scene
from .sightings import Sightings
from .touches import touches

START_BLUR_S = 0.05  # keeps one bad frame from starting on the wrong side of a joint
SEEN_BLUR_S = 0.3  # a point that is lost for less than this starts where it was last seen
MOST_TURN = 0.6  # radians in one step, within which the linear model holds
HANGING_CLEAR = 0.05  # metres below the lowest that a hanging body gets
HELD_SPREAD = 1e-5  # metres or radians in one step: as good as fixed


class Guidance(NamedTuple):
    """What a user's corrections add to a step."""

    rows: tuple[Rows, ...] = ()
    held: Array | bool = False  # T x SIZE: the numbers that must stay as they are


UNGUIDED = Guidance()


class Step(NamedTuple):
    leniency: float  # toward outliers: wide at first, so that a poor start is not taken for one
    finds_contacts: bool = False
    moves_scene: bool = False


# Until the floor is placed, only the model and the body's balance say which way is up.
FLOORLESS_STEPS = (Step(4), Step(4, finds_contacts=True, moves_scene=True))
GROUNDED_STEPS = (
    Step(6, finds_contacts=True, moves_scene=True),
    Step(3, moves_scene=True),
    Step(2, finds_contacts=True, moves_scene=True),
    Step(1, finds_contacts=True, moves_scene=True),
    Step(1),
    Step(1),
)


@dataclass(frozen=True)
class Fit:
    pose: Pose
    scene: Scene
    contacts: Array
    rests: gravity.Rests | None = None  # None where only the feet may carry the body


def first_guess(seen: Sightings) -> Pose:
    known = np.ones_like(seen.confidence) if seen.estimate else np.minimum(seen.confidence * 3, 1)
    rotations = aim_skeleton(
        blur(seen.points, START_BLUR_S, seen.step), blur(known * seen.in_view, SEEN_BLUR_S, seen.step), 1.0
    )
    return Pose(seen.path, rotations[:, 0], np.clip(angles_of(rotations), priors.LOW, priors.HIGH))


def _moved(pose: Pose, change: Array) -> Pose:
    turns = np.clip(change[:, 3:], -MOST_TURN, MOST_TURN)
    return Pose(pose.root + change[:, :3], from_rotvec(turns[:, :3]) @ pose.turn, pose.angles + turns[:, ROOT - 3 :])


def improved(
    fit: Fit,
    posed: Posed,
    seen: Sightings,
    step: Step,
    smoothing: Array | float,
    grounded: bool,
    guidance: Guidance = UNGUIDED,
) -> Fit:
    points, scene, contacts = posed.points, fit.scene, fit.contacts
    if seen.estimate:
        rows = [*evidence.footage(points, seen, scene, step.leniency), touches(points, seen, seen.estimate)]
    else:
        rows = [evidence.positions(points, seen, step.leniency), gravity.upright(points, seen, scene, fit.rests)]
    rows.append(gravity.balance(points, contacts, seen, scene, fit.rests))
    if grounded and seen.anchored:
        floor = gravity.floor(points, contacts, seen, scene, step.leniency, fit.rests)
        rows.append(gravity.doubted(floor, fit.rests) if fit.rests and step.moves_scene else floor)
    ties = priors.point_ties(points, contacts * seen.anchored, seen, smoothing, step.leniency)
    if fit.rests:
        hold_still(ties, points, fit.rests, seen.step, step.leniency)
    change, shift = newton_step(
        posed,
        [*rows, *guidance.rows],
        ties,
        priors.angle_ties(fit.pose, seen, guidance.held / HELD_SPREAD**2),
        scene.prior(seen) if step.moves_scene else None,
    )
    return replace(fit, pose=_moved(fit.pose, change), scene=scene if shift is None else scene.shifted(shift))


def _with_floor(fit: Fit, points: Array) -> Fit:
    """A first floor, at the level where the body rests for longest."""
    lowest, planted = gravity.sole_heights(points, fit.scene).min((1, 2)), fit.contacts.max((1, 2)) + 1e-3
    if fit.rests:
        heights, down = gravity.rest_heights(points, fit.scene), fit.rests.down
        resting = (heights * down).sum(1) / np.maximum(down.sum(1), 1e-9)
        lowest = np.where(down.max(1) > 0.5, resting, np.minimum(lowest, heights.min(1)))
        planted = np.maximum(planted, down.max(1))
        if fit.rests.holds.max() > 0.5 > planted.max():  # somebody who hangs all the while is clear of it
            lowest[:] = lowest.min() - HANGING_CLEAR
    order = lowest.argsort()
    median = lowest[order[np.searchsorted(planted[order].cumsum(), planted.sum() / 2)]]
    return replace(fit, scene=fit.scene.shifted(-median * np.eye(len(fit.scene.numbers))[FLOOR]))


def fit_shot(seen: Sightings, smoothing: float, progress: Progress, supports: bool = True) -> Fit:
    fit = Fit(first_guess(seen), Scene.first(seen), np.zeros((len(seen.times), 2, 2)))
    steps = FLOORLESS_STEPS + GROUNDED_STEPS
    for done, step in enumerate(steps):
        progress("Solving", done / len(steps))
        posed = Posed(fit.pose, fit.scene.numbers[SHAPE])
        if done == len(FLOORLESS_STEPS):
            fit = _with_floor(fit, posed.points)
        if step.finds_contacts:
            fit = replace(fit, contacts=find_contacts(posed.points, seen, fit.scene, done > len(FLOORLESS_STEPS)))
            if supports:
                contacts, rests = find_rests(posed.points, fit.contacts, seen, fit.scene, done > len(FLOORLESS_STEPS))
                fit = replace(fit, contacts=contacts, rests=rests)
        fit = improved(fit, posed, seen, step, smoothing, grounded=done >= len(FLOORLESS_STEPS))
    return fit
