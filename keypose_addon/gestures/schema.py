"""The files of a gesture folder: what is written, and how it is read back for wiring."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..capture import landmarks as lm
from ..errors import KeyposeError
from .config import read_size
from .documents import Entry, read_document
from .measuring.cycles import GESTURE_TYPES
from .measuring.measure import DERIVED, Gesture
from .measuring.rest import WEIGHTS, RestPose
from .parameters import ARTBOARD, PARAMETERS, with_sides
from .patterns import HELD_S, template_spec, template_track, tolerance
from .tracks import EASINGS, FPS, Key, Spec, Track, reduced

SCHEMA, REST, CURVES, SPECS = "gesture_schema_v3.json", "rest_pose.json", "motion_curves.json", "gesture_specs.json"
IDLE = "idle"  # the gesture of this name plays when no other does
_SCHEMA_VERSION, _VERSION = 3, 1
_SEED_FPS = 30  # of a seed's frame counts, unless it says otherwise
_SEED_SECONDS = {"cyclic": 2.0, "dynamic": 1.5, "static": HELD_S}
_LONGEST_S = 3600
_PAIRS = "EYE_INNER EYE EYE_OUTER EAR MOUTH SHOULDER ELBOW WRIST PINKY INDEX THUMB HIP KNEE ANKLE HEEL TOE"
_LANDMARKS = {"NOSE": lm.NOSE} | {
    f"{side}_{name}": index
    for name in _PAIRS.split()
    for side, index in zip(("LEFT", "RIGHT"), getattr(lm, name), strict=True)
}


@dataclass(frozen=True)
class GestureSet:
    specs: dict[str, Spec]
    artboards: dict[str, tuple[float, float]]  # width and height, by character


def rest_document(rest: RestPose, warnings: list[str]) -> dict[str, Any]:
    return {
        "meta": {"version": _VERSION, "weights": WEIGHTS},
        "robust": rest.robust,
        "warnings": warnings,
        "n_frames": len(rest.frames),
        "source_gestures": sorted({name for name, _, _ in rest.frames}),
        "frames": [{"gesture": name, "frame": frame, "score": round(score, 4)} for name, frame, score in rest.frames],
        "landmarks": {
            name: dict(zip("xy", rest.landmarks[index].round(5).tolist(), strict=True))
            for name, index in _LANDMARKS.items()
            if np.isfinite(rest.landmarks[index]).all()
        },
        "measures": {name: round(value, 4) for name, value in rest.values.items()},
    }


def read_seeds(path: Path) -> dict[str, Any]:
    """The entries of an earlier schema that were written by hand, those set aside by a recording included."""
    if not path.exists():
        return {}
    seeds = {}
    gestures = read_document(path, _SCHEMA_VERSION).at("gestures", {})
    for name, entry in gestures.table().items():
        meta = entry.get("_meta") if isinstance(entry, dict) else None
        if not isinstance(meta, dict) or meta.get("source") != "measured":
            seeds[name] = entry
        elif "replaced_seed" in meta:
            seeds[name] = meta["replaced_seed"]
    return seeds


def schema_document(
    gestures: Mapping[str, Gesture], seeds: Mapping[str, Any], artboards: Mapping[str, tuple[float, float]]
) -> dict[str, Any]:
    entries = {name: _entry(gesture, seeds.get(name)) for name, gesture in gestures.items()}
    document: dict[str, Any] = {
        "meta": {
            "version": f"{_SCHEMA_VERSION}.0",
            "generator": "keypose gestures",
            "approach": "delta-from-universal-rest + gesture-classification",
            "rest_source": REST,
            "artboard": {"width": int(ARTBOARD), "height": int(ARTBOARD)},
        },
        "gestures": entries | {name: seed for name, seed in seeds.items() if name not in entries},
    }
    for character, (width, height) in artboards.items():
        sides = {"root.x_sway": width, "root.y": height}
        document.setdefault("characters", {})[character] = {
            "artboard": {"width": width, "height": height},
            "gestures": {
                name: {key: round(g.values[key] * side / ARTBOARD, 2) for key, side in sides.items() if key in g.values}
                for name, g in gestures.items()
            },
        }
    return document


def _entry(gesture: Gesture, seed: Any) -> dict[str, Any]:
    meta: dict[str, Any] = {
        "source": "measured",
        "n_frames": len(next(iter(gesture.raw.values()))),
        "fps": round(gesture.fps, 3),
        "gesture_type": gesture.gesture_type,
    }
    if gesture.period:
        meta["cycle_period_frames"] = round(gesture.period)
        meta["cycle_period_seconds"] = round(gesture.period / gesture.fps, 3)
    meta["derived"] = {name: rule for name, rule in DERIVED.items() if name in gesture.values}
    meta["not_seen"] = [name for name, each in PARAMETERS.items() if name not in gesture.values and name not in DERIVED]
    if seed is not None:
        meta["replaced_seed"] = seed
    return {"_meta": meta, "gesture_type": gesture.gesture_type, **gesture.values}


def curves_document(gestures: Mapping[str, Gesture]) -> dict[str, Any]:
    def points(name: str, values: np.ndarray) -> list[list[float]]:
        return [[key.frame, PARAMETERS[name].rounded(key.value)] for key in reduced(values, tolerance(name, values))]

    return {
        "meta": {"version": _VERSION, "point": ["frame of the recording", "value"]},
        "gestures": {
            name: {"fps": round(g.fps, 3), "curves": {key: points(key, values) for key, values in g.curves.items()}}
            for name, g in gestures.items()
        },
    }


def specs_document(specs: Mapping[str, Spec]) -> dict[str, Any]:
    def tracks(spec: Spec) -> dict[str, Any]:
        return {name: {"magnitude": t.magnitude, "keys": [*map(asdict, t.keys)]} for name, t in spec.tracks.items()}

    return {
        "meta": {"version": _VERSION},
        "gestures": {
            name: {"fps": spec.fps, "duration_frames": spec.duration, "loop": spec.loop, "tracks": tracks(spec)}
            for name, spec in specs.items()
        },
    }


def read_gestures(folder: Path) -> GestureSet:
    """What a folder's schema says now: an edited value resizes its track, and a seed follows its type's pattern."""
    if not (folder / SCHEMA).is_file():
        raise KeyposeError(folder, f"it is not a folder with a {SCHEMA}", "Name the folder `keypose gestures` wrote")
    schema = read_document(folder / SCHEMA, _SCHEMA_VERSION)
    stored = read_document(folder / SPECS, _VERSION).at("gestures") if (folder / SPECS).exists() else Entry({}, folder)
    specs = {name: entry_spec(name, entry, stored.at(name)) for name, entry in schema.at("gestures").items()}
    if not specs:
        schema.at("gestures").refuse("is empty", "Measure a gesture first")
    return GestureSet(specs, {name: read_size(e.at("artboard")) for name, e in schema.at("characters", {}).items()})


def entry_spec(name: str, entry: Entry, stored: Entry | None = None) -> Spec:
    meta = entry.at("_meta", {})
    usual = meta.at("gesture_type", "cyclic" if name == IDLE else "static").text(GESTURE_TYPES)
    gesture_type = entry.at("gesture_type", usual).text(GESTURE_TYPES)
    values = {key: value.number() for names, value in entry.items() if "." in names for key in with_sides(names)}
    if meta.at("source").value != "measured" or stored is None or stored.value is None:
        key = "cycle_period_frames" if gesture_type == "cyclic" else "n_frames"
        frames, fps = entry.at(key) if key in entry.table() else meta.at(key), meta.at("fps", _SEED_FPS).number(0.1)
        if frames.value is None or gesture_type == "static":
            return template_spec(values, gesture_type, _SEED_SECONDS[gesture_type])
        return template_spec(values, gesture_type, frames.number(1, _LONGEST_S * fps) / fps)
    duration = round(stored.at("duration_frames").number(1, _LONGEST_S * FPS))
    recorded = {key: _track(track) for key, track in stored.at("tracks").items()}
    tracks = {key: template_track(key, value, gesture_type, duration) for key, value in values.items()}
    for key in values.keys() & recorded.keys():
        if recorded[key].magnitude:
            tracks[key] = recorded[key].resized(values[key])
        elif not values[key]:
            tracks[key] = recorded[key]
    spec = Spec(tracks, duration, stored.at("loop", False).flag())
    return replace(spec, fps=round(stored.at("fps", FPS).number(1, 1000)))


def _track(entry: Entry) -> Track:
    keys = {}
    for key in entry.at("keys").members():
        frame = round(key.at("frame").number(0, _LONGEST_S * FPS))
        keys[frame] = Key(frame, key.at("easing", "linear").text(EASINGS), key.at("value").number())
    if not keys:
        entry.at("keys").refuse("is empty", "Run `keypose gestures` again")
    return Track(tuple(keys[frame] for frame in sorted(keys)), entry.at("magnitude", 0).number())
