"""Fitting the body to one shot."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.figure import middle
from ...geometry import from_rotvec, rotate, shortest_arc
from ...progress import Progress
from ...settings import Settings
from .. import lifting
from ..aiming import aim_skeleton
from . import evidence, gravity, habits
from .contacts import find_contacts
from .equations import newton_step
from .model import ROOT, Pose, Posed, angles_of
from .scene import COUNT, FLOOR, SHAPE, Scene
from .sightings import Sightings, blur

START_BLUR_S = 0.05  # keeps one bad frame from starting on the wrong side of a joint
DISTANCE_BLUR_S = 0.3  # apparent size swells and shrinks with each step, so the first distances are this smooth
MOST_TURN = 0.6  # radians in one step, within which the linear model holds


class Step(NamedTuple):
    leniency: float  # toward outliers: wide at first, so that a poor start is not taken for one
    finds_contacts: bool = False
    moves_scene: bool = False


# Until the floor is placed, the body's balance alone says which way is up.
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


def lifted(seen: Sightings, focal: float) -> tuple[Array, Array]:
    """The tracker's own 3D reading in the camera's space: T x 33 x 3 about the hips, and the hips' T x 3 path."""
    pixels = seen.mean(seen.pixels)
    if seen.measured:
        points = np.stack([pixels[..., 0], seen.depths[0], pixels[..., 1]], -1)
        path = middle(points, lm.HIP)
        return points - path[:, None], path
    hips = middle(pixels, lm.HIP)
    scale = np.exp(blur(np.log(seen.scale), DISTANCE_BLUR_S, seen.step))[:, None]
    path = np.stack([hips[:, 0], np.full(len(hips), focal), hips[:, 1]], 1) * scale
    flat = (pixels - hips[:, None]) * scale[..., None]
    points = np.stack([flat[..., 0], seen.mean(seen.depths), flat[..., 1]], -1)
    return rotate(shortest_arc(np.array([0.0, 1, 0]), path)[:, None], points), path


def _first_guess(seen: Sightings, focal: float) -> Pose:
    points, path = lifted(seen, focal)
    confidence = blur(np.minimum(seen.weights.max(0) * 3, 1), DISTANCE_BLUR_S, seen.step)
    rotations = aim_skeleton(blur(points, START_BLUR_S, seen.step), confidence, 1.0)
    return Pose(path, rotations[:, 0], np.clip(angles_of(rotations), habits.LOW, habits.HIGH))


def _moved(pose: Pose, change: Array) -> Pose:
    turns = np.clip(change[:, 3:], -MOST_TURN, MOST_TURN)
    return Pose(pose.root + change[:, :3], from_rotvec(turns[:, :3]) @ pose.turn, pose.angles + turns[:, ROOT - 3 :])


def _improved(fit: Fit, posed: Posed, seen: Sightings, step: Step, smoothing: float, grounded: bool) -> Fit:
    points, scene, contacts = posed.points, fit.scene, fit.contacts
    if seen.measured:
        rows = [evidence.positions(points, seen, step.leniency)]
    else:
        rows = [evidence.reprojection(points, seen, scene, step.leniency), evidence.depth(points, seen, step.leniency)]
    rows += [gravity.upright(points, seen, scene), gravity.balance(points, contacts, seen, scene)]
    if grounded and seen.anchored:
        rows.append(gravity.floor(points, contacts, seen, scene, step.leniency))
    change, shift = newton_step(
        posed,
        rows,
        habits.point_ties(points, contacts * seen.anchored, seen, smoothing, step.leniency),
        habits.angle_ties(fit.pose, points, scene.up, seen),
        scene.prior(seen) if step.moves_scene else None,
    )
    return Fit(_moved(fit.pose, change), scene if shift is None else scene.shifted(shift), contacts)


def _with_floor(fit: Fit, points: Array) -> Fit:
    """A first floor, at the level where the feet are planted for longest."""
    lowest, planted = gravity.sole_heights(points, fit.scene).min((1, 2)), fit.contacts.max((1, 2)) + 1e-3
    order = lowest.argsort()
    median = lowest[order[np.searchsorted(planted[order].cumsum(), planted.sum() / 2)]]
    return replace(fit, scene=fit.scene.shifted(-median * np.eye(COUNT)[FLOOR]))


def fit_shot(seen: Sightings, size: tuple[int, int], settings: Settings, progress: Progress) -> Fit:
    focal = lifting.focal_length(size, settings.fov)
    pose = _first_guess(seen, focal)
    fit = Fit(pose, Scene(focal, pose.root.mean(0)), np.zeros((len(seen.times), 2, 2)))
    steps = FLOORLESS_STEPS + GROUNDED_STEPS
    for done, step in enumerate(steps):
        progress("Solving", done / len(steps))
        posed = Posed(fit.pose, fit.scene.numbers[SHAPE])
        if done == len(FLOORLESS_STEPS):
            fit = _with_floor(fit, posed.points)
        if step.finds_contacts:
            fit = replace(fit, contacts=find_contacts(posed.points, seen, fit.scene, done > len(FLOORLESS_STEPS)))
        fit = _improved(fit, posed, seen, step, settings.smoothing, grounded=done >= len(FLOORLESS_STEPS))
    return fit
