"""A mesh with its modifiers applied that still has its shape keys, which Blender's own Apply refuses to make."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import bpy
import numpy as np

from ....arrays import Array
from ...scene.property_arrays import values_of

_SIMULATIONS = ("CLOTH", "SOFT_BODY", "COLLISION", "PARTICLE_SYSTEM", "DYNAMIC_PAINT", "FLUID")
_STEADY = ("MIRROR", "ARRAY", "SUBSURF", "SOLIDIFY")  # without merging, their vertices do not depend on the shape
_REORDERING = ("DECIMATE", "REMESH")  # the same number of vertices need not be the same vertices
_WIDEST_SLIDER = 10  # Blender's limit


@dataclass(frozen=True)
class Finished:
    mesh: bpy.types.Mesh | None  # None for an empty
    matrix: Array  # its object's, in the world, with the armature at rest
    rough_keys: list[str]  # those that could only be carried over by nearness


class _Bench:
    """A copy of an object, alone in a scene, with its skinning taken off."""

    def __init__(self, source: bpy.types.Object, armature: bpy.types.Object, scene: bpy.types.Scene) -> None:
        self.scene, self.copy = scene, source.copy()
        self.copy.hide_viewport = self.copy.show_only_shape_key = False
        for modifier in list(self.copy.modifiers):
            is_skin = modifier.type == "ARMATURE" and modifier.object in (armature, None)
            if is_skin or modifier.type in _SIMULATIONS or not modifier.show_viewport:
                self.copy.modifiers.remove(modifier)
        if source.type == "MESH":
            self.copy.data = source.data.copy()
        self.owner = self.copy.data.shape_keys if source.type == "MESH" else None
        if self.owner:
            self.owner.animation_data_clear()
        scene.collection.objects.link(self.copy)

    @property
    def keys(self) -> list[bpy.types.ShapeKey]:
        return (
            [key for key in self.owner.key_blocks[1:] if not key.mute] if self.owner and self.owner.use_relative else []
        )

    def evaluated(self) -> bpy.types.Object:
        self.scene.frame_set(self.scene.frame_current)
        return self.copy.evaluated_get(self.scene.view_layers[0].depsgraph)

    def shape(self, name: str | None) -> tuple[Array, Array]:
        """With this key alone: the vertices, and the vertex at each corner of a face."""
        for key in self.keys:
            key.slider_min, key.slider_max, key.value = 0, 1, key.name == name
        mesh = self.evaluated().data
        return values_of(mesh.vertices, "co", 3), values_of(mesh.loops, "vertex_index", 1, np.int32)[:, 0]

    def keep_steady_modifiers(self) -> None:
        for modifier in list(self.copy.modifiers):
            if modifier.type not in _STEADY:
                self.copy.modifiers.remove(modifier)
            elif modifier.type == "MIRROR":
                modifier.use_mirror_merge = False
            elif modifier.type == "ARRAY":
                modifier.use_merge_vertices = False


def _shapes(bench: _Bench) -> tuple[dict[str, Array], list[str]]:
    """Each key's vertices after the modifiers, and the names of the keys that changed what those make."""
    (base, corners), names = bench.shape(None), [key.name for key in bench.keys]
    shapes = {}
    for name in () if any(modifier.type in _REORDERING for modifier in bench.copy.modifiers) else names:
        points, its_corners = bench.shape(name)
        if len(points) == len(base):
            shapes[name] = points
        elif len(its_corners) == len(corners):  # a seam has come apart, but the faces are the same
            sums = [np.bincount(corners, (points[its_corners] - base[corners])[:, k], len(base)) for k in range(3)]
            shapes[name] = base + np.transpose(sums) / np.bincount(corners, minlength=len(base)).clip(1)[:, None]
    if rough := [name for name in names if name not in shapes]:
        from scipy.spatial import KDTree

        bench.keep_steady_modifiers()
        plain = bench.shape(None)[0]
        nearest = KDTree(plain).query(base)[1]
        shapes |= {name: base + (bench.shape(name)[0] - plain)[nearest] for name in rough}
    return {name: shapes[name] for name in names}, rough


def finished(
    source: bpy.types.Object, armature: bpy.types.Object, scene: bpy.types.Scene, resting: Mapping[str, float]
) -> Finished:
    """`scene` is an empty one to work in. `resting` gives the keys whose present value is not the one to keep."""
    bench = _Bench(source, armature, scene)
    values = {key.name: resting.get(key.name, key.value) for key in bench.keys}
    is_plain = source.type == "MESH" and not bench.copy.modifiers
    if bench.owner:
        blocks = bench.owner.key_blocks
        is_plain &= len(values) == len(blocks) - 1 and not any(key.vertex_group for key in blocks)
    if values and not is_plain:
        bench.shape(None)
    evaluated = bench.evaluated()
    matrix, mesh, rough = np.array(evaluated.matrix_world), bench.copy.data, list[str]()
    if not is_plain and source.type != "EMPTY":
        graph = scene.view_layers[0].depsgraph
        mesh = bpy.data.meshes.new_from_object(evaluated, preserve_all_data_layers=True, depsgraph=graph)
        holder = bpy.data.objects.new("holder", mesh)
        holder.shape_key_clear()
        if values:
            shapes, rough = _shapes(bench)
            holder.shape_key_add(name=source.data.shape_keys.key_blocks[0].name)
            for name, points in shapes.items():
                holder.shape_key_add(name=name, from_mix=False).data.foreach_set(
                    "co", points.astype(np.float32).ravel()
                )
    for number, slot in enumerate(source.material_slots):
        if slot.link == "OBJECT" and number < len(mesh.materials):
            mesh.materials[number] = slot.material
    for name, value in values.items():
        key = mesh.shape_keys.key_blocks[name]
        key.slider_min, key.slider_max, key.value = -_WIDEST_SLIDER, _WIDEST_SLIDER, value
    scene.collection.objects.unlink(bench.copy)
    return Finished(mesh, matrix, rough)


def settle_weights(part: bpy.types.Object, deforming: Collection[str], top: str) -> bool:
    """Keep only the groups that move it, and tie what they leave out to the bone `top`. Gives whether any do."""
    for group in list(part.vertex_groups):
        if group.name not in deforming:
            part.vertex_groups.remove(group)
    loose = [vertex.index for vertex in part.data.vertices if not any(each.weight > 1e-4 for each in vertex.groups)]
    if loose:  # glTF's exporter would give those a bone of their own, outside the tree
        (part.vertex_groups.get(top) or part.vertex_groups.new(name=top)).add(loose, 1, "REPLACE")
    return len(loose) < len(part.data.vertices)
