"""The curves of one property, taken together: a rotation's components mean nothing apart."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from .curve import Curve


@dataclass(frozen=True)
class Channel:
    curves: tuple[Curve, ...]  # in the order of their indices
    frames: Array  # K
    values: Array  # K x curves

    @property
    def path(self) -> str:
        return self.curves[0].data_path

    @property
    def attribute(self) -> str:
        """Such as "location"; a custom property has none."""
        return "" if self.path.endswith("]") else self.path.rpartition(".")[2]

    @property
    def indices(self) -> list[int]:
        return [curve.index for curve in self.curves]

    def with_values(self, values: Array) -> list[Curve]:
        columns = zip(self.curves, values.T, strict=True)
        return [replace(curve, frames=self.frames, values=column) for curve, column in columns]


def baked_channels(curves: Iterable[Curve]) -> list[Channel]:
    """The linear curves by property, with a value on every frame. Stepped and Bezier curves are left out."""
    by_path = defaultdict(list)
    for curve in sorted(curves, key=lambda curve: curve.index):
        if curve.interpolation == "LINEAR":
            by_path[curve.data_path].append(curve)
    channels = []
    for together in by_path.values():
        keyed = np.concatenate([curve.frames for curve in together])
        frames = np.union1d(keyed, np.arange(np.ceil(keyed.min()), keyed.max()))
        values = np.stack([np.interp(frames, curve.frames, curve.values) for curve in together], 1)
        channels.append(Channel(tuple(together), frames, values))
    return channels
