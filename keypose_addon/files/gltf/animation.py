"""Adding an animation to a glTF."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from .document import Gltf

_CONSTANT = 1e-6  # in any channel's unit: the rounding of single precision


@dataclass(frozen=True)
class Track:
    node: int
    path: str  # translation, rotation, scale or weights
    values: Array  # T x components; rotations as w, x, y, z


def add_animation(gltf: Gltf, name: str, times: Array, tracks: Iterable[Track]) -> None:
    """A track that never changes keeps only its first and last key."""
    inputs: dict[int, int] = {}
    samplers: list[dict] = []
    channels = []
    for track in tracks:
        keys = (
            np.arange(len(times)) if np.ptp(track.values, axis=0).max() > _CONSTANT else np.unique([0, len(times) - 1])
        )
        if len(keys) not in inputs:
            inputs[len(keys)] = gltf.add_numbers(times[keys])
        values = np.roll(track.values[keys], -1, 1) if track.path == "rotation" else track.values[keys]
        output = gltf.add_numbers(values.ravel() if track.path == "weights" else values)
        channels.append({"sampler": len(samplers), "target": {"node": track.node, "path": track.path}})
        samplers.append({"input": inputs[len(keys)], "output": output, "interpolation": "LINEAR"})
    gltf.add("animations", {"name": name, "samplers": samplers, "channels": channels})
