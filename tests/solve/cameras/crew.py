"""Cameras that stand anywhere or are carried about, with a background, and a performance that never repeats."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from keypose_addon.capture.data import CORNERS
from keypose_addon.geometry import X, Y, Z, about, align, angle_between, heading, length
from keypose_addon.pipeline import solve_take
from keypose_addon.settings import Settings
from keypose_addon.solve import lifting
from keypose_addon.solve.cameras.joining import Footage
from keypose_addon.solve.skeleton import INDEX
from tests.solve.acting import SIZE, seen_from, walking


def waving(seconds=4.0, seed=0, speed=0.4, hertz=(0.3, 1.0)):
    """A walk with both arms moving about, at 120 frames a second."""
    walk, rng = walking(seconds, 120, speed), np.random.default_rng(seed)
    rotations = walk.rotations.copy()
    for side, sign in (("L", 1), ("R", -1)):
        phases = 2 * np.pi * (walk.times[:, None, None] * rng.uniform(*hertz, (3, 2)) + rng.random((3, 2)))
        lift, swing, bend = np.sin(phases).mean(2).T
        upper = rotations[:, 0] @ about(Z, -sign * (0.5 + 0.6 * swing)) @ about(Y, sign * (0.5 + 0.8 * lift))
        rotations[:, INDEX[f"upper_arm.{side}"]] = upper
        below = [
            joint for name, joint in INDEX.items() if name.endswith(side) and name[:-2] not in _NOT_BELOW_THE_ELBOW
        ]
        rotations[:, below] = (upper @ about(Z, -sign * (0.9 + 0.7 * bend)))[:, None]
    return replace(walk, rotations=rotations)


_NOT_BELOW_THE_ELBOW = ("shoulder", "upper_arm", "thigh", "shin", "foot", "toe")


def aimed(place, target):
    return align(Y, Z, target - place, Z) @ lifting.CAMERA_TO_WORLD


def standing_at(truth, degrees, start=0.0, end=None, fps=30, distance=4.5, height=1.3, fov=0.0, noise=0.008):
    """What a fixed camera films between two times of the truth. Its own clock starts at 0."""
    times = np.arange(start, end or truth.times[-1], 1 / fps)
    place = truth.root.mean(0) * (1, 1, 0) + about(Z, np.radians(degrees)) @ (0, -distance, height)
    capture = seen_from(truth.at(times), aimed(place, truth.root.mean(0)), place, fov, noise, seed=round(abs(degrees)))
    return replace(capture, times=times - start)


def carried(truth, places, targets, fov=0.0):
    """What a hand-held camera films, with the corners of a floor and of things around it."""
    rng, times = np.random.default_rng(3), truth.times
    sway = 0.02 * np.sin(times[:, None] * rng.uniform(2, 7, 6) + rng.uniform(0, 6, 6))
    places = places + sway[:, :3]
    turns = aimed(places, targets + 2 * sway[:, 3:]) @ about(Z, sway[:, 0] / 2)
    spots = rng.uniform(-14, 14, (1500, 3)) + truth.root.mean(0)
    spots[:, 2] = np.where(length(spots[:, :2] - truth.root.mean(0)[:2]) > 9, rng.uniform(0, 4, len(spots)), 0)
    own = (spots - places[:, None]) @ turns
    image = own[..., :2] / own[..., 2:] * lifting.focal_length(SIZE, fov) / SIZE + 0.5
    inside = (own[..., 2] > 0.5) & (np.abs(image - 0.5) < 0.5).all(-1)
    corners, held, found_at = np.empty((len(times), CORNERS, 3)), np.zeros(CORNERS, int), np.zeros(CORNERS)
    for frame, time in enumerate(times):
        lost = ~inside[frame, held] | (frame == 0)
        held[lost], found_at[lost] = rng.choice(np.flatnonzero(inside[frame]), lost.sum()), time
        corners[frame] = np.column_stack([image[frame, held] + rng.normal(0, 0.5, (CORNERS, 2)) / SIZE, found_at])
    return replace(seen_from(truth, turns, places, fov), corners=corners)


def together(first, *others, offset=None, **settings):
    footages = [Footage(Path(f"view{number}.mp4"), other, offset) for number, other in enumerate(others, 2)]
    return solve_take(Path("first.mp4"), first, Settings(**settings), others=footages).motion


def errors(motion, truth):
    """T x 8 degrees of the limbs, and T metres of the hips, after one turn about the vertical."""
    truth = truth.at(motion.times)
    turn = about(Z, heading((truth.rotations[:, 0] @ motion.rotations[:, 0].swapaxes(1, 2)).mean(0)))
    ours, theirs = motion.positions() @ turn.T, truth.positions()
    chains = [("upper_arm", "forearm"), ("forearm", "hand"), ("thigh", "shin"), ("shin", "foot")]
    starts, ends = np.array([[INDEX[f"{bone}.{side}"] for bone in chain] for chain in chains for side in "LR"]).T
    drift = ours[:, 0] - theirs[:, 0]
    limbs = angle_between(ours[:, ends] - ours[:, starts], theirs[:, ends] - theirs[:, starts])
    return np.degrees(limbs), length(drift - drift.mean(0))


def rolled(capture, degrees):
    """As if the camera had been turned about its line of sight."""
    body, turn = capture.people[0].body, about(Z, np.radians(degrees))
    image = (body.image - (0.5, 0.5, 0)) * (*SIZE, 1) @ turn.T / (*SIZE, 1) + (0.5, 0.5, 0)
    return replace(
        capture, people=(replace(capture.people[0], body=replace(body, image=image, world=body.world @ turn.T)),)
    )


BEHIND = about(Z, 0.4) @ (3.6 * Y) + 0.5 * Z
BESIDE = about(Z, 0.4) @ (4.0 * X) + 0.5 * Z
