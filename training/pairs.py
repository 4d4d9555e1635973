"""Pairs of what the tracker saw and what was true, one seeded clip a file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.capture.data import Capture
from keypose_addon.capture.storage.capture_file import from_arrays, to_arrays
from keypose_addon.files import written_whole
from keypose_addon.solve.motion import Camera, Motion

from .motions.performance import TIMES
from .split import SPLITS

KINDS = {"recorded": 0.52, "exercise": 0.25, "face": 0.13, "hands": 0.10}  # and their shares of the clips
CLOSE_KINDS = ("face", "hands")
_HELD_OUT_EVERY = 24  # of so many clips, one is for validation and one for the test


@dataclass(frozen=True)
class Pair:
    kind: str
    capture: Capture  # of all the truth's frames, or of some
    truth: Motion  # with its camera and contacts
    fingers: Array  # T x 2 x 22, as in solve/detail/fingers.py


def split_of(number: int) -> str:
    return SPLITS[number % _HELD_OUT_EVERY] if number % _HELD_OUT_EVERY < len(SPLITS) else "train"


def pair_file(work: Path, number: int) -> Path:
    return work / "pairs" / split_of(number) / f"{number:06}.npz"


def save_pair(pair: Pair, file: Path) -> None:
    truth, camera = pair.truth, pair.truth.camera
    assert camera is not None
    own = {"root": truth.root, "rotations": truth.rotations, "offsets": truth.offsets, "contacts": truth.contacts}
    own |= {"view": camera.rotation, "place": camera.position, "focal": np.array(camera.focal), "fingers": pair.fingers}
    with written_whole(file) as draft, draft.open("wb") as out:
        floats = {name: np.asarray(values, np.float32) for name, values in own.items()}
        np.savez(out, kind=pair.kind, **to_arrays(pair.capture), **floats)


def read_pair(file: Path) -> Pair:
    with np.load(file) as arrays:
        capture = from_arrays(arrays)
        camera = Camera(arrays["view"], arrays["place"], float(arrays["focal"]), capture.size)
        root, rotations, offsets, contacts = (arrays[name] for name in ("root", "rotations", "offsets", "contacts"))
        truth = Motion(TIMES, root, rotations, {}, offsets, contacts, camera=camera)
        return Pair(str(arrays["kind"]), capture, truth, arrays["fingers"])


def read_pairs(work: Path, split: str) -> list[Pair]:
    return [read_pair(file) for file in sorted((work / "pairs" / split).glob("[0-9]*.npz"))]
