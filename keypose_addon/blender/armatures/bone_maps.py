"""Choosing an armature's bone map: from a file, as stored on the armature, or found afresh."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import bpy

from ...errors import KeyposeError, suggest
from ...retarget.face.shape_map import ShapeMap
from ...retarget.map_file import from_document, load_map, to_json
from ...retarget.mapping import find_map
from ...retarget.mapping.checking import doubts
from ...retarget.posing.body import Body
from ...retarget.retargeter import mapped_body
from ...retarget.skeleton.bone_map import BoneMap, missing_roles
from ...retarget.skeleton.rig import Rig
from .face_meshes import free_keys, meshes_of
from .limb_ends import with_limb_ends
from .rig import read_rig

_PROPERTY = "keypose_bone_map"
_MOST_LISTED = 3
HOW_TO_MAP = "Fill in the Bone Map panel, or save one with 'keypose map RIG -o FILE', edit it and pass it with --map"


@dataclass(frozen=True)
class Mapped:
    rig: Rig
    bones: BoneMap
    body: Body
    is_automatic: bool
    warnings: tuple[str, ...] = ()
    shapes: ShapeMap = field(default_factory=dict)  # those that were mapped by hand


def _stored(armature: bpy.types.Object) -> tuple[BoneMap | None, ShapeMap]:
    if _PROPERTY not in armature:
        return None, {}
    try:
        document = json.loads(armature[_PROPERTY])
    except (TypeError, ValueError) as error:
        remedy = f"Delete the object's custom property '{_PROPERTY}'"
        raise KeyposeError(armature.name, "its stored bone map is damaged", remedy) from error
    return from_document(document, armature.name)


def stored_map(armature: bpy.types.Object) -> BoneMap | None:
    """The map that the user gave this armature, if any."""
    return _stored(armature)[0]


def stored_shapes(armature: bpy.types.Object) -> ShapeMap:
    return _stored(armature)[1]


def store_map(armature: bpy.types.Object, bones: BoneMap | None, shapes: ShapeMap | None = None) -> None:
    """Keep a map with the armature, in the .blend; None goes back to finding it automatically."""
    if bones is not None:
        armature[_PROPERTY] = to_json(bones, shapes)
    elif _PROPERTY in armature:
        del armature[_PROPERTY]


def found_map(armature: bpy.types.Object) -> BoneMap:
    """The map that names and shape suggest, whatever is stored."""
    return find_map(read_rig(armature))


def _unknown_keys(armature: bpy.types.Object, shapes: ShapeMap) -> tuple[str, ...]:
    """Only a warning, since one map may serve several characters with the same bones."""
    keys = [name for mesh in meshes_of(armature) for name in free_keys(mesh)] if shapes else []
    return tuple(
        f"{armature.name}: it has no free shape key '{name}' for {shape}. "
        f"{suggest(name, keys) if keys else 'Take it out of the bone map'}."
        for shape, weights in shapes.items()
        for name in weights
        if name not in keys
    )[:_MOST_LISTED]


def choose_map(armature: bpy.types.Object, map_file: str = "") -> Mapped:
    """The file's map if one is named, else the stored one, else the one found."""
    rig = read_rig(armature)
    source = Path(bpy.path.abspath(map_file)) if map_file else f"The bone map of {rig.name}"
    bones, shapes = load_map(source) if isinstance(source, Path) else _stored(armature)
    warnings = _unknown_keys(armature, shapes)
    if bones and not map_file and (gone := [name for name in bones.values() if name not in rig.index]):
        warnings += (f"{rig.name}: its bone map names '{gone[0]}', which is gone, so the bones were found afresh.",)
        bones = None
    is_automatic = bones is None
    if bones is None:
        bones, source = find_map(rig), rig.name
    body = with_limb_ends(armature, mapped_body(rig, bones, source))
    if is_automatic and not body.four_legged and (found := doubts(body.rig, body.roles)):
        warnings += (f"{rig.name}: the bones found may be wrong, as {'; '.join(found[:_MOST_LISTED])}. {HOW_TO_MAP}.",)
    return Mapped(rig, bones, body, is_automatic, warnings, shapes)


def require_usable(mapped: Mapped) -> None:
    """Refuse a map with nothing in it, and a guess at an animal."""
    if mapped.is_automatic and mapped.body.four_legged:
        cause = "an upright spine and arms were not found: it stands on four legs, so it needs a bone map"
        raise KeyposeError(mapped.rig.name, cause, HOW_TO_MAP)
    if not mapped.bones.keys() - {"root"}:
        cause = f"no bones were found for {', '.join(missing_roles(mapped.bones))}"
        raise KeyposeError(mapped.rig.name, cause, HOW_TO_MAP)
