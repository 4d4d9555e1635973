"""The twin of `keypose_addon/solve/learned/network.py` that can be trained."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import nn

from keypose_addon.files import written_whole
from keypose_addon.solve.learned.network import NORM_FLOOR


class Network(nn.Module):
    def __init__(self, inputs: int, outputs: int, width: int, spans: Sequence[int], dropout: float) -> None:
        super().__init__()
        self.spans, self._dropout, inner = list(spans), dropout, 3 * width // 2
        self.first, self.last = nn.Linear(inputs, width), nn.Linear(width, outputs)
        self.spread = nn.ModuleList(nn.Linear(2 * width, inner) for _ in spans)
        self.gather = nn.ModuleList(nn.Linear(inner, width) for _ in spans)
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

    def export(self, file: Path) -> None:
        weights = {name: values.numpy().astype(np.float16) for name, values in self.state_dict().items()}
        with written_whole(file) as draft, draft.open("wb") as out:
            np.savez_compressed(out, spans=np.array(self.spans), **weights)
