"""The three-dimensional performer whose joints a drawing copies, read from a motion file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...files.bvh import Bvh, read_bvh
from ...geometry import Y_UP_TO_Z_UP, length, unit
from .config import read_config

UP = np.array([0.0, 1, 0])
# Each turns a file's axes so that the named one becomes +y.
_UPRIGHT = {
    "+y": np.eye(3),
    "+z": Y_UP_TO_Z_UP.T,
    "+x": np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]]),
}
_UPRIGHT |= {f"-{axis[1]}": np.diag([1.0, -1, -1]) @ turn for axis, turn in _UPRIGHT.items()}
_KEYS = (
    "filepath", "start_frame_idx", "end_frame_idx", "frame_time", "groundplane_joint", "forward_perp_joint_vectors",
    "scale", "up",
)  # fmt: skip


@dataclass(frozen=True)
class Actor:
    """In the axes of the scene files: y up, z toward the viewer."""

    names: tuple[str, ...]  # the root first
    parents: tuple[int, ...]
    positions: Array  # T x J x 3
    forward: Array  # T x 3, level and of length one
    frame_time: float

    def chain_length(self, chain: Sequence[str]) -> float:
        joints = [self.positions[0, self.names.index(name)] for name in chain]
        return float(sum(length(a - b) for a, b in pairwise(joints)))

    def facing_x(self) -> Array:
        """T x J x 3 from the root, each frame turned to face +x, so that the actor's right is +z."""
        return _turned(self.positions - self.positions[:, :1], self.forward[:, None])


def upright(positions: Array, up: str) -> Array:
    return positions @ _UPRIGHT[up].T


def forward_of(positions: Array, pairs: Sequence[tuple[int, int]]) -> Array:
    """T x 3, at right angles to the mean of the lines from each left joint to its right one."""
    forward = unit(np.cross(UP, sum(unit(positions[:, right] - positions[:, left]) for left, right in pairs)))
    return np.where(forward.any(1, keepdims=True), forward, (1.0, 0, 0))


def _turned(vectors: Array, forward: Array) -> Array:
    """Turned about y so that `forward` becomes +x."""
    level = (vectors[..., 0] + 1j * vectors[..., 2]) * (forward[..., 0] - 1j * forward[..., 2])
    return np.stack([level.real, vectors[..., 1], level.imag], -1)


def _joint_paths(bvh: Bvh, frames: slice) -> Array:
    """As in AnimatedDrawings, only the root's position channels count."""
    translations = bvh.translations[frames].copy()
    translations[:, 1:] = bvh.offsets[1:]
    return replace(bvh, translations=translations, rotations=bvh.rotations[frames]).world()[0]


def read_motion(path: Path, warnings: list[str]) -> Actor:
    """The clip of a motion file, starting over the origin, facing +x, with its ground joint at height 0."""
    config = read_config(path, warnings)
    config.keys(*_KEYS)
    file = config.get("filepath").file()
    bvh, kind = read_bvh(file), f"a joint of {file.name}"
    count = len(bvh.rotations)
    start = config.get("start_frame_idx", 0).whole(0, count - 1)
    end = config.get("end_frame_idx", 0).whole() or count
    if end <= start:
        raise config.get("end_frame_idx").error(f"is {end}, not after the start", "Give a later frame, or null for all")
    if end > count:
        warnings.append(f"{path}: end_frame_idx is {end}, but {file.name} has {count} frames.")
    ground = bvh.names.index(config.get("groundplane_joint").one_of(bvh.names, kind))
    pairs = []
    for pair in config.get("forward_perp_joint_vectors").items():
        left, right = (bvh.names.index(joint.one_of(bvh.names, kind)) for joint in pair.items(2))
        if left == right:
            raise pair.error("names one joint twice", "Name a left joint and then its right one")
        pairs.append((left, right))
    frame_time = config.get("frame_time", bvh.frame_time).number(1e-4, 10)
    scale, up = config.get("scale", 1).number(1e-6), config.get("up", "+y").one_of(_UPRIGHT, "an axis")

    positions = upright(_joint_paths(bvh, slice(start, end)), up) * scale
    positions = _turned(positions - positions[0, 0], forward_of(positions[:1], pairs))
    positions[..., 1] -= positions[0, ground, 1]
    return Actor(bvh.names, bvh.parents, positions, forward_of(positions, pairs), frame_time)
