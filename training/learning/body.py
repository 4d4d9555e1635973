"""What the motion model is asked to learn."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from keypose_addon.arrays import Array
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.figure import middle
from keypose_addon.geometry import inverse, rotate
from keypose_addon.solve.learned import body_outputs
from keypose_addon.solve.learned.body_inputs import BONES, FPS, MARKS, body_inputs

from ..pairs import read_pairs
from .clips import Clip, as_clip, stacked
from .loop import Losses, Schedule, fit
from .network import Network
from .variation import varied

_WIDTH, _SPANS, _DROPOUT = 256, (1, 2, 4, 8, 3, 1), 0.18
_BATCH_CLIPS, _WINDOW = 56, 36
_UNSEEN_WEIGHT = 0.15  # of a joint outside the picture, which the solver lets rest
_STARTS, _ENDS = ([MARKS.index(bone[k]) for bone in BONES] for k in range(2))
_BONE_WEIGHTS = torch.tensor([1.4, 1.4, 1.4, 1.4, 1, 1, 1, 1, 0.7, 0.7, 0.6, 0.6, 1.2, 1.2])
_TINY = 1e-6


def _size(vectors: torch.Tensor) -> torch.Tensor:
    return torch.sqrt((vectors * vectors).sum(-1) + _TINY)


def _surprise(errors: torch.Tensor, log_doubt: torch.Tensor) -> torch.Tensor:
    """Least where the doubt is the mean error. The errors are not trained by it, or hard frames would be given up."""
    return errors.detach() * torch.exp(-log_doubt) + log_doubt + 3


def _losses(network: Network, clips: Sequence[Clip], camera_still: Array) -> Losses:
    seen, truth = stacked(clips)
    inputs = body_inputs(seen, camera_still)
    turn, hips, marks = inputs.aim.turn, middle(truth.points, lm.HIP), truth.points[..., MARKS, :]
    rays = marks[..., :2] / np.maximum(marks[..., 2:], 0.2)
    arrays = {
        "points": (marks - hips[..., None, :]) @ turn - inputs.points,
        "shifts": np.clip(inputs.aim.places(rays) - inputs.places, -2, 2),
        "up": rotate(inverse(turn), truth.up),
        "head": inverse(turn) @ truth.head - inputs.head,
        "contacts": truth.contacts,
        "velocity": rotate(inverse(turn), np.gradient(hips, 1 / FPS, axis=0)),
        "weight": np.maximum(truth.inside[..., MARKS], _UNSEEN_WEIGHT),
        "real": np.array([not clip.is_wild for clip in clips]),
        "head_weight": np.where([clip.is_close for clip in clips], 2.5, 1.0) * np.maximum(truth.inside[..., 0], 0.3),
    }
    true = {name: torch.from_numpy(np.ascontiguousarray(values, np.float32)) for name, values in arrays.items()}
    with torch.autocast("cpu", torch.bfloat16):
        found = body_outputs.named_outputs(network(torch.from_numpy(inputs.values)))

    weight, off = true["weight"], found["points"] - true["points"]
    bones, bone_weight = off[..., _ENDS, :] - off[..., _STARTS, :], weight[..., _ENDS] * _BONE_WEIGHTS
    shifts = found["shifts"] - true["shifts"]
    up = _size(torch.nn.functional.normalize(found["up"] - torch.tensor([0, 1.0, 0]), dim=-1) - true["up"])
    head = _size((found["head"] - true["head"]).flatten(-2)) / 2**0.5
    feet = weight[..., -4:].unflatten(-1, (2, 2)).transpose(-1, -2) * true["real"][:, None, None]
    contacts = torch.nn.functional.binary_cross_entropy_with_logits(found["contacts"], true["contacts"], feet)
    velocity = _size(found["velocity"] - true["velocity"])
    parts = torch.stack([_size(bones[..., :2]), _size(bones[..., 2:])], -1)
    found["up_doubt"] = torch.where(true["real"] > 0, found["up_doubt"], found["up_doubt"].detach())
    surprises = [
        _surprise(parts, found["bone_doubt"]).mean(),
        _surprise(_size(shifts), found["shift_doubt"]).mean(),
        *(
            _surprise(errors, found[f"{name}_doubt"]).mean() / 6
            for name, errors in (("up", up), ("head", head), ("velocity", velocity))
        ),
    ]
    return {
        "bones": 10 * (_size(bones) * bone_weight).mean(),
        "points": 3 * (_size(off) * weight).mean(),
        "movement": 10 * (_size(off.diff(dim=0)) * weight[1:]).mean(),
        "shifts": 8 * (_size(shifts) * weight).mean() + 8 * (_size(shifts.diff(dim=0)) * weight[1:]).mean(),
        "up": 2 * (up * true["real"]).mean(),
        "head": 1.2 * (head * true["head_weight"]).mean(),
        "contacts": 0.4 * contacts,
        "velocity": 0.3 * velocity.mean(),
        "doubts": 0.06 * torch.stack(surprises).sum(),
    }


def train_body(work: Path, weights: Path, steps: int, seed: int) -> None:
    clips, held = (
        [clip for pair in read_pairs(work, split) if (clip := as_clip(pair))] for split in ("train", "validation")
    )
    print(f"{len(clips)} clips to train on, {len(held)} to validate", flush=True)

    def losses(network: Network, random: np.random.Generator) -> Losses:
        batch = [varied(random, clips[index], _WINDOW) for index in random.integers(len(clips), size=_BATCH_CLIPS)]
        return _losses(network, batch, random.random(len(batch)) < 0.8)

    torch.manual_seed(seed)
    network = Network(body_inputs(clips[0].seen, True).values.shape[-1], body_outputs.COUNT, _WIDTH, _SPANS, _DROPOUT)
    schedule = Schedule(steps, rate=2e-3, decay=0.25, seed=seed)
    fit(
        network,
        losses,
        lambda net: _losses(net, held, np.ones(len(held))),
        schedule,
        work / f"{weights.stem}.checkpoint",
        weights,
    )
