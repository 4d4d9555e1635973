"""Deciding what goes into a .glb or an .fbx, and reading it from the character."""

import re
from dataclasses import dataclass, replace

import bpy
import numpy as np

from ....arrays import Array
from ....geometry import length, rotate
from ....retarget.game.hierarchy import game_parents, kept_roles
from ....retarget.game.root import Footing, has_root, with_root, with_root_motion
from ....retarget.game.skeleton import Clip, Skeleton, rigid
from ....retarget.skeleton.rig import Rig
from ...animation.keys import animated_paths
from ...armatures.bone_maps import HOW_TO_MAP
from ...armatures.rig import is_active, read_rig
from ..format import Export
from ..sampling import body_of, roles_in, sample_clips
from .resting_face import settle_faces

_SURFACES = ("MESH", "CURVE", "SURFACE", "FONT")
_LOWER_DETAIL = re.compile(r"_LOD0*[1-9]\d*$", re.IGNORECASE)
_ROOT_LENGTH = 0.2  # of the skeleton's size
_CARRYING = ("CHILD_OF", "COPY_TRANSFORMS")


@dataclass(frozen=True)
class Plan:
    skeleton: Skeleton  # in the file's space, as the clips are
    clips: list[Clip]
    to_file: Array  # 4 x 4, from the world
    parts: dict[bpy.types.Object, str]  # meshes and sockets, each with the bone that carries it, if one does
    resting: dict[str, dict[str, float]]  # by mesh: the value at rest of each shape key that is animated
    warnings: tuple[str, ...]


def _carrier(part: bpy.types.Object | None, armature: bpy.types.Object) -> str | None:
    """The bone that an object moves with; empty for the armature itself; None if it is not the character's."""
    if part is None or part == armature:
        return None if part is None else ""
    for constraint in filter(is_active, part.constraints):
        if constraint.type in _CARRYING and constraint.target == armature:
            return constraint.subtarget
    if part.parent == armature and part.parent_type == "BONE":
        return part.parent_bone
    return "" if part.type == "MESH" and part.find_armature() == armature else _carrier(part.parent, armature)


def _parts(armature: bpy.types.Object) -> dict[bpy.types.Object, str]:
    """What a render would show of the character, and the empties on its bones, which games use as sockets."""
    widgets = {bone.custom_shape for bone in armature.pose.bones}
    carriers = {each: _carrier(each, armature) for each in bpy.context.view_layer.objects if each not in widgets}
    return {
        each: bone if bone in armature.data.bones else ""
        for each, bone in carriers.items()
        if bone is not None and not each.hide_render and (each.type in _SURFACES or (each.type == "EMPTY" and bone))
    }


def _skeleton(rig: Rig) -> Skeleton:
    matrices = np.tile(np.eye(4), (len(rig.names), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = rig.axes, rig.heads
    lengths = length(rotate(rig.world[:3, :3], rig.tails - rig.heads))
    return Skeleton(rig.names, rig.parents, rigid(rig.world @ matrices), lengths)


def _named(clips: list[Clip], loop_mark: str) -> list[Clip]:
    """Engines keep clips by name, so no two may share one."""
    named: dict[str, Clip] = {}
    for clip in clips:
        mark = loop_mark * (clip.loops and not clip.name.endswith(loop_mark))
        options = (f"{clip.name}{f'_{number}' * (number > 1)}{mark}" for number in range(1, len(clips) + 1))
        name = next(name for name in options if name not in named)
        named[name] = replace(clip, name=name)
    return list(named.values())


def plan_export(export: Export, space: Array, root_axes: Array) -> Plan:
    """`space` takes Blender's axes, in metres, to the stand-in's. An added root has `root_axes` there."""
    armature, settings = export.character.armature, export.settings
    rig, body, parts = read_rig(armature), body_of(export), _parts(armature)
    warnings = []
    lower = [each for each in parts if _LOWER_DETAIL.search(each.name) and not export.engine.reads_lod_names]
    if 0 < len(lower) < sum(each.type == "MESH" for each in parts):
        parts = {each: bone for each, bone in parts.items() if each not in lower}
        warnings += [f"{armature.name}: its lower levels of detail are left out, as the engine makes its own."]
    warnings += [
        f"{each.name}: its own animation is left out. Animate a bone that carries it instead."
        for each in parts
        if each.type != "EMPTY"
        and any(path.startswith(("location", "rotation", "scale")) for path in animated_paths(each))
        if not each.find_armature()
    ]
    parents = game_parents(rig, roles_in(rig, body), [rig.index[bone] for bone in parts.values() if bone])
    roles = {role: rig.names[bone] for role, bone in kept_roles(rig, roles_in(rig, body), parents).items()}
    skeleton = _skeleton(rig.rearranged(parents))
    faces = [each for each in parts if each.type == "MESH" and each.data.shape_keys]
    clips, resting = settle_faces(export, faces, sample_clips(export, skeleton.names, faces, settings.takes == "all"))
    if settings.animation_only:
        parts = {each: bone for each, bone in parts.items() if each.type == "EMPTY"}
        if any(np.ptp(values) > 0 for clip in clips for keys in clip.shapes.values() for values in keys.values()):
            warnings += [f"{armature.name}: shape keys need their mesh, so this file has none of their animation."]

    origin = rig.world[:3, 3]
    footing = Footing.of(body) if body else Footing(origin, origin, 0.0)
    is_for_engine = settings.engine != "none"
    to_file = (
        space @ np.diag([*[export.metres] * 3, 1]) @ np.linalg.inv(footing.matrix() if is_for_engine else np.eye(4))
    )
    hips = skeleton.names.index(roles["hips"]) if "hips" in roles else None
    travels = settings.root_motion and not settings.in_place and hips is not None
    if settings.root_motion and hips is None and not export.character.is_flat:
        warnings += [f"{armature.name}: its hips were not found, so the root does not move. {HOW_TO_MAP}."]
    adds_root = skeleton.parents.count(-1) > 1 or ((travels or is_for_engine) and not has_root(skeleton, footing, hips))
    if adds_root:
        rest = np.eye(4)
        rest[:3, :3], rest[:3, 3] = rigid(to_file)[:3, :3].T @ root_axes, footing.floor
        size = max(np.ptp(skeleton.rest[:, :3, 3], axis=0).max(), skeleton.lengths.max())
        skeleton, clips = with_root(skeleton, clips, rest, _ROOT_LENGTH * size)
    if travels:
        bones = {role: skeleton.names.index(name) for role, name in roles.items() if role != "root"}
        clips = [
            with_root_motion(clip, skeleton, footing, bones["hips"], set(bones.values()))
            if (adds_root or clip.is_take) and not clip.in_place
            else clip
            for clip in clips
        ]
    clips = [clip.transformed(to_file) for clip in _named(clips, export.engine.loop_mark)]
    return Plan(skeleton.transformed(to_file), clips, to_file, parts, resting, tuple(warnings))
