"""Stretches of motion capture, varied, and at times with quick generated arms or kicks laid over them."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.geometry import Z, about, from_rotvec, inverse, length
from keypose_addon.retarget.bvh.from_bvh import load_bvh_motion
from keypose_addon.settings import Settings
from keypose_addon.solve.motion import Motion
from keypose_addon.solve.skeleton import INDEX

from . import posing
from .hands import finger_movement
from .performance import TIMES, Performance, key_times, keyed, wander

_CANDIDATES = 3  # stretches drawn for each one used, the more unusual the likelier: most of the material is walking
_STRIDING_M = 2.5  # in a clip, at a common pace
_LIMBS = [joint for side in range(2) for joint in posing.joints((*posing.ARM[:2], *posing.LEG[:2]), side)]
# Forward, outward, twist and elbow, in degrees: the least and most of an arm that swings, throws or punches.
_ARM_RANGE = np.array([(-45, -15, -70, 0), (185, 90, 70, 140)])


@cache
def _load(file: Path) -> Motion:
    motion = load_bvh_motion(file, Settings())
    return replace(motion, rotations=motion.rotations.astype(np.float32), contacts=None)


def _stretch(random: np.random.Generator, files: list[Path], speeds: tuple[float, float]) -> Motion:
    weights = np.array([file.stat().st_size for file in files]) ** 0.6
    motion = _load(files[random.choice(len(files), p=weights / weights.sum())])
    speed = min(random.uniform(*speeds), motion.times[-1] / TIMES[-1])
    motion = motion.at(TIMES * speed + random.uniform(0, max(motion.times[-1] - TIMES[-1] * speed, 0)))
    return replace(motion, times=TIMES, rotations=motion.rotations.astype(float))


def _interest(motion: Motion) -> float:
    bones = np.diff(motion.positions()[:, [joint + step for joint in _LIMBS for step in (0, 1)]], axis=1)[:, ::2]
    from_hanging = (1 + bones[..., 2] / length(bones)).mean()
    turning = length(np.diff(motion.rotations[:, 0, :, 0], axis=0)).sum() / (2 * np.pi)
    return float(0.2 + from_hanging + turning + 2 * (1 - motion.rotations[:, INDEX["chest"], 2, 2]).mean())


def swinging_arm(random: np.random.Generator, quickest_s: float) -> Array:
    """T x 4 degrees."""
    times = key_times(random, quickest_s, 3 * quickest_s)
    keys = random.uniform(_ARM_RANGE[0], _ARM_RANGE[1], (len(times), 4))
    keys[:, 3] *= np.where(random.random(len(times)) < 0.4, 0.1, 1)  # reaches end with a straight arm
    return keyed(times, keys)


def _vary_arms(random: np.random.Generator, rotations: Array) -> None:
    kind = random.random()
    if kind < 0.25:
        quickest = random.choice([0.14, 0.22, 0.45])
        both = swinging_arm(random, quickest)
        for side in random.permutation(2)[: random.integers(1, 3)]:
            posing.set_arm(rotations, side, both if kind < 0.08 else swinging_arm(random, quickest))
    elif kind < 0.6:
        for side in range(2):
            arm = posing.joints(posing.ARM, side)
            rotations[:, arm] = from_rotvec(0.1 * wander(random, 2.0, 3))[:, None] @ rotations[:, arm]


def _travel(motion: Motion) -> float:
    return min(float(length(motion.root[-1] - motion.root[0])), _STRIDING_M) ** 2 + 1e-3


def recorded(
    random: np.random.Generator, files: list[Path], speeds: tuple[float, float] = (0.8, 1.35), travels: bool = False
) -> Performance:
    stretches = [_stretch(random, files, speeds) for _ in range(_CANDIDATES * (1 + travels))]
    interest = np.array([(_travel if travels else _interest)(stretch) for stretch in stretches]) ** 2
    motion = stretches[random.choice(len(stretches), p=interest / interest.sum())]
    motion = motion.mirrored() if random.random() < 0.5 else motion
    rotations, root = motion.rotations, motion.root
    if not travels or random.random() < 0.3:
        _vary_arms(random, rotations)
    glance = posing.turned(wander(random, 1.0, 3) * (7, 4, 16) * random.uniform(0, 1.5))
    rotations[:, INDEX["head"]] = rotations[:, INDEX["head"]] @ glance
    # The camera is placed by where the body faces on average, so that is made the front.
    across = rotations[:, 0, :, 0].mean(0)
    facing = inverse(about(Z, np.arctan2(across[1], across[0])))
    motion = replace(motion, root=root @ facing.T, rotations=facing @ rotations)
    return Performance(motion, finger_movement(random), climbs=True)
