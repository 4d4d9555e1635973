"""Reading where a character's skin lies at rest, and which bone each part of it follows."""

from collections.abc import Iterator
from contextlib import contextmanager
from zlib import crc32

import bpy
import numpy as np

from ...arrays import Array, ranges
from ...curves.curve import shape_key_path
from ...geometry import length
from ...retarget.skeleton.rig import Rig, Skin
from ..animation.keys import animated_paths
from ..scene.property_arrays import values_of

_CELLS = 110  # across the rig. Weights can only be read one by one, so one vertex answers for each cell
_FINE_CELLS = 3  # across such a cell: of a denser mesh, one vertex is kept for each of these
_LONGEST_EDGE = 3  # cells; a longer one gets points along it
_CHECKED = 150  # vertices of a mesh whose weights are looked at again before its last reading is reused
_last: dict[object, Skin] = {}


@contextmanager
def _at_rest(armature: bpy.types.Object, is_needed: bool) -> Iterator[None]:
    position = armature.data.pose_position
    if not is_needed or position == "REST":
        yield
        return
    armature.data.pose_position = "REST"
    try:
        yield
    finally:
        armature.data.pose_position = position
        bpy.context.view_layer.update()


def _is_modified(mesh: bpy.types.Object) -> bool:
    return any(each.show_viewport and each.type != "ARMATURE" for each in mesh.modifiers)


def _is_skinned(mesh: bpy.types.Object, armature: bpy.types.Object) -> bool:
    return any(each.type == "ARMATURE" and each.object == armature for each in mesh.modifiers) or (
        mesh.parent == armature and mesh.parent_type == "ARMATURE"
    )


def _holder(mesh: bpy.types.Object, armature: bpy.types.Object) -> str:
    """The bone that the object hangs from, however indirectly."""
    while mesh.parent and mesh.parent != armature:
        mesh = mesh.parent
    return mesh.parent_bone if mesh.parent and mesh.parent_type == "BONE" else ""


def _shaped(data: bpy.types.Mesh) -> Array:
    """The vertices with the shape keys that are set for good, as a body's build often is."""
    points, keys = values_of(data.vertices, "co", 3), data.shape_keys
    if keys and keys.use_relative:
        animated = animated_paths(keys)
        for key in keys.key_blocks[1:]:
            if key.value and not key.mute and not key.vertex_group and shape_key_path(key.name) not in animated:
                points += key.value * (values_of(key.data, "co", 3) - values_of(key.relative_key.data, "co", 3))
    return points


def _one_each(points: Array, cell: float) -> tuple[Array, Array]:
    """A point for each cell that has any, and for each point which of those it shares a cell with."""
    keys = np.floor(points / cell).astype(np.int64) @ np.array([1, 1 << 20, 1 << 40])
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _strongest(mesh: bpy.types.Object, data: bpy.types.Mesh, rig: Rig, chosen: Array) -> Array:
    """The bone with the most weight on each chosen vertex, or -1."""
    bones = {group.index: rig.index.get(group.name, -1) for group in mesh.vertex_groups}
    bones = {group: bone for group, bone in bones.items() if bone >= 0 and bone not in rig.helpers}
    vertices, found = data.vertices, []
    for index in chosen.tolist():
        most, strongest = 0.0, -1
        for member in vertices[index].groups:
            if member.weight > most and member.group in bones:
                most, strongest = member.weight, bones[member.group]
        found.append(strongest)
    return np.array(found, int)


def _placed(mesh: bpy.types.Object, armature: bpy.types.Object, rig: Rig) -> tuple[bpy.types.Mesh, Array]:
    """The mesh's data, and its vertices in the armature's space."""
    is_modified = _is_modified(mesh)
    data = mesh.evaluated_get(bpy.context.evaluated_depsgraph_get()).data if is_modified else mesh.data
    matrix, holder = armature.matrix_world.inverted_safe() @ mesh.matrix_world, _holder(mesh, armature)
    if holder in rig.index:
        posed = armature.pose.bones[holder]
        matrix = posed.bone.matrix_local @ posed.matrix.inverted_safe() @ matrix
    points = values_of(data.vertices, "co", 3) if is_modified else _shaped(data)
    return data, np.nan_to_num(points) @ np.array(matrix)[:3, :3].T + np.array(matrix)[:3, 3]


def _bones(mesh: bpy.types.Object, armature: bpy.types.Object, data: bpy.types.Mesh, rig: Rig, chosen: Array) -> Array:
    if _is_skinned(mesh, armature):
        return _strongest(mesh, data, rig, chosen)
    return np.full(len(chosen), rig.index[_holder(mesh, armature)])


def _evened(data: bpy.types.Mesh, points: Array, bones: Array, cell: float) -> tuple[Array, Array]:
    """Fewer points where the mesh is dense, and more where it is coarse."""
    edges = values_of(data.edges, "vertices", 2, np.int32)
    lines = points[edges[:, 1]] - points[edges[:, 0]]
    parts = np.ceil(length(lines) / (_LONGEST_EDGE * cell)).clip(1, _CELLS).astype(int)
    edge, number = ranges(np.ones_like(parts), parts)
    share, kept = number / parts[edge], _one_each(points, cell / _FINE_CELLS)[0]
    between = points[edges[edge, 0]] + lines[edge] * share[:, None]
    return np.vstack([points[kept], between]), np.append(bones[kept], bones[edges[edge, (share > 0.5).astype(int)]])


def _read(meshes: list[bpy.types.Object], armature: bpy.types.Object, rig: Rig, cell: float) -> Skin:
    placed = [(mesh, *_placed(mesh, armature, rig)) for mesh in meshes]
    marks = [np.array([cell])]
    for mesh, data, points in placed:
        some = np.arange(0, len(points), len(points) // _CHECKED + 1)
        marks += [points.astype(np.float32), _bones(mesh, armature, data, rig, some)]
    if (key := (rig.names, *(crc32(each.tobytes()) for each in marks))) not in _last:
        found = []
        for mesh, data, points in placed:
            chosen, cells = _one_each(points, cell)
            found.append(_evened(data, points, _bones(mesh, armature, data, rig, chosen)[cells], cell))
        points, bones = map(np.concatenate, zip(*found, strict=True))
        _last.clear()
        _last[key] = Skin(points[bones >= 0], bones[bones >= 0])
    return _last[key]


def read_skin(armature: bpy.types.Object, rig: Rig) -> Skin | None:
    """From the meshes that it deforms or carries and that show in renders; None if there are none."""
    scene = bpy.context.scene
    meshes = [
        each
        for each in (scene.objects if armature.name in scene.objects else bpy.data.objects)
        if each.type == "MESH"
        and not each.hide_render
        and each.data.polygons
        and (_is_skinned(each, armature) or _holder(each, armature) in rig.index)
    ]
    cell = float(np.ptp(rig.heads, axis=0).max()) / _CELLS
    if not meshes or not cell > 0:
        return None
    # Mirroring and subdivision make skin that only the evaluated mesh has.
    with _at_rest(armature, any(map(_is_modified, meshes))):
        bpy.context.view_layer.update()
        return _read(meshes, armature, rig, cell)
