"""Saving a baked character."""

import typing
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np

from ...errors import KeyposeError
from ...files import written_whole
from ...files.suffixes import RIG_OUTPUTS
from ...retarget.bvh.to_bvh import bvh_text
from ...retarget.skeleton.loose_bones import joined_parents
from ..armatures.rig import read_rig
from ..characters.opening import require_addon
from ..scene.quiet import quiet, reason
from ..scene.state import fps_of, frame_kept, frames_of


def export(path: Path, armature: bpy.types.Object) -> None:
    """Write the whole file as .blend, or the character with the scene's frames of its animation as the suffix says."""
    write = {".blend": _blend, ".glb": _glb, ".fbx": _fbx, ".bvh": _bvh}.get(path.suffix.lower())
    if write is None:
        raise KeyposeError(path, "Keypose does not write this kind of file", f"Use one of: {', '.join(RIG_OUTPUTS)}")
    with written_whole(path) as draft:
        # Exporters add their suffix in lower case to a name that lacks it.
        lower = draft.with_suffix(draft.suffix.lower())
        try:
            with quiet():
                write(lower.resolve(), armature)
            lower.replace(draft)
        except RuntimeError as error:
            lower.unlink(missing_ok=True)
            raise KeyposeError(path, f"it cannot be written ({reason(error)})", "Try another format") from error


def _blend(path: Path, armature: bpy.types.Object) -> None:
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True, compress=True)


@contextmanager
def _character_selected(armature: bpy.types.Object) -> Iterator[None]:
    """Select the armature, what it carries and what carries it, and afterwards put the user's selection back."""
    layer = bpy.context.view_layer
    carriers, parent = set(), armature.parent
    while parent:
        carriers.add(parent)
        parent = parent.parent
    skins = {each for each in layer.objects if each.type == "MESH" and each.find_armature() == armature}
    widgets = {bone.custom_shape for bone in armature.pose.bones}
    character = ({armature, *armature.children_recursive} | carriers | skins) - widgets
    before = {each: (each.select_get(), each.hide_get(), each.hide_select) for each in layer.objects}
    frame = bpy.context.scene.frame_current
    try:
        for each in before:
            if each in character and (each == armature or not each.hide_render):
                each.hide_select = False
                each.hide_set(False)
            each.select_set(each in character)
        yield
    finally:
        for each, (selected, hidden, locked) in before.items():
            each.select_set(selected)
            each.hide_set(hidden)
            if each.hide_select != locked:
                each.hide_select = locked
        bpy.context.scene.frame_set(frame)


def _has_controls(armature: bpy.types.Object) -> bool:
    """Whether constraints move the bones: then a game engine wants the deform bones alone."""
    return any(bone.constraints and bone.bone.use_deform for bone in armature.pose.bones)


def _glb(path: Path, armature: bpy.types.Object) -> None:
    require_addon("io_scene_gltf2")
    action = armature.animation_data and armature.animation_data.action
    with _character_selected(armature):
        bpy.ops.export_scene.gltf(
            filepath=str(path),
            export_format="GLB",
            use_selection=True,
            export_animation_mode="ACTIVE_ACTIONS" if action else "SCENE",  # the take may be in an NLA strip
            export_anim_single_armature=False,  # or Blender 4.2 adds every other action in the file
            export_anim_scene_split_object=False,
            export_nla_strips_merged_animation_name=action.name if action else "Animation",
            export_frame_range=True,
            export_anim_slide_to_zero=True,
            export_def_bones=_has_controls(armature),
        )
    # The exporter's annotations leave Blender's types in typing's caches, and then the bpy 4.2 module crashes at exit.
    for clear_cache in getattr(typing, "_cleanups", ()):
        clear_cache()


@contextmanager
def _at_rest_for_now(armature: bpy.types.Object) -> Iterator[None]:
    """Go to a frame outside the take, on which the rig rests. FBX takes its skeleton from the current frame."""
    scene, position = bpy.context.scene, armature.data.pose_position
    outside = scene.frame_end + 1

    def choose_position(*_: object) -> None:
        wanted = "REST" if scene.frame_current == outside else position
        if armature.data.pose_position != wanted:
            armature.data.pose_position = wanted

    bpy.app.handlers.frame_change_pre.append(choose_position)
    try:
        scene.frame_set(outside)
        yield
    finally:
        bpy.app.handlers.frame_change_pre.remove(choose_position)
        armature.data.pose_position = position


def _fbx(path: Path, armature: bpy.types.Object) -> None:
    require_addon("io_scene_fbx")
    with _character_selected(armature), _at_rest_for_now(armature):
        bpy.ops.export_scene.fbx(
            filepath=str(path),
            use_selection=True,
            add_leaf_bones=False,
            use_mesh_modifiers=False,  # applying modifiers would drop the shape keys
            use_armature_deform_only=_has_controls(armature),
            bake_anim_use_all_actions=False,
            bake_anim_use_nla_strips=False,
            bake_anim_simplify_factor=0.0,
            path_mode="COPY",
            embed_textures=True,
        )


def _bvh(path: Path, armature: bpy.types.Object) -> None:
    """Blender's own exporter ignores the object's transform, which leaves imported characters lying down or huge."""
    scene = bpy.context.scene
    rig = read_rig(armature)
    kept = set(range(len(rig.names))) - (rig.helpers if _has_controls(armature) else set())
    nearest = {bone: next((up for up in rig.lineage(bone)[1:] if up in kept), -1) for bone in sorted(kept)}
    rig = rig.rearranged(joined_parents(rig) or nearest)
    bones = [armature.pose.bones[name] for name in rig.names]
    poses = []
    with frame_kept():
        for number in frames_of(scene):
            scene.frame_set(number)
            poses.append(np.array(armature.matrix_world) @ np.array([bone.matrix for bone in bones]))
    rest = np.array(armature.matrix_world) @ np.array([bone.bone.matrix_local for bone in bones])
    tails = np.array([armature.matrix_world @ bone.bone.tail_local for bone in bones])
    path.write_text(bvh_text(rig.names, rig.parents, rest, tails, np.array(poses), 1 / fps_of(scene)), encoding="utf-8")
