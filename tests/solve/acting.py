"""Made-up performances with exact truth, and a camera that films them as the tracker would see them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.data import Body, Capture, Person
from keypose_addon.capture.figure import middle
from keypose_addon.geometry import X, Y, Z, about, angle_between, rotate, shortest_arc
from keypose_addon.pipeline import solve_take
from keypose_addon.settings import Settings
from keypose_addon.solve import lifting, skeleton
from keypose_addon.solve.aiming import follow_parents, relaxed_rotations
from keypose_addon.solve.motion import Motion
from keypose_addon.solve.skeleton import INDEX

SIZE = (1280, 720)
LIMBS = [INDEX[f"{bone}.{side}"] for bone in ("upper_arm", "forearm", "thigh", "shin") for side in "LR"]
_ON_JOINTS = {
    lm.SHOULDER: ("upper_arm", (0, 0, 0)),
    lm.ELBOW: ("forearm", (0, 0, 0)),
    lm.WRIST: ("hand", (0, 0, 0)),
    lm.HIP: ("thigh", (0, 0, 0)),
    lm.KNEE: ("shin", (0, 0, 0)),
    lm.ANKLE: ("foot", (0, 0, 0)),
    lm.HEEL: ("foot", (0, 0.04, -0.04)),
    lm.TOE: ("foot", (0, -0.14, -0.06)),
    lm.PINKY: ("pinky1", (0, 0, 0)),
    lm.INDEX: ("index1", (0, 0, 0)),
    lm.MOUTH: ("head", (0.025, -0.088, 0.005)),
    lm.EAR: ("head", (0.075, 0, 0.06)),
    lm.EYE: ("head", (0.03, -0.08, 0.07)),
    (lm.NOSE, lm.NOSE): ("head", (0, -0.1, 0.025)),
}


def posed(times, hips_path=None, ankles=None, facing=0.0, **turns):
    """A body at ease whose legs reach from `hips_path` to T x 2 x 3 `ankles`; keywords replace joints' rotations."""
    count = len(times)
    hips_path = np.tile([0, 0, 0.89], (count, 1)) if hips_path is None else hips_path
    ankles = np.tile([[0.09, 0, 0.075], [-0.09, 0, 0.075]], (count, 1, 1)) if ankles is None else ankles
    ease = relaxed_rotations()
    named = {name: ease[INDEX[name]] for name in ("hips", "upper_arm.L", "upper_arm.R", "forearm.L", "forearm.R")}
    for k, side in enumerate("LR"):
        reach = ankles[:, k] - hips_path - skeleton.OFFSETS[INDEX[f"thigh.{side}"]]
        bend = np.arccos(np.minimum(np.linalg.norm(reach, axis=1) / 0.83, 1))
        line = shortest_arc(-Z, reach)
        named |= {f"thigh.{side}": line @ about(X, -bend), f"shin.{side}": line @ about(X, bend)}
        named[f"foot.{side}"] = np.eye(3)
    named |= {name.replace("_L", ".L").replace("_R", ".R"): turn for name, turn in turns.items()}
    rotations = follow_parents({name: np.broadcast_to(turn, (count, 3, 3)) for name, turn in named.items()})
    return Motion(times, rotate(about(Z, facing), hips_path), about(Z, facing) @ rotations, {})


def walking(seconds=3.0, fps=30, speed=0.6, facing=0.4):
    """Forward, or backward for a negative speed, with each foot planted for most of a second."""
    times = np.arange(round(seconds * fps)) / fps
    ankles = np.zeros((len(times), 2, 3))
    for k in range(2):
        stride, phase = np.divmod(times + k / 2, 1)
        swing = np.clip((phase - 0.6) / 0.4, 0, 1)
        ankles[:, k, 0] = 0.09 - 0.18 * k
        ankles[:, k, 1] = -speed * (stride - k / 2 + 0.3 + swing * swing * (3 - 2 * swing))
        ankles[:, k, 2] = 0.075 + 0.08 * np.sin(np.pi * swing) ** 2
    hips = np.stack([0 * times, -speed * times, 0 * times + 0.875], 1)
    return posed(times, hips, ankles, facing)


def jumping(height=0.35):
    times = np.arange(90) / 30
    rise = np.maximum(height - 9.81 / 2 * (times - 1.5) ** 2, 0)
    still = posed(times)
    return replace(still, root=still.root + rise[:, None] * Z)


def landmarks(motion):
    points, joints = np.full((len(motion.times), 33, 3), np.nan), motion.positions()
    for pair, (bone, offset) in _ON_JOINTS.items():
        for index, side, sign in zip(pair, "LR", (1, -1), strict=True):
            joint = INDEX.get(f"{bone}.{side}", INDEX["head"])
            points[:, index] = joints[:, joint] + motion.rotations[:, joint] @ (np.array(offset) * (sign, 1, 1))
    return np.where(np.isnan(points), points[:, :1], points)


def filmed(motion, place=(0, -4.5, 1.3), pitch=5.0, roll=0.0, fov=0.0, noise=0.005, seed=0):
    """The Capture of a camera at `place` that looks along +Y, `pitch` degrees down. `noise` is in metres."""
    to_world = about(X, -np.radians(pitch)) @ about(Y, np.radians(roll)) @ lifting.CAMERA_TO_WORLD
    return seen_from(motion, to_world, np.array(place), fov, noise, seed)


def seen_from(motion, to_world, place, fov=0.0, noise=0.005, seed=0):
    """The camera's rotation and place may be one for each frame."""
    rng, points = np.random.default_rng(seed), landmarks(motion)
    points = (points + rng.normal(0, noise, points.shape) - place[..., None, :]) @ to_world
    hips, focal = middle(points, lm.HIP)[:, None], lifting.focal_length(SIZE, fov)
    world = rotate(shortest_arc(hips, Z), points - hips)
    world[..., 2] += rng.normal(0, 4 * noise, points.shape[:2])
    image = points / points[..., 2:] * focal / (*SIZE, 1) + 0.5
    image[..., 2] = 3 * world[..., 2] * focal / hips[..., 2] / SIZE[0]
    inside = ((image[..., :2] > 0) & (image[..., :2] < 1)).all(-1)
    return Capture(motion.times, SIZE, (Person(Body(image, world, np.where(inside, 0.95, 0.02))),))


def solved(capture, **settings):
    return solve_take(Path("acting"), capture, Settings(hands=False, face=False, **settings)).motion


def limb_errors(motion, truth):
    """T x 8 degrees."""
    ours, theirs = (rotate(each.rotations[:, LIMBS], skeleton.DIRECTIONS[LIMBS]) for each in (motion, truth))
    return np.degrees(angle_between(ours, theirs))


def lose(capture, frames, points=slice(None)):
    body = capture.people[0].body
    body.image[frames, points], body.world[frames, points], body.confidence[frames, points] = np.nan, np.nan, 0
    return capture
