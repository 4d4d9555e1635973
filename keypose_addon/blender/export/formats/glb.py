"""Binary glTF: Blender's exporter writes the character at rest, and the clips are added to that."""

import tempfile
import typing
from pathlib import Path

import bpy
import numpy as np

from ....files.gltf.document import Gltf
from ....geometry import Y_UP_TO_Z_UP
from ....retarget.game.gltf_clips import add_clips
from ...scene.open_file import require_addon
from ..format import Export, GameFormat, written_by_blender
from ..stand_in.build import stand_in
from ..stand_in.materials import use_portable_pictures
from ..stand_in.textures import Textures


def _export(path: Path, is_compact: bool) -> None:
    require_addon("io_scene_gltf2")
    bpy.ops.export_scene.gltf(
        filepath=str(path),
        export_format="GLB",
        use_active_scene=True,
        export_animations=False,
        export_try_sparse_sk=is_compact,
    )
    # The exporter's annotations leave Blender's types in typing's caches, and then the bpy 4.2 module crashes at exit.
    for clear_cache in getattr(typing, "_cleanups", ()):
        clear_cache()


class Glb(GameFormat):
    def write(self, export: Export) -> tuple[str, ...]:
        scene_name = bpy.context.scene.name
        # An engine converts the file anyway, and some misread WebP or sparse shape keys, as Godot 3 does.
        is_compact = export.settings.engine == "none"
        with (
            written_by_blender(export.path) as draft,
            tempfile.TemporaryDirectory() as folder,
            stand_in(export, np.eye(4), root_axes=Y_UP_TO_Z_UP) as plain,
        ):
            textures = Textures(plain.work, Path(folder))
            use_portable_pictures(plain.meshes, plain.work, textures, keeps_webp=is_compact)
            _export(draft, is_compact)
            gltf = Gltf.read(draft)
            gltf.tree["scenes"][0]["name"] = scene_name
            add_clips(gltf, plain.skeleton, plain.clips)
            draft.write_bytes(gltf.as_glb())
        return plain.warnings + textures.warnings(export.character.armature.name)


FORMAT = Glb
