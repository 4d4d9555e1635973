"""What the hand model is asked to learn."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from keypose_addon.arrays import Array
from keypose_addon.geometry import Z, about, from_rotvec, inverse, length, to_rotvec
from keypose_addon.solve.detail.fingers import MIDDLE_KNUCKLE
from keypose_addon.solve.detail.hands import MIRRORS, left_hand_readings, read_left_hand
from keypose_addon.solve.detail.view import View
from keypose_addon.solve.learned.hand import ANGLES, OUTPUT_RADIANS, TURN, bridged, hand_inputs
from keypose_addon.solve.skeleton import INDEX, SIDES

from ..filming.camera import project
from ..motions.performance import FRAMES
from ..pairs import Pair, read_pairs
from .loop import Losses, Schedule, fit
from .network import Network

_WIDTH, _SPANS, _DROPOUT = 128, (1, 2, 1), 0.15
_BATCH_HANDS, _WINDOW = 64, 14
_LEAST_SEEN = 0.15  # of a clip's frames
_SAME_HAND = 0.6  # of a hand's size: a found wrist further than this from the true one is of the other hand
_OWN_PLACE = 0.05  # of the points' spread: how differently they sit on one real hand than on the avatars'


@dataclass(frozen=True)
class _Hand:
    readings: Array  # T x 2 x 21 x 3
    confidence: Array  # T, 0 where it was not seen
    palm: Array  # T x 3 x 3, true
    angles: Array  # T x 22, true


def _hands(pair: Pair) -> list[_Hand]:
    hands, camera, found = pair.capture.people[0].hands, pair.truth.camera, []
    assert camera is not None
    frames, truth = np.searchsorted(pair.truth.times, pair.capture.times - 1e-6), pair.truth.at(pair.capture.times)
    view = View(camera.rotation, camera.focal, camera.size)
    for side, name in enumerate(SIDES if hands else ()):
        assert hands is not None
        joint, pixels = INDEX[f"hand.{name}"], hands.image[:, side, :, :2] * camera.size
        apart = length(pixels[:, 0] - project(camera, truth.positions()[:, joint]))
        confidence = hands.confidence[:, side] * (apart < _SAME_HAND * np.ptp(pixels, axis=1).max(1))
        palm = inverse(view.aimed_at(hands.image[:, side, MIDDLE_KNUCKLE])) @ truth.rotations[:, joint]
        if (confidence > 0).mean() > _LEAST_SEEN:
            readings = np.nan_to_num(left_hand_readings(hands, side, view))
            found.append(_Hand(readings, confidence, MIRRORS[side] @ palm @ MIRRORS[side], pair.fingers[frames, side]))
    return found


def _varied(random: np.random.Generator, hand: _Hand) -> _Hand:
    count = len(hand.confidence)
    middle = random.choice(np.flatnonzero(hand.confidence))
    pace = random.choice([1, -1]) * random.choice([1, 1, 2]) * (count / FRAMES) ** 0.5  # slower where few were tracked
    frames = np.clip(middle + np.round((np.arange(_WINDOW) - _WINDOW // 2) * pace).astype(int), 0, count - 1)
    readings, palm = hand.readings[frames], hand.palm[frames]
    spread = (readings - readings.mean(2, keepdims=True)).std((2, 3), keepdims=True)
    own = (random.normal(size=(21, 3)) + random.normal(size=(2, 21, 3))) * _OWN_PLACE * random.uniform(0.3, 1.3)
    readings = readings + spread * (own @ inverse(palm)[:, None] + random.normal(0, 0.02, readings.shape))
    readings[..., 2] *= np.exp(random.normal(0, 0.1, (2, 1)))
    turn = about(Z, random.normal(0, 1.0)) @ from_rotvec(random.normal(0, 0.12, 3))
    return _Hand(readings @ turn.T, hand.confidence[frames], turn @ palm, hand.angles[frames])


def _batch(hands: Sequence[_Hand]) -> tuple[Array, Array, Array]:
    """Inputs, the corrections to learn, and where they count."""
    readings, confidence, true_palm, true_angles = (
        np.stack([getattr(hand, name) for hand in hands], 1) for name in ("readings", "confidence", "palm", "angles")
    )
    seen = confidence > 0
    readings, palm, angles = read_left_hand(readings[seen])
    own = hand_inputs(readings, palm, angles, confidence[seen])
    inputs, targets = np.full((*seen.shape, own.shape[-1]), np.nan), np.zeros((*seen.shape, TURN.stop), np.float32)
    inputs[seen] = own
    targets[seen] = np.hstack([true_angles[seen] - angles.mean(1), to_rotvec(inverse(palm) @ true_palm[seen])])
    return bridged(inputs), targets, seen


def _losses(network: Network, hands: Sequence[_Hand]) -> Losses:
    inputs, targets, seen = map(torch.from_numpy, _batch(hands))
    off = (network(inputs) * OUTPUT_RADIANS - targets)[seen]
    bends = off[:, ANGLES][:, 6:].unflatten(1, (4, 4))[..., 1:].cumsum(-1)  # where each finger's bones point
    return {
        "angles": off[:, ANGLES].abs().mean(),
        "curl": bends.abs().mean(),
        "palm": 0.5 * off[:, TURN].norm(dim=1).mean(),
    }


def train_hand(work: Path, weights: Path, steps: int, seed: int) -> None:
    hands, held = (
        [hand for pair in read_pairs(work, split) for hand in _hands(pair)] for split in ("train", "validation")
    )
    held = [hand for hand in held if len(hand.confidence) == FRAMES]
    print(f"{len(hands)} hands to train on, {len(held)} to validate", flush=True)

    def losses(network: Network, random: np.random.Generator) -> Losses:
        return _losses(
            network, [_varied(random, hands[index]) for index in random.integers(len(hands), size=_BATCH_HANDS)]
        )

    torch.manual_seed(seed)
    network = Network(_batch(hands[:1])[0].shape[-1], TURN.stop, _WIDTH, _SPANS, _DROPOUT)
    schedule = Schedule(steps, rate=2e-3, decay=0.3, seed=seed)
    fit(network, losses, lambda net: _losses(net, held), schedule, work / f"{weights.stem}.checkpoint", weights)
