"""Choosing an armature's bone map: from a file, as stored on the armature, or found afresh."""

import json
from dataclasses import dataclass
from pathlib import Path

import bpy

from ...errors import KeyposeError
from ...retarget.mapping import find_map
from ...retarget.posing.body import Body
from ...retarget.retargeter import mapped_body
from ...retarget.skeleton.bone_map import BoneMap, from_document, load_map, missing_roles, to_json
from ...retarget.skeleton.rig import Rig
from .rig import read_rig

_PROPERTY = "keypose_bone_map"
HOW_TO_MAP = "Fill in the Bone Map panel, or save one with 'keypose map RIG -o FILE', edit it and pass it with --map"


@dataclass(frozen=True)
class Mapped:
    rig: Rig
    bones: BoneMap
    body: Body
    is_automatic: bool
    warnings: tuple[str, ...] = ()


def stored_map(armature: bpy.types.Object) -> BoneMap | None:
    """The map that the user gave this armature, if any."""
    if _PROPERTY not in armature:
        return None
    try:
        document = json.loads(armature[_PROPERTY])
    except (TypeError, ValueError) as error:
        remedy = f"Delete the object's custom property '{_PROPERTY}'"
        raise KeyposeError(armature.name, "its stored bone map is damaged", remedy) from error
    return from_document(document, armature.name)


def store_map(armature: bpy.types.Object, bones: BoneMap | None) -> None:
    """Keep a map with the armature, in the .blend; None goes back to finding it automatically."""
    if bones is not None:
        armature[_PROPERTY] = to_json(bones)
    elif _PROPERTY in armature:
        del armature[_PROPERTY]


def found_map(armature: bpy.types.Object) -> BoneMap:
    """The map that names and shape suggest, whatever is stored."""
    return find_map(read_rig(armature))


def choose_map(armature: bpy.types.Object, map_file: str = "") -> Mapped:
    """The file's map if one is named, else the stored one, else the one found."""
    rig = read_rig(armature)
    if map_file:
        path = Path(bpy.path.abspath(map_file))
        bones = load_map(path)
        return Mapped(rig, bones, mapped_body(rig, bones, path), is_automatic=False)
    warnings: tuple[str, ...] = ()
    if (stored := stored_map(armature)) is not None:
        gone = [name for name in stored.values() if name not in rig.index]
        if not gone:
            return Mapped(rig, stored, mapped_body(rig, stored, f"The bone map of {rig.name}"), is_automatic=False)
        warnings = (f"{rig.name}: its bone map names '{gone[0]}', which is gone, so the bones were found afresh.",)
    bones = find_map(rig)
    return Mapped(rig, bones, mapped_body(rig, bones, rig.name), is_automatic=True, warnings=warnings)


def require_usable(mapped: Mapped) -> None:
    """Refuse a map with nothing in it, and a guess at an animal."""
    if mapped.is_automatic and mapped.body.four_legged:
        cause = "an upright spine and arms were not found: it stands on four legs, so it needs a bone map"
        raise KeyposeError(mapped.rig.name, cause, HOW_TO_MAP)
    if not mapped.bones.keys() - {"root"}:
        cause = f"no bones were found for {', '.join(missing_roles(mapped.bones))}"
        raise KeyposeError(mapped.rig.name, cause, HOW_TO_MAP)
