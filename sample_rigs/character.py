"""Assemble the character in Blender and save it."""

from pathlib import Path

import bpy
import numpy as np

from .clothes import add_shoe, add_sweater, add_trousers
from .expressions import build_expressions
from .features import add_features
from .hair import add_hair
from .head import add_head
from .head_shape import HEAD_ORIGIN
from .materials import material
from .mesh import SIDES, Array, Mesh
from .skeleton import Skeleton, build_skeleton
from .skin import add_ankle, add_hand, add_neck
from .variants import Variant, reshape, swollen

MAX_INFLUENCES = 4  # bones a vertex: what glTF and game engines keep


def build_character(variant: Variant) -> bpy.types.Object:
    """Replace the open file with the character, and return its armature."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.context.scene.render.fps = 30
    bones = build_skeleton()
    reshaped, maps = reshape(bones, variant)
    rig = _armature(reshaped)

    body, face, hair = Mesh(), Mesh(), Mesh()
    add_sweater(body, bones)
    add_trousers(body, bones)
    add_neck(body)
    for side in SIDES:
        add_hand(body, bones, side)
        add_ankle(body, bones, side)
        add_shoe(body, bones, side)
    add_head(face)
    add_features(face)
    add_hair(hair)

    body.points = list(swollen(np.array(body.points), variant))
    _bind(_subdivided(mesh_object("Body", body)), rig, maps)
    _bind(mesh_object("Hair", hair, HEAD_ORIGIN), rig, maps)
    head = mesh_object("Face", face, HEAD_ORIGIN)
    _bind(head, rig, maps)
    used = np.unique(np.concatenate(face.faces))
    rest = _points(head)
    head.shape_key_add(name="Basis")
    for name, moved in build_expressions(np.array(face.points), face.parts).items():
        key = head.shape_key_add(name=name, from_mix=False)
        key.data.foreach_set("co", (rest + moved[used] @ maps["Head"][:, :3].T).ravel())
        key.value = 0
    return rig


def save_character(path: Path) -> None:
    bpy.context.scene.render.filepath = "//"
    for area in (area for screen in bpy.data.screens for area in screen.areas):
        if area.type == "FILE_BROWSER":  # it remembers the home folder; the long name wipes the buffer
            area.spaces.active.params.directory = b"/" * 200
            area.spaces.active.params.directory = b"//"
    bpy.context.preferences.filepaths.save_version = 0
    bpy.context.preferences.filepaths.file_preview_type = "NONE"
    bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=True, copy=True)


def mesh_object(name: str, mesh: Mesh, origin: Array | float = 0.0) -> bpy.types.Object:
    """Put the mesh in the scene, smooth-shaded, without the vertices that no face uses."""
    import bmesh  # exists only once bpy is loaded

    used = np.unique(np.concatenate(mesh.faces))
    data = bpy.data.meshes.new(name)
    data.from_pydata(np.array(mesh.points)[used] + origin, [], [np.searchsorted(used, f).tolist() for f in mesh.faces])
    names, slots = np.unique(mesh.materials, return_inverse=True)
    for slot in names:
        data.materials.append(material(str(slot)))
    data.polygons.foreach_set("material_index", slots.tolist())
    data.shade_smooth()
    editable = bmesh.new()
    editable.from_mesh(data)
    bmesh.ops.recalc_face_normals(editable, faces=editable.faces)
    editable.to_mesh(data)
    editable.free()
    made = bpy.data.objects.new(name, data)
    bpy.context.collection.objects.link(made)
    for index, vertex in enumerate(used):
        for bone, weight in mesh.weights[vertex].items():
            group = made.vertex_groups.get(bone) or made.vertex_groups.new(name=bone)
            group.add([index], weight, "REPLACE")
    return made


def _armature(bones: Skeleton) -> bpy.types.Object:
    rig = bpy.data.objects.new("Sample", bpy.data.armatures.new("Sample"))
    bpy.context.collection.objects.link(rig)
    bpy.context.view_layer.objects.active = rig
    rig.select_set(True)
    bpy.ops.object.mode_set(mode="EDIT")
    for name, bone in bones.items():
        made = rig.data.edit_bones.new(name)
        made.head, made.tail = bone.head, bone.tail
        made.align_roll(bone.front)
        if bone.parent:
            made.parent = rig.data.edit_bones[bone.parent]
            made.use_connect = np.allclose(bone.head, bones[bone.parent].tail)
    bpy.ops.object.mode_set(mode="OBJECT")
    rig.data.display_type = "STICK"
    return rig


def _subdivided(cage: bpy.types.Object) -> bpy.types.Object:
    modifier = cage.modifiers.new("Subdivision", "SUBSURF")
    modifier.levels = 1
    with bpy.context.temp_override(object=cage):
        bpy.ops.object.modifier_apply(modifier=modifier.name)
    return cage


def _points(skin: bpy.types.Object) -> Array:
    return np.array([vertex.co for vertex in skin.data.vertices])


def _bind(skin: bpy.types.Object, rig: bpy.types.Object, maps: dict[str, Array]) -> None:
    """Keep each vertex's strongest weights, move it to the variant's rest pose, and attach it to the rig."""
    groups = skin.vertex_groups
    for vertex in skin.data.vertices:
        ranked = sorted(((member.weight, member.group) for member in vertex.groups), reverse=True)
        kept = {group: weight for weight, group in ranked[:MAX_INFLUENCES] if weight > 0.002}
        total = sum(kept.values())
        for _, group in ranked:
            if group in kept:
                groups[group].add([vertex.index], kept[group] / total, "REPLACE")
            else:
                groups[group].remove([vertex.index])
        affine = sum(maps[groups[group].name] * weight / total for group, weight in kept.items())
        vertex.co = affine @ np.append(vertex.co, 1)
    skin.parent = rig
    skin.modifiers.new("Armature", "ARMATURE").object = rig
