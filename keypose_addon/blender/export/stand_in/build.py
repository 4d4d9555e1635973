"""Making the stand-in's objects, under the names that the originals have."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import bpy
import numpy as np
from mathutils import Matrix

from ....arrays import Array
from ....retarget.game.skeleton import Clip, Skeleton, rigid
from ...scene.scratch import Scratch, scratch, shown
from ..format import Export
from .meshes import Finished, finished, settle_weights
from .plan import Plan, plan_export

_SHORTEST_BONE = 0.01  # of the skeleton's size: Blender deletes shorter ones, or rounds their axes badly
_WRAPPING = ("SURFACE_DEFORM", "MESH_DEFORM")


@dataclass(frozen=True)
class StandIn:
    work: Scratch
    armature: bpy.types.Object
    meshes: list[bpy.types.Object]
    skeleton: Skeleton
    clips: list[Clip]  # their shapes are by the names of `meshes`
    warnings: tuple[str, ...]


def _armature(skeleton: Skeleton) -> bpy.types.Object:
    armature = bpy.data.objects.new("stand-in", bpy.data.armatures.new("stand-in"))
    bpy.context.scene.collection.objects.link(armature)
    bpy.context.view_layer.objects.active = armature
    shortest = _SHORTEST_BONE * np.ptp(skeleton.rest[:, :3, 3], axis=0).max()
    with bpy.context.temp_override(active_object=armature, object=armature):
        bpy.ops.object.mode_set(mode="EDIT")
        try:
            bones = [armature.data.edit_bones.new(name) for name in skeleton.names]
            for bone, parent, rest, size in zip(bones, skeleton.parents, skeleton.rest, skeleton.lengths, strict=True):
                bone.tail = (0, max(size, shortest), 0)
                bone.matrix, bone.parent = Matrix(rest), bones[parent] if parent >= 0 else None
        finally:
            bpy.ops.object.mode_set(mode="OBJECT")
    return armature


def _place(made: Finished, to_file: Array, armature: bpy.types.Object, bone: str) -> bpy.types.Object:
    """On a bone it keeps its origin and axes. Otherwise its whole transform goes into its vertices."""
    part, whole = bpy.data.objects.new("part", made.mesh), to_file @ made.matrix
    bpy.context.scene.collection.objects.link(part)
    part.parent, own = armature, rigid(whole) if bone else np.eye(4)
    if bone:
        carrier = armature.data.bones[bone]
        part.parent_type, part.parent_bone = "BONE", bone
        part.matrix_basis = (carrier.matrix_local @ Matrix.Translation((0, carrier.length, 0))).inverted() @ Matrix(own)
    if made.mesh:
        made.mesh.transform(Matrix(np.linalg.inv(own) @ whole), shape_keys=True)
        if np.linalg.det(whole) < 0:
            made.mesh.flip_normals()
    return part


def _finish_parts(original: bpy.types.Object, plan: Plan, work: Scratch) -> dict[bpy.types.Object, Finished]:
    """With the armature at rest, since modifiers and parents may look at its bones."""
    bench, position = work.new_scene(), original.data.pose_position
    original.data.pose_position = "REST"
    try:
        made = {source: finished(source, original, bench, plan.resting.get(source.name, {})) for source in plan.parts}
    finally:
        original.data.pose_position = position
    return {source: each for source, each in made.items() if each.mesh is None or each.mesh.polygons}


@contextmanager
def stand_in(export: Export, space: Array, root_axes: Array) -> Iterator[StandIn]:
    """Within this, the present scene holds the stand-in alone. The arguments are those of `plan_export`."""
    original = export.character.armature
    with export.character.as_skinned_mesh(export.frames) as losses:
        plan = plan_export(export, space, root_axes)
        bones, warnings = plan.skeleton.names, [*losses, *plan.warnings]
        deforming = {bone.name for bone in original.data.bones if bone.use_deform}
        with scratch() as work:
            parts, names = _finish_parts(original, plan, work), {}
            with shown(work.new_scene()):
                armature, meshes = _armature(plan.skeleton), []
                name = export.engine.skeleton_name or ("Armature" if original.name in bones else original.name)
                wanted = {armature: (name, original.data.name)}
                for source, made in parts.items():
                    is_skin = made.mesh is not None and source.find_armature() == original
                    bone = "" if is_skin else plan.parts[source]
                    part = _place(made, plan.to_file, armature, bone)
                    # Engines tell nodes apart by name, and would rename the bone.
                    clashes = source.name == name or (export.settings.engine != "none" and source.name in bones)
                    names[source.name] = source.name + f"_{source.type.lower()}" * clashes
                    wanted[part] = names[source.name], source.data.name if source.data else ""
                    meshes += [part] * bool(made.mesh)
                    if is_skin:
                        part.modifiers.new("Armature", "ARMATURE").object = armature
                    is_moved = settle_weights(part, deforming, bones[0]) if is_skin else bool(bone)
                    if not is_moved and (is_skin or any(each.type in _WRAPPING for each in source.modifiers)):
                        warnings += [f"{source.name}: it has no weights, so it will not bend. Give it vertex groups."]
                    if made.rough_keys:
                        warnings += [
                            f"{source.name}: a modifier rebuilds it for each shape, so {len(made.rough_keys)} of its "
                            "shape keys are approximate. Turn that modifier off for exact ones."
                        ]
                for each, (own, of_data) in wanted.items():
                    work.give_name(each, own, bpy.data.objects)
                    if each.data:
                        work.give_name(each.data, of_data, bpy.data.meshes if each in meshes else bpy.data.armatures)
                rest = np.array([armature.data.bones[bone].matrix_local for bone in bones])
                clips = [
                    replace(clip, shapes={names[mesh]: keys for mesh, keys in clip.shapes.items() if mesh in names})
                    for clip in plan.clips
                ]
                yield StandIn(work, armature, meshes, replace(plan.skeleton, rest=rest), clips, tuple(warnings))
