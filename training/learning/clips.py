"""Pairs as arrays in the camera's axes, stacked into batches."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.figure import middle
from keypose_addon.geometry import Z, about, heading, inverse, length
from keypose_addon.solve.learned.landmarks import Landmarks, toward
from keypose_addon.solve.motion import Motion
from keypose_addon.solve.skeleton import INDEX, LEG_LENGTH, PARTS, TRUNK_LENGTH

from ..pairs import CLOSE_KINDS, Pair

# Where each landmark belongs: a joint, and metres from it on the left side. The feet are as in solve/fit/model.py.
_PLACES: dict[tuple[int, int], tuple[str, tuple[float, float, float]]] = {
    lm.SHOULDER: ("upper_arm", (0, 0, 0)), lm.ELBOW: ("forearm", (0, 0, 0)), lm.WRIST: ("hand", (0, 0, 0)),
    lm.HIP: ("thigh", (0, 0, 0)), lm.KNEE: ("shin", (0, 0, 0)), lm.ANKLE: ("foot", (0, 0, 0)),
    lm.HEEL: ("foot", (0, 0.04, -0.04)), lm.TOE: ("foot", (0, -0.14, -0.06)),
    lm.PINKY: ("pinky1", (0, 0, 0)), lm.INDEX: ("index1", (0, 0, 0)), lm.THUMB: ("thumb2", (0, 0, 0)),
    (lm.NOSE, lm.NOSE): ("head", (0, -0.105, 0.04)), lm.EYE: ("head", (0.032, -0.082, 0.075)),
    lm.EAR: ("head", (0.075, 0, 0.06)), lm.MOUTH: ("head", (0.025, -0.088, 0.005)),
}  # fmt: skip
DEPTH_RESPONSE = 0.8  # of a change in true depth, that the tracker shows
IMAGE_DEPTH_GAIN = 3.0  # MediaPipe's image z is this much too deep
_WANDER = (0.2, 0.65)  # of the change between two tracked frames: the spread of the error midway
_FLIP = np.array([-1, 1, 1], np.float32)


def true_landmarks(motion: Motion) -> Array:
    """T x 33 x 3 in the world, for a performer of the skeleton's size."""
    joints = motion.positions()
    points = np.repeat(joints[:, INDEX["head"], None], lm.BODY_COUNT, 1)
    for pair, (bone, offset) in _PLACES.items():
        for landmark, side, sign in zip(pair, "LR", (1, -1), strict=True):
            joint = INDEX.get(f"{bone}.{side}", INDEX["head"])
            points[:, landmark] = joints[:, joint] + motion.rotations[:, joint] @ np.multiply(offset, (sign, 1, 1))
    return points


@dataclass(frozen=True)
class Truth:
    """After T comes the axis of a batch."""

    points: Array  # T x 33 x 3 from the camera, for a performer of the skeleton's size
    head: Array  # T x 3 x 3
    up: Array  # T x 3
    contacts: Array  # T x 2 x 2
    inside: Array  # T x 33, whether in the picture
    height: Array  # T x 1, of the hips above the floor

    def each(self, change: Callable[..., Array], *others: Self) -> Self:
        return type(self)(*(change(*(getattr(one, f.name) for one in (self, *others))) for f in fields(self)))

    def mirrored(self) -> Self:
        other = list(lm.OTHER_SIDE)
        head, contacts = self.head * np.outer(_FLIP, _FLIP), self.contacts[..., ::-1, :]
        points, inside = self.points[..., other, :] * _FLIP, self.inside[..., other]
        return type(self)(points, head, self.up * _FLIP, contacts, inside, self.height)


@dataclass(frozen=True)
class Clip:
    seen: Landmarks
    truth: Truth
    is_close: bool
    camera_still: bool = True  # whether the model is told so
    is_wild: bool = False  # made up past what gravity allows, so its up and its contacts mean nothing


def _filled_in(seen: Landmarks, truth: Truth, tracked: Array) -> Landmarks:
    """All the frames, from some: the truth, plus errors that wander from one tracked frame's to the next's."""
    random, frames = np.random.default_rng(np.abs(truth.points[0, 0] * 1e6).astype(int)), np.arange(len(truth.points))
    before, after = np.searchsorted(tracked, frames, "right") - 1, np.searchsorted(tracked, frames)
    share = ((frames - tracked[before]) / np.maximum(tracked[after] - tracked[before], 1))[:, None, None]
    # One wander for all of a landmark's values, which go wrong together, and some of each one's own.
    wander = random.uniform(*_WANDER) * np.sqrt(4 * share * (1 - share))
    shares = np.clip(share + wander * random.normal(size=(len(frames), lm.BODY_COUNT, 1)), -0.2, 1.2)

    def filled(values: Array, true: Array) -> Array:
        errors = values - true[tracked]
        change = errors[after] - errors[before]
        return true + errors[before] + change * (shares + 0.7 * wander * random.normal(size=change.shape))

    hips = middle(truth.points, lm.HIP)[:, None]
    rays = truth.points[..., :2] / np.maximum(truth.points[..., 2:], 0.2)
    world = (truth.points - hips) @ toward(hips[:, 0, :2] / hips[:, 0, 2:]) * (1, 1, DEPTH_RESPONSE)
    nothing = np.zeros((len(frames), 1, 1))
    belief, heat = np.clip(filled(seen.belief, nothing), 0, 1), filled(seen.heat, nothing)
    heat[..., ::3] = np.clip(heat[..., ::3], 0, 1)
    # The flow that carries a turned head cannot skip frames.
    errors = np.where(seen.face_read[..., None], inverse(truth.head[tracked]) @ seen.head, np.nan)
    head = truth.head @ (errors[before] + (errors[after] - errors[before]) * share)
    depths = filled(seen.depths, IMAGE_DEPTH_GAIN * world[..., 2:] / hips[..., 2:])
    return Landmarks(
        filled(seen.rays, rays),
        depths,
        filled(seen.world, world),
        belief,
        heat,
        head,
        1.0 * np.isfinite(head[:, 0, :1]),
    )


def _single(values: Array) -> Array:
    return values.astype(np.float32)


def stature(points: Array) -> float:
    """Metres of leg and trunk, from T x 33 x 3 landmarks."""
    chain = points[:, [lm.SHOULDER, lm.HIP, lm.KNEE, lm.ANKLE]]
    trunk = np.sort(length(np.diff(chain[:, :2].mean(2), axis=1))[:, 0])  # a bent one is shorter
    return float(length(np.diff(chain[:, 1:], axis=1)).mean((0, 2)).sum() + trunk[3 * len(trunk) // 4])


def as_clip(pair: Pair) -> Clip | None:
    """None where the tracker found too little for the solver to be asked."""
    motion, person, camera = pair.truth, pair.capture.people[0], pair.truth.camera
    assert camera is not None and pair.truth.contacts is not None
    if person.body.confidence.any(1).mean() < 0.5:
        return None
    if pair.kind in CLOSE_KINDS:  # no close-up shows whether somebody sits, so the legs are taught to stand
        rotations = motion.rotations.copy()
        rotations[:, PARTS["leg.L"] + PARTS["leg.R"]] = about(Z, heading(rotations[:, :1]))
        motion = replace(motion, rotations=rotations)
    points = (true_landmarks(motion) - camera.position) @ camera.rotation
    scale = (LEG_LENGTH + TRUNK_LENGTH) / stature(points)
    points *= scale
    inside = (np.abs(points[..., :2]) * camera.focal < points[..., 2:] * camera.size / 2).all(-1)
    head, up = camera.rotation.T @ motion.rotations[:, INDEX["head"]], np.tile(camera.rotation[2], (len(points), 1))
    seen, truth = (
        Landmarks.of(person.body, person.face, camera.size, camera.focal),
        Truth(points, head, up, pair.truth.contacts, inside, motion.root[:, 2:] * scale),
    )
    if len(seen.rays) < len(points):
        seen = _filled_in(seen, truth, np.searchsorted(motion.times, pair.capture.times - 1e-6))
    return Clip(seen.each(_single), truth.each(_single), pair.kind in CLOSE_KINDS)


def stacked(clips: Sequence[Clip]) -> tuple[Landmarks, Truth]:
    def stack(*arrays: Array) -> Array:
        return np.stack(arrays, 1, dtype=np.float32)

    first, *rest = clips
    return first.seen.each(stack, *(c.seen for c in rest)), first.truth.each(stack, *(c.truth for c in rest))
