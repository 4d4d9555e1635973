"""FBX, through Blender's exporter."""

import shutil
import tempfile
from pathlib import Path

import bpy
import numpy as np

from ....geometry import Y_UP_TO_Z_UP
from ...scene.open_file import require_addon
from ..engines import Engine
from ..format import Export, GameFormat, written_by_blender
from ..stand_in.build import stand_in
from ..stand_in.materials import use_plain_materials
from ..stand_in.strips import key_as_strips
from ..stand_in.textures import Textures


def _export(path: Path, engine: Engine) -> None:
    """The stand-in is in the file's units and axes already, so those go into the header alone."""
    require_addon("io_scene_fbx")
    bpy.context.scene.unit_settings.scale_length = engine.fbx_unit
    bpy.ops.export_scene.fbx(
        filepath=str(path),
        apply_scale_options="FBX_SCALE_ALL",
        use_space_transform=False,
        axis_up="Y" if engine.fbx_is_y_up else "Z",
        axis_forward="-Z" if engine.fbx_is_y_up else "Y",
        mesh_smooth_type="FACE",  # beside the normals: Unreal warns without, and Unity shades blend shapes by it
        use_mesh_modifiers=False,
        add_leaf_bones=False,
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=True,
        bake_anim_simplify_factor=0.0,
        path_mode="COPY",
        embed_textures=True,
    )


class Fbx(GameFormat):
    def write(self, export: Export) -> tuple[str, ...]:
        space = np.eye(4)
        space[:3, :3] = (Y_UP_TO_Z_UP.T if export.engine.fbx_is_y_up else np.eye(3)) / export.engine.fbx_unit
        with (
            written_by_blender(export.path) as draft,
            tempfile.TemporaryDirectory() as folder,
            stand_in(export, space, root_axes=np.eye(3)) as plain,
        ):
            textures = Textures(plain.work, Path(folder))
            use_plain_materials(plain.meshes, plain.work, textures)
            key_as_strips(plain)
            # Under its real name, since the file says after itself where its pictures are to be unpacked.
            _export(whole := Path(folder) / f"{export.path.stem}.fbx", export.engine)
            shutil.copyfile(whole, draft)
        return plain.warnings + textures.warnings(export.character.armature.name)


FORMAT = Fbx
