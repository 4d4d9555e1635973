"""The twin of `keypose_addon/solve/learned/network.py` that can be trained."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import nn

from keypose_addon.arrays import Array
from keypose_addon.files import written_whole
from keypose_addon.solve.learned.network import NORM_FLOOR

HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()  # where it is emulated, it is far slower
# Of the weights that training began from, in those that are exported: long training fits renders better than footage.
_START_SHARE = 0.3


class Network(nn.Module):
    def __init__(self, inputs: int, outputs: int, width: int, spans: Sequence[int], dropout: float) -> None:
        super().__init__()
        self.spans, self._dropout, inner = list(spans), dropout, 3 * width // 2
        self.first, self.last = nn.Linear(inputs, width), nn.Linear(width, outputs)
        self.spread = nn.ModuleList(nn.Linear(2 * width, inner) for _ in spans)
        self.gather = nn.ModuleList(nn.Linear(inner, width) for _ in spans)
        self._start: dict[str, Array] = {}
        with torch.no_grad():
            self.last.weight *= 0.1

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        state = self.first(inputs)
        for span, spread, gather in zip(self.spans, self.spread, self.gather, strict=True):
            now = state * torch.rsqrt((state * state).mean(-1, keepdim=True) + NORM_FLOOR)
            told = now[..., : now.shape[-1] // 2]
            padded = torch.cat([told[:1].expand(span, -1, -1), told, told[-1:].expand(span, -1, -1)])
            taps = torch.cat([now, padded[: len(now)], padded[2 * span :]], -1)
            inner = nn.functional.silu(spread(taps))
            if torch.is_grad_enabled():  # for a whole clip at once, or the frames beside would fill it in
                inner = inner * nn.functional.dropout(torch.ones_like(inner[:1]), self._dropout)
            state = state + gather(inner)
        with torch.autocast("cpu", enabled=False):
            return self.last(state.float())

    def load(self, file: Path) -> None:
        """Start from exported weights. Inputs and outputs that were added since come last, and start at nothing."""
        with np.load(file) as stored:
            for name, values in self.state_dict().items():
                self._start[name] = start = stored[name].astype(np.float32)
                values.zero_()[tuple(map(slice, start.shape))] = torch.from_numpy(start)

    def export(self, file: Path) -> None:
        weights = {name: values.numpy().astype(np.float16) for name, values in self.state_dict().items()}
        for name, start in self._start.items():
            own = weights[name][tuple(map(slice, start.shape))]
            own[:] = (1 - _START_SHARE) * own.astype(np.float32) + _START_SHARE * start
        with written_whole(file) as draft, draft.open("wb") as out:
            np.savez_compressed(out, spans=np.array(self.spans), **weights)
