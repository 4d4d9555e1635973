"""A character's meshes with shape keys, and what those keys move."""

import json
from collections.abc import Collection

import bpy
import numpy as np

from ...curves.curve import shape_key_path
from ...files.gltf.importable import VRM_EXPRESSIONS
from ...retarget.face.shape_map import ShapeMap, bind_keys
from ..scene.property_arrays import values_of

_CLEARLY_MOVED = 0.3  # of a key's largest movement
_SAMPLE = 200  # vertices: weights can only be read one by one
_SAME_SKIN = 0.2  # share of a key's vertices that must follow a bone for the two to be making one movement


def meshes_of(armature: bpy.types.Object) -> list[bpy.types.Object]:
    """The meshes with shape keys that it deforms or carries; of several that share their keys, one."""
    carried = set(armature.children_recursive)
    found: dict[bpy.types.Key, bpy.types.Object] = {}
    for mesh in bpy.data.objects:
        if mesh.type == "MESH" and mesh.data.shape_keys and mesh.users:
            rigs = [modifier.object for modifier in mesh.modifiers if modifier.type == "ARMATURE" and modifier.object]
            if armature in rigs or mesh in carried:
                found.setdefault(mesh.data.shape_keys, mesh)
    return list(found.values())


def free_keys(mesh: bpy.types.Object) -> list[str]:
    """The names of the shape keys whose values can be keyed: not the basis, and none that a driver sets."""
    owner = mesh.data.shape_keys
    if not owner.use_relative:
        return []
    driven = {each.data_path for each in owner.animation_data.drivers if not each.mute} if owner.animation_data else ()
    return [key.name for key in owner.key_blocks[1:] if shape_key_path(key.name) not in driven]


def vrm_expressions(mesh: bpy.types.Object) -> dict[str, dict[str, float]]:
    """If it came from a VRM: by expression, the weight of each of this mesh's keys."""
    try:
        return json.loads(mesh.data[VRM_EXPRESSIONS])["expressions"]
    except (KeyError, TypeError, ValueError):
        return {}


def bound_keys(mesh: bpy.types.Object, by_hand: ShapeMap) -> ShapeMap:
    return bind_keys(free_keys(mesh), vrm_expressions(mesh), by_hand)


def character_shapes(armature: bpy.types.Object, by_hand: ShapeMap) -> ShapeMap:
    """The keys that play each shape, on any of its meshes."""
    found: ShapeMap = {}
    for mesh in meshes_of(armature):
        for shape, weights in bound_keys(mesh, by_hand).items():
            found.setdefault(shape, {}).update(weights)
    return found


def moves_skin(mesh: bpy.types.Object, key_name: str, bones: Collection[str]) -> bool:
    """Whether a shape key moves vertices that follow these bones."""
    key = mesh.data.shape_keys.key_blocks[key_name]
    movement = np.linalg.norm(values_of(key.data, "co", 3) - values_of(key.relative_key.data, "co", 3), axis=1)
    if not movement.any():
        return False
    if mesh.parent_type == "BONE" and mesh.parent_bone in bones:
        return True
    groups = {group.index for group in mesh.vertex_groups if group.name in bones}
    moved = np.flatnonzero(movement > _CLEARLY_MOVED * movement.max())
    vertices = [mesh.data.vertices[int(index)] for index in moved[:: len(moved) // _SAMPLE + 1]]
    following = [sum(each.weight for each in vertex.groups if each.group in groups) > 0.5 for vertex in vertices]
    return bool(np.mean(following) > _SAME_SKIN)
