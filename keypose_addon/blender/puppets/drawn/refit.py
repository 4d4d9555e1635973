"""Reading a drawing's skeleton back from Blender, and following the changes that the user made to it."""

import zlib

import bpy
import numpy as np

from ....errors import KeyposeError
from ....puppets.drawn.skeleton import Skeleton
from ....puppets.drawn.skin import bind
from ...scene.state import to_object_mode
from ..build import WARNINGS, add_weights
from ..posing import flat_rest

# Checksums, as of the last automatic weighting. If theirs is ever computed differently, weights are merely kept.
_BONES, _WEIGHTS = "keypose_fitted_bones", "keypose_fitted_weights"
_SQUARE = 0.9999  # cosine between a bone's Z and the way to the viewer


def remember_fit(armature: bpy.types.Object, mesh: bpy.types.Object) -> None:
    mesh[_BONES], mesh[_WEIGHTS] = _bones_checksum(armature), _weights_checksum(mesh)


def fitted_skeleton(armature: bpy.types.Object) -> Skeleton:
    """The armature's skeleton. If joints were moved, weights are worked out again, unless they were painted."""
    if armature.mode == "EDIT":
        bpy.ops.object.mode_set(mode="OBJECT")
    if not any(bone.use_deform for bone in armature.data.bones):
        raise KeyposeError(armature.name, "it has no deforming bones left", "Import the drawing again")
    if any(bone.use_connect or -bone.matrix_local[1][2] < _SQUARE for bone in armature.data.bones):
        _lay_flat(armature)
    for posed in armature.pose.bones:
        if posed.rotation_mode != "XYZ":
            posed.rotation_mode = "XYZ"
    bones = sorted(armature.data.bones, key=lambda bone: (len(bone.parent_recursive), not bone.children))
    heads, tails = np.array([flat_rest(bone) for bone in bones]).T
    skeleton = Skeleton(
        tuple(bone.name for bone in bones),
        tuple(bones.index(bone.parent) if bone.parent else -1 for bone in bones),
        heads,
        np.where([bone.use_deform for bone in bones], tails, heads),
    )
    checksum = _bones_checksum(armature)
    for mesh in armature.children:
        if mesh.get(_BONES, checksum) != checksum and mesh.mode != "EDIT":
            if mesh.get(_WEIGHTS) == _weights_checksum(mesh):
                _weigh(mesh, skeleton)
                remember_fit(armature, mesh)
            mesh[_BONES] = checksum
            armature[WARNINGS] = ""  # they were about the joints as imported
    return skeleton


def _bones_checksum(armature: bpy.types.Object) -> str:
    ends = [(*bone.head_local.xz, *bone.tail_local.xz, bone.use_deform) for bone in armature.data.bones]
    return str(zlib.crc32(np.rint(np.array(ends) * 1e4).astype("<i4").tobytes()))


def _weights_checksum(mesh: bpy.types.Object) -> str:
    weights = [sorted(member.weight for member in vertex.groups) for vertex in mesh.data.vertices]
    return str(zlib.crc32(np.array([weight for row in weights for weight in row], "<f4").tobytes()))


def _lay_flat(armature: bpy.types.Object) -> None:
    """Keys need every bone in the picture's plane, facing the viewer, and free to move in depth."""
    objects = bpy.context.view_layer.objects
    if not armature.visible_get() or armature.data.library:
        raise KeyposeError(armature.name, "its changed bones cannot be squared up", "Unhide it, and make it local")
    active, mode = objects.active, bpy.context.object.mode if bpy.context.object else "OBJECT"
    to_object_mode()
    objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    try:
        for bone in armature.data.edit_bones:
            bone.use_connect = False
        for bone in armature.data.edit_bones:
            bone.head.y = bone.tail.y = 0
            bone.align_roll((0, -1, 0))
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")
        objects.active = active
        if mode != "OBJECT":
            bpy.ops.object.mode_set(mode=mode)


def _weigh(mesh: bpy.types.Object, skeleton: Skeleton) -> None:
    placed = mesh.matrix_parent_inverse @ mesh.matrix_basis
    points = np.array([complex(*(placed @ vertex.co).xz) for vertex in mesh.data.vertices])
    mesh.data.calc_loop_triangles()
    triangles = np.array([triangle.vertices for triangle in mesh.data.loop_triangles])
    if not len(triangles):
        return
    used, triangles = np.unique(triangles, return_inverse=True)
    weights = np.zeros((len(points), len(skeleton.names)))
    weights[used] = bind(points[used], triangles.reshape(-1, 3), skeleton).weights
    for name in set(skeleton.names) & set(mesh.vertex_groups.keys()):
        mesh.vertex_groups.remove(mesh.vertex_groups[name])
    add_weights(mesh, {name: column for name, column in zip(skeleton.names, weights.T, strict=True) if column.any()})
