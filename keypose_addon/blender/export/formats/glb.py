"""Binary glTF, through Blender's exporter."""

import typing
from pathlib import Path

import bpy

from ...scene.open_file import require_addon
from ..format import Export, Format, written_by_blender
from ..selection import character_selected, has_controls


def _export(path: Path, armature: bpy.types.Object) -> None:
    require_addon("io_scene_gltf2")
    action = armature.animation_data and armature.animation_data.action
    with character_selected(armature):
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
            export_def_bones=has_controls(armature),
        )
    # The exporter's annotations leave Blender's types in typing's caches, and then the bpy 4.2 module crashes at exit.
    for clear_cache in getattr(typing, "_cleanups", ()):
        clear_cache()


class Glb(Format):
    def write(self, export: Export) -> tuple[str, ...]:
        with export.character.as_skinned_mesh(export.frames) as warnings, written_by_blender(export.path) as draft:
            _export(draft, export.character.armature)
        return warnings


FORMAT = Glb
