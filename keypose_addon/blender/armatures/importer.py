"""Opening the files that rigged characters come in."""

from pathlib import Path

import bpy

from ...errors import KeyposeError
from ..scene.open_file import clear_file, require_addon
from ..scene.quiet import quiet, reason


def _blend(path: Path) -> None:
    bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=False)


def _gltf(path: Path) -> None:
    clear_file()
    require_addon("io_scene_gltf2")
    bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)


def _fbx(path: Path) -> None:
    clear_file()
    require_addon("io_scene_fbx")
    bpy.ops.import_scene.fbx(filepath=str(path))


# A VRM is a binary glTF with extensions that the skeleton does not need.
READERS = {".blend": _blend, ".glb": _gltf, ".gltf": _gltf, ".vrm": _gltf, ".fbx": _fbx}


def open_rig_file(path: Path) -> None:
    """Replace the open file by this one. Names are kept."""
    suffix = path.suffix.lower()
    try:
        with quiet():
            READERS[suffix](path.resolve())
    except RuntimeError as error:
        remedy = f"Check that it is a whole {suffix} file that Blender {bpy.app.version_string} can open"
        raise KeyposeError(path, f"it cannot be opened ({reason(error)})", remedy) from error
