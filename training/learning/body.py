"""What the motion model is asked to learn."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from scipy.ndimage import maximum_filter1d

from keypose_addon.arrays import Array
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.figure import middle
from keypose_addon.geometry import dot, inverse, length, rotate
from keypose_addon.solve.learned import body_outputs
from keypose_addon.solve.learned.body_inputs import BONES, FPS, MARKS, body_inputs
from keypose_addon.solve.skeleton import FLESH
from keypose_addon.solve.smoothing import ramp

from ..evaluate import FAST_M_S
from ..pairs import read_pairs
from .clips import Clip, as_clip, stacked
from .loop import Losses, Schedule, fit
from .network import HAS_BFLOAT16, Network
from .variation import varied

_WIDTH, _SPANS, _DROPOUT = 256, (1, 2, 4, 8, 3, 1), 0.18
_BATCH_CLIPS, _WINDOW = 56, 36
_RATES = (2e-3, 1e-3)  # from nothing, and from trained weights
_UNSEEN_WEIGHT = (0.5, 0.1)  # of a joint outside the picture: the solver follows the guess, but in a close-up
# Beside the bones, the loss has the spans that an eye judges: between hands that hold one thing, or of a straight limb.
_LINKS = [*BONES, lm.WRIST, lm.ANKLE, *zip(lm.SHOULDER + lm.HIP, lm.WRIST + lm.ANKLE, strict=True)]
_STARTS, _ENDS = ([MARKS.index(link[k]) for link in _LINKS] for k in range(2))
_LINK_WEIGHTS = (
    torch.tensor([1.4, 1.4, 1.4, 1.4, 1, 1, 1, 1, 0.7, 0.7, 0.6, 0.6, 1.2, 1.2, 0.6, 0.2, *[0.3] * 4]) * 1.25
)
# The mean of all that the landmarks might mean is slower than any of it, and a lost strike is seen at once. So a joint
# counts once more for each so many m/s about the hips within so many frames, up to a limit.
_HASTY_M_S, _HASTE_FRAMES, _MOST_HASTE = 3.0, 7, 2.0
_SWUNG = [MARKS.index(mark) for mark in (*lm.WRIST, *lm.ANKLE)]
_FLESH = np.repeat(list(FLESH.values()), 2)
_LYING_M = (0.14, 0.05)  # between a joint's flesh and the floor, from lifted to down
_GRIP_M, _AT_HEAD_M = (0.2, 0.14), (0.21, 0.16)  # from a wrist to the other, and to between the ears
_TRAVELLED_M = 1.0  # a clip that goes this far is drawn most often
_TINY = 1e-6


def _size(vectors: torch.Tensor) -> torch.Tensor:
    return torch.sqrt((vectors * vectors).sum(-1) + _TINY)


def _surprise(errors: torch.Tensor, log_doubt: torch.Tensor) -> torch.Tensor:
    """Least where the doubt is the mean error. The errors are not trained by it, or hard frames would be given up."""
    return errors.detach() * torch.exp(-log_doubt) + log_doubt + 3


def _touches(points: Array) -> Array:
    left, right, head = points[..., lm.WRIST[0], :], points[..., lm.WRIST[1], :], middle(points, lm.EAR)
    at_head = [ramp(length(wrist - head), *_AT_HEAD_M) for wrist in (left, right)]
    return np.stack([*at_head, ramp(length(left - right), *_GRIP_M)], -1)


def _losses(network: Network, clips: Sequence[Clip]) -> Losses:
    seen, truth = stacked(clips)
    inputs = body_inputs(seen, np.array([clip.camera_still for clip in clips]))
    turn, hips, marks = inputs.aim.turn, middle(truth.points, lm.HIP), truth.points[..., MARKS, :]
    rays = marks[..., :2] / np.maximum(marks[..., 2:], 0.2)
    points, is_close = (marks - hips[..., None, :]) @ turn, np.array([clip.is_close for clip in clips])
    speed, inside = length(np.gradient(points, 1 / FPS, axis=0)), truth.inside[..., MARKS]
    heights = truth.height + dot(marks - hips[..., None, :], truth.up[..., None, :])
    arrays = {
        "points": points - inputs.points,
        "steps": np.diff(points, axis=0)[..., _SWUNG, :],
        "fast": (speed * inside)[1:, :, _SWUNG] > FAST_M_S,
        "haste": 1 + inside * np.minimum(maximum_filter1d(speed, _HASTE_FRAMES, 0) / _HASTY_M_S, _MOST_HASTE),
        "shifts": np.clip(inputs.aim.places(rays) - inputs.places, -2, 2),
        "up": rotate(inverse(turn), truth.up),
        "head": inverse(turn) @ truth.head - inputs.head,
        "contacts": truth.contacts,
        "supports": ramp(heights[..., : len(_FLESH)] - _FLESH, *_LYING_M),
        "touches": _touches(truth.points),
        "velocity": rotate(inverse(turn), np.gradient(hips, 1 / FPS, axis=0)),
        "weight": np.maximum(inside, np.take(_UNSEEN_WEIGHT, is_close)[:, None]),
        "velocity_weight": np.array([0.5 if clip.camera_still else 2.0 for clip in clips]),
        "real": np.array([not clip.is_wild for clip in clips]),
        "head_weight": np.where(is_close, 2.5, 1.0) * np.maximum(truth.inside[..., 0], 0.3),
    }
    true = {name: torch.from_numpy(np.ascontiguousarray(values, np.float32)) for name, values in arrays.items()}
    with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16):
        found = body_outputs.named_outputs(network(torch.from_numpy(inputs.values)))

    weight, off = true["weight"] * true["haste"] / true["haste"].mean(), found["points"] - true["points"]
    bones, bone_weight = off[..., _ENDS, :] - off[..., _STARTS, :], weight[..., _ENDS] * _LINK_WEIGHTS
    shifts = found["shifts"] - true["shifts"]
    up = _size(torch.nn.functional.normalize(found["up"] - torch.tensor([0, 1.0, 0]), dim=-1) - true["up"])
    head = _size((found["head"] - true["head"]).flatten(-2)) / 2**0.5
    feet = true["weight"][..., -4:].unflatten(-1, (2, 2)).transpose(-1, -2) * true["real"][:, None, None]
    contacts = torch.nn.functional.binary_cross_entropy_with_logits(found["contacts"], true["contacts"], feet)
    supports = torch.nn.functional.binary_cross_entropy_with_logits(
        found["supports"], true["supports"], true["real"][:, None]
    )
    velocity = _size(found["velocity"] - true["velocity"])
    parts = torch.stack([_size(bones[..., :2]), _size(bones[..., 2:])], -1)
    found["up_doubt"] = torch.where(true["real"] > 0, found["up_doubt"], found["up_doubt"].detach())
    steps = true["steps"]
    missed = (off.diff(dim=0)[..., _SWUNG, :] * steps).sum(-1) / _size(steps) ** 2  # of the true speed
    surprises = [
        _surprise(parts[..., : len(BONES), :], found["bone_doubt"]).mean(),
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
        "snap": 0.4 * (missed.abs() * true["fast"]).sum() / (true["fast"].sum() + 1),
        "shifts": 8 * (_size(shifts) * weight).mean() + 8 * (_size(shifts.diff(dim=0)) * weight[1:]).mean(),
        "up": 2 * (up * true["real"]).mean(),
        "head": 1.2 * (head * true["head_weight"]).mean(),
        "contacts": 0.4 * contacts,
        "supports": supports,
        "touches": torch.nn.functional.binary_cross_entropy_with_logits(found["touches"], true["touches"]),
        "velocity": (velocity * true["velocity_weight"]).mean(),
        "doubts": 0.06 * torch.stack(surprises).sum(),
    }


def _emphasis(clip: Clip) -> float:
    """How often a clip is drawn. Few travel, and only those teach how far a stride goes."""
    hips = middle(clip.truth.points, lm.HIP)
    return 1 + 1.5 * min(float(length(hips[-1] - hips[0])) / _TRAVELLED_M, 1)


def train_body(
    work: Path, weights: Path, steps: int, seed: int, start: Path | None = None, count: int | None = None
) -> None:
    """From the clips numbered below `count`, or from all."""
    clips, held = (
        [clip for pair in read_pairs(work, split, count) if (clip := as_clip(pair))]
        for split in ("train", "validation")
    )
    print(f"{len(clips)} clips to train on, {len(held)} to validate", flush=True)
    chances = np.array([_emphasis(clip) for clip in clips])

    def losses(network: Network, random: np.random.Generator) -> Losses:
        drawn = random.choice(len(clips), _BATCH_CLIPS, p=chances / chances.sum())
        return _losses(network, [varied(random, clips[index], _WINDOW) for index in drawn])

    torch.manual_seed(seed)
    network = Network(body_inputs(clips[0].seen, True).values.shape[-1], body_outputs.COUNT, _WIDTH, _SPANS, _DROPOUT)
    if start:
        network.load(start)
    schedule = Schedule(steps, rate=_RATES[bool(start)], decay=0.25, seed=seed)
    fit(
        network,
        losses,
        lambda net: _losses(net, held),
        schedule,
        work / f"{weights.stem}.{len(clips)}.{steps}.checkpoint",
        weights,
    )
