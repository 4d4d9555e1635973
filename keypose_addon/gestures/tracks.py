"""Track specs: a few eased keys a parameter, which is all that the wiring sees of a gesture."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from ..arrays import Array

FPS = 60  # Rive's usual rate

EASINGS = {
    "linear": (1 / 3, 2 / 3),
    "ease_in_out": (0.0, 1.0),
    "ease_in": (0.0, 1 / 3),
    "ease_out": (2 / 3, 1.0),
}
"""The way from a key to the next: the heights of a cubic Bezier's handles, which lie at thirds of the time."""


@dataclass(frozen=True)
class Key:
    frame: int
    easing: str
    value: float


@dataclass(frozen=True)
class Track:
    keys: tuple[Key, ...]
    magnitude: float = 0.0  # the schema's value when the keys were made

    def sample(self, duration: int) -> Array:
        """The value at each frame from 0 to `duration`."""
        values = np.full(max(duration, self.keys[-1].frame) + 1, self.keys[0].value, float)
        for key, following in pairwise(self.keys):
            span = _eased(key.easing, key.value, following.value, following.frame - key.frame)
            values[key.frame : following.frame + 1] = span
        values[self.keys[-1].frame :] = self.keys[-1].value
        return values[: duration + 1]

    def resized(self, magnitude: float) -> "Track":
        gain = magnitude / self.magnitude
        return Track(tuple(replace(key, value=key.value * gain) for key in self.keys), magnitude)


@dataclass(frozen=True)
class Spec:
    """A gesture that is ready to play."""

    tracks: dict[str, Track]
    duration: int  # frames
    loop: bool
    fps: int = FPS


@lru_cache(maxsize=1024)
def _shares(easing: str, frames: int) -> Array:
    t = np.linspace(0, 1, frames + 1)
    first, second = EASINGS[easing]
    return 3 * t * (1 - t) * (first * (1 - t) + second * t) + t**3


def _eased(easing: str, start: float, end: float, frames: int) -> Array:
    return start + (end - start) * _shares(easing, frames)


def reduced(
    values: Array, tolerance: float, easings: Iterable[str] = ("linear",), keep: Iterable[int] = ()
) -> tuple[Key, ...]:
    """Ramer-Douglas-Peucker on one value a frame: split until some easing stays within `tolerance` of every span."""
    last = len(values) - 1
    keys = [Key(last, "linear", float(values[last]))]
    spans = list(pairwise(sorted({0, last, *map(int, keep)})))
    while spans:
        start, end = spans.pop()
        wanted = values[start : end + 1]
        misses = {name: np.abs(_eased(name, wanted[0], wanted[-1], end - start) - wanted) for name in easings}
        easing = min(misses, key=lambda name: misses[name].max())
        if end - start < 2 or misses[easing].max() <= tolerance:
            keys.append(Key(start, easing, float(wanted[0])))
        else:
            split = start + 1 + int(misses["linear"][1:-1].argmax())
            spans += [(start, split), (split, end)]
    return tuple(reversed(keys))
