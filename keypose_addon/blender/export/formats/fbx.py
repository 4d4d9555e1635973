"""FBX, through Blender's exporter."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy

from ...scene.open_file import require_addon
from ..format import Export, Format, written_by_blender
from ..selection import character_selected, has_controls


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


def _export(path: Path, armature: bpy.types.Object) -> None:
    require_addon("io_scene_fbx")
    with character_selected(armature), _at_rest_for_now(armature):
        bpy.ops.export_scene.fbx(
            filepath=str(path),
            use_selection=True,
            add_leaf_bones=False,
            use_mesh_modifiers=False,  # applying modifiers would drop the shape keys
            use_armature_deform_only=has_controls(armature),
            bake_anim_use_all_actions=False,
            bake_anim_use_nla_strips=False,
            bake_anim_simplify_factor=0.0,
            path_mode="COPY",
            embed_textures=True,
        )


class Fbx(Format):
    def write(self, export: Export) -> tuple[str, ...]:
        with export.character.as_skinned_mesh(export.frames) as warnings, written_by_blender(export.path) as draft:
            _export(draft, export.character.armature)
        return warnings


FORMAT = Fbx
