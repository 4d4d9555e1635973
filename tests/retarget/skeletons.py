"""Skeletons of many builds and namings, and motions to put on them. Nothing here needs Blender."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from keypose_addon.geometry import about, angle_between, from_rotvec
from keypose_addon.retarget.posing.calibration import LIMBS
from keypose_addon.retarget.skeleton.rig import Rig
from keypose_addon.solve.motion import Motion
from keypose_addon.solve.skeleton import DIRECTIONS, FINGERS, INDEX, JOINTS, OFFSETS, PARENTS, PARTS, joint_positions
from keypose_addon.take import Take

SEGMENTS = [ends for limb in LIMBS for ends in ((limb.upper, limb.lower), (limb.lower, limb.end))]
X, Y, Z = np.eye(3)


def world_rotations(local):
    rotations = local.copy()
    for joint, parent in enumerate(PARENTS[1:], 1):
        rotations[..., joint, :, :] = rotations[..., parent, :, :] @ local[..., joint, :, :]
    return rotations


def posed(frames=1, **turns):
    """A standing motion. Each keyword is a joint (with _ for the dot before the side) and its local rotation."""
    local = np.tile(np.eye(3), (frames, len(JOINTS), 1, 1))
    for name, turn in turns.items():
        local[:, INDEX[name.replace("_L", ".L").replace("_R", ".R")]] = turn
    confidence = {part: np.ones(frames) for part in PARTS if part != "face"}
    return Motion(np.arange(frames) / 30, np.tile(OFFSETS[0], (frames, 1)), world_rotations(local), confidence)


def wild(frames=8, seed=0):
    """Unrelated random poses, with elbows and knees on their hinges."""
    random = np.random.default_rng(seed)
    local = from_rotvec(random.normal(0, 0.3, (frames, len(JOINTS), 3)))
    local[:, 0] = Rotation.random(frames, random_state=seed).as_matrix()
    for limb in LIMBS:
        local[:, INDEX[limb.upper]] = from_rotvec(random.normal(0, 0.8, (frames, 3)))
        local[:, INDEX[limb.lower]] = about(limb.hinge, random.uniform(0.05, 2.2, frames))
    root = OFFSETS[0] + random.normal(0, 0.3, (frames, 3))
    return replace(posed(frames), root=root, rotations=world_rotations(local))


def walk(frames=75):
    """Steps along -Y. Each foot is planted and flat for 60% of its cycle, and the knees are nearly straight."""
    times = np.arange(frames) / 30
    motion = posed(frames, upper_arm_L=about(Y, 1.3), upper_arm_R=about(Y, -1.3))
    root = np.stack([0 * times, -0.45 * times, 0.888 + 0.012 * np.cos(4 * np.pi * (times - 0.3))], 1)
    contacts = np.zeros((frames, 2, 2))
    upper, lower = -OFFSETS[[INDEX["shin.L"], INDEX["foot.L"]], 2]
    for number, side in enumerate("LR"):
        cycles, phase = np.divmod(times + number / 2, 1)
        swing = np.clip((phase - 0.6) / 0.4, 0, 1)
        ahead = 0.45 * (cycles + swing**2 * (3 - 2 * swing) + 0.3 - number / 2) + root[:, 1]
        drop = root[:, 2] - 0.075 - 0.08 * np.sin(np.pi * swing) ** 2
        span, lean = np.hypot(ahead, drop), np.arctan2(ahead, drop)
        at_hip, at_ankle = (
            np.arccos((a * a + span**2 - b * b) / (2 * a * span)) for a, b in ((upper, lower), (lower, upper))
        )
        motion.rotations[:, INDEX[f"thigh.{side}"]] = about(X, -lean - at_hip)
        motion.rotations[:, INDEX[f"shin.{side}"]] = about(X, -lean + at_ankle)
        contacts[:, number] = (swing == 0)[:, None]
    return replace(motion, root=root, contacts=contacts)


def take_of(motion):
    return Take(Path("take.mp4"), motion)


def limb_errors(places, motion):
    """Degrees, T x 8, between the Motion's limbs and those of `places`, which gives each role's T x 3."""
    truth = motion.positions()
    pairs = [(places[end] - places[start], truth[:, INDEX[end]] - truth[:, INDEX[start]]) for start, end in SEGMENTS]
    return np.degrees([angle_between(*pair) for pair in pairs]).T


def rest_pose(kind, seed=0):
    random = np.random.default_rng(seed)
    turns = {}
    for limb in LIMBS if kind != "T" else ():
        sign, is_arm = (1 if limb.upper.endswith("L") else -1), "arm" in limb.upper
        upper = about(Y, sign * (0.8 if is_arm else -0.08))
        if kind == "bent":
            upper = upper @ from_rotvec(random.uniform(-0.3, 0.3, 3))
        bend = random.uniform(0.5, 1.0) if kind == "bent" else 0.3 * is_arm
        turns |= {limb.upper: upper, limb.lower: about(limb.hinge, bend)}
        if kind == "A" and not is_arm:
            turns[limb.end] = upper.T
    return posed(**turns).rotations[0]


def skeleton(
    pose="T", spine=2, necks=1, pieces=False, twists=False, palms=False, ends=False, root=False, fingers=FINGERS,
    legs=True, legs_on_spine=False, loose_feet=False, shins=1.0, seed=0,
):  # fmt: skip
    """A Rig whose bones are named for their roles. Spine bones below the chest are spine1, spine2 and so on."""
    rotations, offsets = rest_pose(pose, seed), OFFSETS.copy()
    offsets[[INDEX["foot.L"], INDEX["foot.R"]]] *= shins
    offsets[[INDEX["thigh.L"], INDEX["thigh.R"]]] *= 1.2
    points = joint_positions(OFFSETS[0] + Z * 0.41 * (shins - 1), rotations, offsets)
    at = dict(zip(JOINTS, points, strict=True))
    bones = {"root": (None, np.zeros(3))} if root else {}
    bones["hips"] = ("root" if root else None, at["hips"] + 0.03 * Z)
    stack = [f"spine{number}" for number in range(1, spine)] + ["chest"]
    heights = np.linspace(0.11, 0.36, spine) if spine > 1 else [0.2]
    for name, below, height in zip(stack, ["hips", *stack], heights, strict=False):
        bones[name] = (below, at["hips"] + height * Z)
    bones["neck"] = ("chest", at["neck"])
    if necks == 2:
        bones["neck2"] = ("neck", (at["neck"] + at["head"]) / 2)
    bones["head"] = ("neck2" if necks == 2 else "neck", at["head"])
    if ends:
        bones["head_end"] = ("head", at["head"] + 0.2 * Z)
    for role in JOINTS[5:]:
        kind, _, side = role.partition(".")
        parent = JOINTS[PARENTS[INDEX[role]]]
        if (kind[:-1] in FINGERS and kind[:-1] not in fingers) or (not legs and INDEX[role] in PARTS[f"leg.{side}"]):
            continue
        if kind in ("forearm", "hand", "shin", "foot") and (pieces or twists):
            extra = parent.replace(".", "_piece." if pieces else "_twist.")
            bones[extra] = (parent, (at[parent] + at[role]) / 2 + 0.002 * Y)
            parent = extra if pieces else parent
        if palms and kind.endswith("1") and kind != "thumb1":
            bones[f"{kind[:-1]}_palm.{side}"] = (parent, 0.75 * at[parent] + 0.25 * at[role])
            parent = f"{kind[:-1]}_palm.{side}"
        parent = stack[0] if kind == "thigh" and legs_on_spine else "root" if kind == "foot" and loose_feet else parent
        bones[role] = (parent, at[role])
        if ends and (kind.endswith("3") or kind == "toe"):
            step = rotations[INDEX[role]] @ DIRECTIONS[INDEX[role]] * (0.07 if kind == "toe" else 0.02)
            bones[f"{kind}_end.{side}"] = (role, at[role] + step)
    names = tuple(bones)
    parents = tuple(names.index(parent) if parent else -1 for parent, _ in bones.values())
    heads = np.array([head for _, head in bones.values()])
    axes = Rotation.random(len(names), random_state=seed).as_matrix()  # tails point anywhere, rolls are anything
    return Rig("Rig", names, parents, heads, heads + 0.05 * axes[:, :, 1], axes)


def true_map(rig):
    return {name.replace("spine1", "spine"): name for name in rig.names if name in (*JOINTS, "root", "spine1")}


def with_nonsense_names(rig, seed=0):
    numbers = np.random.default_rng(seed).permutation(len(rig.names))
    return replace(rig, names=tuple(f"zq{number:03}" for number in numbers))


def turned(rig, turn, scale=1.0):
    """The same rig, built along other axes inside its object."""
    heads, tails = (scale * points @ turn.T for points in (rig.heads, rig.tails))
    return replace(rig, heads=heads, tails=tails, axes=turn @ rig.axes)
