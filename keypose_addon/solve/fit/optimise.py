"""Fitting the body to one shot."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import from_rotvec, rotate, shortest_arc
from ...progress import Progress
from ...settings import Settings
from .. import lifting
from ..aiming import aim_skeleton
from . import evidence, gravity, habits
from .contacts import find_contacts
from .equations import newton_step
from .model import ROOT, Pose, Posed, angles_of
from .scene import FLOOR, SHAPE, Scene
from .sightings import FIT_FPS, Sightings, blur

START_BLUR_S = 0.05
DISTANCE_BLUR_S = 0.3
MOST_TURN = 0.6  # radians in one step, within which the linear model holds
# Each step's leniency toward outliers, which starts wide so that a poor start is not taken for one; whether contacts
# are found anew before it; and whether it also changes the shared numbers.
SCHEDULE = [
    (4, 0, 0),
    (3, 0, 0),
    (6, 1, 1),
    (4, 0, 1),
    (3, 1, 1),
    (2, 0, 1),
    (1, 1, 1),
    (1, 0, 1),
    (1, 0, 1),
    (1, 0, 0),
    (1, 0, 0),
]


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
        path = lifting.middle(points, lm.HIP)
        return points - path[:, None], path
    hips = lifting.middle(pixels, lm.HIP)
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


def fit_shot(seen: Sightings, size: tuple[int, int], settings: Settings, progress: Progress) -> Fit:
    focal = lifting.focal_length(size, settings.fov)
    pose = _first_guess(seen, focal)
    scene = Scene(focal, pose.root.mean(0))
    contacts, on_floor = np.zeros((len(seen.times), 2, 2)), False
    for done, (leniency, find, share) in enumerate(SCHEDULE):
        progress("Solving", done / len(SCHEDULE))
        posed = Posed(pose, scene.numbers[SHAPE])
        points = posed.points
        if find:
            contacts = find_contacts(points, seen, scene, on_floor)
        if find and not on_floor:
            lowest = gravity.sole_heights(points, scene).min((1, 2))
            scene.numbers[FLOOR] -= np.average(lowest, weights=contacts.max((1, 2)) + 1e-3)
            on_floor = True
        if seen.measured:
            rows = [evidence.positions(points, seen, leniency)]
        else:
            rows = [evidence.reprojection(points, seen, scene, leniency), evidence.depth(points, seen, leniency)]
        rows.append(gravity.upright(points, seen, scene))
        if on_floor:
            rows.append(gravity.balance(points, contacts, seen, scene))
        if on_floor and seen.anchored:
            rows.append(gravity.floor(points, contacts, seen, scene, leniency))
        point_ties = habits.point_ties(points, contacts * seen.anchored, seen, settings.smoothing, leniency)
        # Every term is written for one frame at FIT_FPS, so the shared prior is scaled to match.
        prior = scene.prior(len(seen.times) * seen.step)
        per_frame = 1 / (seen.step * FIT_FPS)
        shared = (prior[0] * per_frame, prior[1] * per_frame) if share else None
        change, shift = newton_step(posed, rows, point_ties, habits.angle_ties(pose, points, scene.up, seen), shared)
        pose = _moved(pose, change)
        if shift is not None:
            scene = replace(scene, numbers=scene.numbers + shift)
    return Fit(pose, scene, contacts)
