"""A residual network over time, run with NumPy. `training/learning/network.py` is its twin."""

from functools import cache
from pathlib import Path

import numpy as np

from ...arrays import Array

FOLDER = Path(__file__).parent
NORM_FLOOR = 1e-5  # under the root of the mean square
_CHUNK = 1024  # frames at a time, which keeps the memory flat


class Network:
    def __init__(self, file: Path) -> None:
        with np.load(file) as stored:
            self._spans = stored["spans"].tolist()  # frames between a block's three taps
            self._weights = {name: stored[name].astype(np.float32) for name in stored.files}

    def __call__(self, inputs: Array) -> Array:
        """T x ... x outputs from T x ... x inputs. Beyond its ends, a clip is taken to hold still."""
        reach, parts = sum(self._spans), []
        for start in range(0, len(inputs), _CHUNK):
            first = max(start - reach, 0)
            part = self._run(inputs[first : start + _CHUNK + reach].astype(np.float32))
            parts.append(part[start - first :][:_CHUNK])
        return np.concatenate(parts)

    def _layer(self, name: str, values: Array) -> Array:
        # This way round, the few frames of live capture take half the time.
        result = (self._weights[f"{name}.weight"] @ values.reshape(-1, values.shape[-1]).T).T
        result += self._weights[f"{name}.bias"]
        return result.reshape(*values.shape[:-1], -1)

    def _run(self, inputs: Array) -> Array:
        state, frames = self._layer("first", inputs), np.arange(len(inputs))
        for block, span in enumerate(self._spans):
            now = state / np.sqrt(np.einsum("...i,...i", state, state)[..., None] / state.shape[-1] + NORM_FLOOR)
            told = now[..., : now.shape[-1] // 2]
            taps = [now, told[np.maximum(frames - span, 0)], told[np.minimum(frames + span, frames[-1])]]
            inner = self._layer(f"spread.{block}", np.concatenate(taps, -1))
            state += self._layer(f"gather.{block}", inner * (0.5 + 0.5 * np.tanh(inner / 2)))
        return self._layer("last", state)


@cache
def shipped(name: str) -> Network:
    return Network(FOLDER / f"{name}.npz")
