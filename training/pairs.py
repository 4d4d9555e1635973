"""Pairs of what the tracker saw and what was true, one seeded clip a file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.capture.data import Capture
from keypose_addon.capture.storage.capture_file import from_arrays, to_arrays
from keypose_addon.files import written_whole
from keypose_addon.geometry import length
from keypose_addon.solve.motion import Camera, Motion

from .motions.performance import TIMES
from .split import SPLITS

# Each with its share of the clips.
HARD_KINDS = {"strike": 0.09, "placed": 0.1, "cut": 0.08, "floor": 0.06, "stance": 0.03, "lively": 0.14}
KINDS = {"recorded": 0.15, "walk": 0.09, "exercise": 0.17, "face": 0.05, "hands": 0.04} | HARD_KINDS
CLOSE_KINDS = ("face", "hands")
_NEW_POSE_M = 0.35  # that a joint moves about the hips between two tracked frames
_FRAMES_APART = np.array([9.5, 2.5])  # at most and at least
_HELD_OUT_EVERY = 24  # of so many clips, one is for validation and one for the test


@dataclass(frozen=True)
class Pair:
    kind: str
    capture: Capture  # of all the truth's frames, or of some
    truth: Motion  # with its camera and contacts
    fingers: Array  # T x 2 x 22, as in solve/detail/fingers.py


def split_of(number: int) -> str:
    return SPLITS[number % _HELD_OUT_EVERY] if number % _HELD_OUT_EVERY < len(SPLITS) else "train"


def telling_frames(motion: Motion) -> Array:
    """Those worth tracking. A tracker's errors last as long as a pose does, so clips teach more than frames."""
    places = motion.positions() - motion.root[:, None]
    steps = np.clip(length(np.diff(places, axis=0)).max(1) / _NEW_POSE_M, *1 / _FRAMES_APART)
    changes = np.flatnonzero(np.diff(np.cumsum(np.r_[0, steps]) // 1)) + 1
    return np.unique([0, *changes, len(steps)])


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


def read_pairs(work: Path, split: str, count: int | None = None) -> list[Pair]:
    files = sorted((work / "pairs" / split).glob("[0-9]*.npz"))
    return [read_pair(file) for file in files if count is None or int(file.stem) < count]
