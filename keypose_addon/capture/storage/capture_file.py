"""A Capture as a versioned .npz file: plain arrays under dotted names, no pickles."""

import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...files import require_file, written_whole
from ..data import CORNERS, Body, Capture, Face, Hands, Person
from ..landmarks import BLENDSHAPES, BODY_COUNT, FACE_COUNT, HAND_COUNT

VERSION = 1
VERSION_KEY = "keypose_capture"

_BODY_SHAPES = {
    "image": (BODY_COUNT, 3),
    "world": (BODY_COUNT, 3),
    "confidence": (BODY_COUNT,),
    "heat": (BODY_COUNT, 4),
}
_OPTIONAL = ("heat",)
_PARTS: dict[str, tuple[type, Mapping[str, tuple[int, ...]]]] = {
    "body": (Body, _BODY_SHAPES),
    "second_look": (Body, _BODY_SHAPES),
    "hands": (Hands, {"image": (2, HAND_COUNT, 3), "world": (2, HAND_COUNT, 3), "confidence": (2,)}),
    "face": (
        Face,
        {"image": (FACE_COUNT, 3), "blendshapes": (len(BLENDSHAPES),), "rotation": (3, 3), "confidence": ()},
    ),
}


def to_arrays(capture: Capture) -> dict[str, Any]:
    arrays: dict[str, Any] = {
        VERSION_KEY: np.array(VERSION),
        "times": capture.times,
        "size": np.array(capture.size),
        "cuts": np.array(capture.cuts, float),
        "warnings": np.array(capture.warnings, str),
    }
    optional = {
        "drift": capture.drift,
        "corners": capture.corners,
        "fov": np.array(capture.fov) if capture.fov else None,
    }
    arrays |= {name: values for name, values in optional.items() if values is not None}
    for number, person in enumerate(capture.people):
        for name in _PARTS:
            if (part := getattr(person, name)) is not None:
                own = {f"person{number}.{name}.{f.name}": getattr(part, f.name) for f in fields(part)}
                arrays |= {key: values for key, values in own.items() if values is not None}
        if person.measured is not None:
            arrays[f"person{number}.measured"] = person.measured
    return arrays


def from_arrays(arrays: Mapping[str, Array]) -> Capture:
    """Raises KeyError or ValueError where an array is missing or has the wrong shape."""
    times = arrays["times"].astype(float)
    if times.ndim != 1 or not len(times) or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
        raise ValueError("its times do not rise")
    width, height = (int(side) for side in arrays["size"])
    if min(width, height) <= 0:
        raise ValueError("its picture has no size")

    fov = float(arrays["fov"]) if "fov" in arrays else 0.0
    if not 0 <= fov < 180:
        raise ValueError("its lens has no possible angle")

    def per_frame(key: str, shape: tuple[int, ...]) -> Array:
        values = arrays[key]
        if values.shape != (len(times), *shape) or values.dtype.kind != "f":
            raise ValueError(f"{key} has the wrong shape or type")
        return values

    def part(name: str, kind: type, shapes: Mapping[str, tuple[int, ...]]) -> Any:
        keys = [key for key in shapes if key not in _OPTIONAL or f"{name}.{key}" in arrays]
        return kind(**{key: per_frame(f"{name}.{key}", shapes[key]) for key in keys})

    people: list[Person] = []
    while f"{(prefix := f'person{len(people)}')}.body.image" in arrays:
        parts = {
            name: part(f"{prefix}.{name}", kind, shapes)
            for name, (kind, shapes) in _PARTS.items()
            if f"{prefix}.{name}.image" in arrays
        }
        if f"{prefix}.measured" in arrays:
            parts["measured"] = per_frame(f"{prefix}.measured", (BODY_COUNT, 3))
        people.append(Person(**parts))
    return Capture(
        times=times,
        size=(width, height),
        people=tuple(people),
        drift=per_frame("drift", (2,)) if "drift" in arrays else None,
        cuts=tuple(float(cut) for cut in arrays["cuts"]),
        warnings=tuple(str(warning) for warning in arrays["warnings"]),
        corners=per_frame("corners", (CORNERS, 3)) if "corners" in arrays else None,
        fov=fov,
    )


def save_capture(capture: Capture, path: Path) -> None:
    with written_whole(path) as draft, draft.open("wb") as file:
        np.savez_compressed(file, **to_arrays(capture))


def read_capture(path: Path) -> Capture:
    require_file(path)
    remedy = "Make it again with `keypose track`"
    if not zipfile.is_zipfile(path):
        raise KeyposeError(path, "it is not a Keypose capture, or is cut short", remedy)
    try:
        with np.load(path, allow_pickle=False) as arrays:
            if VERSION_KEY not in arrays:
                raise KeyposeError(path, "it is not a Keypose capture", remedy)
            if int(arrays[VERSION_KEY]) > VERSION:
                raise KeyposeError(path, "it was saved by a newer Keypose", "Update Keypose")
            return from_arrays(arrays)
    except (KeyError, ValueError, TypeError, OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise KeyposeError(path, f"the capture is damaged ({error})", remedy) from error
