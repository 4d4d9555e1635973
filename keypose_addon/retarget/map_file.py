"""A bone map as JSON, in a file or on an armature. Version 2 added the shape keys that were mapped by hand."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..errors import KeyposeError, suggest
from ..files import written_whole
from ..files.text import read_json
from .face.face_keys import SHAPES
from .face.shape_map import ShapeMap
from .skeleton.bone_map import ROLES, BoneMap

VERSION = 2
_FORMAT = "keypose bone map"


def _written(weights: dict[str, float] | None) -> object:
    """In the shortest form that says the same."""
    if weights is None or any(weight != 1 for weight in weights.values()):
        return weights
    return list(weights) if len(weights) > 1 else next(iter(weights), "")


def to_json(bones: BoneMap, shapes: ShapeMap | None = None) -> str:
    """Every role and shape is listed, so that the gaps can be filled in with a text editor."""
    document = {
        "format": _FORMAT,
        "version": VERSION,
        "bones": {role: bones.get(role, "") for role in ROLES},
        "shapes": {shape: _written((shapes or {}).get(shape)) for shape in SHAPES},
    }
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def _known(written: str, names: Iterable[str], kind: str, source: object) -> str:
    name = {each.casefold(): each for each in names}.get(written.strip().casefold())
    if name is None:
        raise KeyposeError(source, f"'{written}' is not a {kind} in a bone map", suggest(written, names))
    return name


def _bones(table: Any, source: object) -> BoneMap:
    if not isinstance(table, dict) or not table:
        raise KeyposeError(source, "it is not a bone map", "Save one with 'keypose map RIG -o FILE' and edit that")
    bones: BoneMap = {}
    for written, bone in table.items():
        role = _known(written, ROLES, "role", source)
        if not isinstance(bone, str | None):
            raise KeyposeError(source, f"'{role}' is not given a bone's name", "Put one name in quotes, or none")
        if bone:
            bones[role] = bone
    return bones


def _shapes(table: Any, source: object) -> ShapeMap:
    if not isinstance(table, dict):
        raise KeyposeError(source, "its shapes are not a table", 'Write them as {"jawOpen": "KEY", ...}')
    shapes: ShapeMap = {}
    for written, given in table.items():
        shape = _known(written, SHAPES, "shape", source)
        keys = [given] if isinstance(given, str) else given
        if isinstance(keys, list) and all(isinstance(name, str) for name in keys):
            shapes[shape] = dict.fromkeys(filter(None, keys), 1.0)
        elif isinstance(keys, dict) and all(isinstance(w, int | float) and math.isfinite(w) for w in keys.values()):
            shapes[shape] = {name: float(weight) for name, weight in keys.items()}
        elif keys is not None:
            remedy = 'Write "KEY", ["KEY", "KEY"], {"KEY": 0.5} or null'
            raise KeyposeError(source, f"'{shape}' is not given a shape key's name", remedy)
    return shapes


def from_document(document: Any, source: object) -> tuple[BoneMap, ShapeMap]:
    """The map in parsed JSON, which may also be a bare table of roles and bones."""
    if not isinstance(document, dict) or "bones" not in document:
        return _bones(document, source), {}
    version = document.get("version", VERSION)
    if not isinstance(version, int | float):
        raise KeyposeError(source, "its version is not a number", f"Write {VERSION}, without quotes")
    if version > VERSION:
        cause = f"it is a bone map of version {version}, and this Keypose reads up to {VERSION}"
        raise KeyposeError(source, cause, "Update Keypose")
    return _bones(document["bones"], source), _shapes(document.get("shapes") or {}, source)


def load_map(path: Path) -> tuple[BoneMap, ShapeMap]:
    return from_document(read_json(path, limit_mb=1), path)


def save_map(path: Path, bones: BoneMap, shapes: ShapeMap | None = None) -> None:
    with written_whole(path) as draft:
        draft.write_text(to_json(bones, shapes), encoding="utf-8")
