"""Training one network, in a way that can be stopped and taken up again."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import numpy as np
import torch
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from keypose_addon.files import written_whole

from .muon import Muon
from .network import Network

Losses = dict[str, torch.Tensor]
_WARM_UP, _COOL_DOWN = 0.02, 0.6  # shares of the steps over which the rate rises, and falls to nothing
_AVERAGED_STEPS = 200  # the weights that are kept are a running mean over about so many
_REPORT_EVERY = 250


@dataclass(frozen=True)
class Schedule:
    steps: int
    rate: float
    decay: float
    seed: int


def fit(
    network: Network,
    losses: Callable[[Network, np.random.Generator], Losses],
    validate: Callable[[Network], Losses],
    schedule: Schedule,
    checkpoint: Path,
    weights: Path,
) -> None:
    """`losses` draws a batch. Each step has a seed of its own, so a resumed run ends as an unbroken one does."""
    blocks = [values for name, values in network.named_parameters() if values.ndim == 2 and not name.startswith("last")]
    others = [values for values in network.parameters() if not any(values is block for block in blocks)]
    optimisers = [
        Muon(blocks, schedule.rate, schedule.decay),
        torch.optim.AdamW(others, schedule.rate, (0.9, 0.98), weight_decay=0),
    ]
    average = AveragedModel(
        network, multi_avg_fn=get_ema_multi_avg_fn(1 - 1 / min(_AVERAGED_STEPS, schedule.steps / 20 + 1))
    )
    parts: list[Any] = [network, average, *optimisers]
    averaged, done = cast(Network, average.module), 0
    if checkpoint.exists():
        done, states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
        averaged.export(weights)
    started, recent = time.monotonic(), []
    for step in range(done + 1, schedule.steps + 1):
        share = step / schedule.steps
        random = np.random.default_rng([schedule.seed, step])
        torch.manual_seed(random.integers(1 << 62))
        own = losses(network, random)
        torch.stack(list(own.values())).sum().backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = schedule.rate * min(share / _WARM_UP, 1, (1.01 - share) / _COOL_DOWN)
            optimiser.step()
            optimiser.zero_grad()
        average.update_parameters(network)
        recent.append([value.item() for value in own.values()])
        if step % _REPORT_EVERY == 0 or step == schedule.steps:
            with torch.no_grad():
                held = validate(averaged)
            pairs = zip(own, np.mean(recent, 0), strict=True)
            figures = "  ".join(f"{name} {value:.3f}/{held[name]:.3f}" for name, value in pairs)
            print(f"step {step}, {time.monotonic() - started:.0f} s, train/validation: {figures}", flush=True)
            recent.clear()
            with written_whole(checkpoint) as draft:
                torch.save((step, [part.state_dict() for part in parts]), draft)
            averaged.export(weights)
