"""Opening the files that rigged characters come in, and mending what Blender's importers make of them."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy

from ...errors import KeyposeError
from ...files.gltf.importable import importable
from ...retarget.mapping.words import NAMES, parse_names
from ..animation.clips import FPS, stash
from ..scene.instances import instanced_rigs, make_real
from ..scene.open_file import clear_file, require_addon
from ..scene.quiet import quiet, reason
from ..scene.state import fps_of

_BINARY_FBX = b"Kaydara FBX Binary  \0\x1a\0"
_OLDEST_FBX = 7100  # the first version that Blender's older importer reads: FBX 2011
_FBX_LAYER = re.compile(r"\|(base ?)?(anim(ation)? ?|layer ?\d*)+$", re.IGNORECASE)
_ROOT_LENGTH = 0.1  # of the skeleton's size, to be easy to click


def _blend(path: Path) -> None:
    bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=False)
    if not any(each.type == "ARMATURE" for each in bpy.context.scene.objects):
        for instance in instanced_rigs(bpy.context.scene):
            make_real(instance)


def _gltf(path: Path) -> None:
    rewritten = importable(path)
    require_addon("io_scene_gltf2")
    with tempfile.TemporaryDirectory() as folder:
        if rewritten:
            path = Path(folder) / f"{path.stem}.glb"
            path.write_bytes(rewritten)
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)


def _is_text_or_old(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(_BINARY_FBX):
        return int.from_bytes(start[len(_BINARY_FBX) :][:4], "little") < _OLDEST_FBX
    return b"FBXHeaderExtension" in start or b"; FBX" in start


def _restore_root(armature: bpy.types.Object) -> None:
    """The importer makes a skeleton's top node the armature object. Where that was the root bone, put it back."""
    own, *names = parse_names([armature.name]) + parse_names(armature.data.bones.keys())
    if not own.has(NAMES["root"]) or armature.name in armature.data.bones or own.words in (n.words for n in names):
        return
    bpy.context.view_layer.objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    bones = armature.data.edit_bones
    tops, size = [bone for bone in bones if bone.parent is None], max(bone.head.length for bone in bones)
    root = bones.new(armature.name)
    root.tail = (0, _ROOT_LENGTH * size or 1, 0)  # along Y, so that it has the axes that the node had
    for bone in tops:
        bone.parent = root
    bpy.ops.object.mode_set(mode="OBJECT")


def _stash_takes(actions: list[bpy.types.Action]) -> None:
    """The importer calls an action "owner|take|layer", and leaves all but the first take's on nobody."""
    for owner in (*bpy.data.objects, *bpy.data.shape_keys):
        for action in actions:
            if action.name.startswith(f"{owner.name}|"):
                stash(owner, action, _FBX_LAYER.sub("", action.name.removeprefix(f"{owner.name}|")))


def _fbx(path: Path) -> None:
    needs_ufbx = _is_text_or_old(path)
    if needs_ufbx and bpy.app.version < (4, 5):
        cause = f"it is an ASCII FBX or one from before 2011, which Blender {bpy.app.version_string} cannot open"
        raise KeyposeError(path, cause, "Use Blender 4.5 or later, or export it again as binary FBX 2013 or later")
    known = {*bpy.data.objects, *bpy.data.actions}
    if needs_ufbx:
        bpy.ops.wm.fbx_import(filepath=str(path))
    else:
        require_addon("io_scene_fbx")
        bpy.ops.import_scene.fbx(filepath=str(path))
        _stash_takes([action for action in bpy.data.actions if action not in known])
    for each in bpy.context.scene.objects:
        if each not in known and each.type == "ARMATURE" and each.data.bones:
            _restore_root(each)


IMPORTERS = {".glb": _gltf, ".gltf": _gltf, ".vrm": _gltf, ".fbx": _fbx}


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        with quiet():
            yield
    except RuntimeError as error:
        remedy = f"Check that it is a whole {path.suffix.lower()} file that Blender {bpy.app.version_string} can open"
        raise KeyposeError(path, f"it cannot be opened ({reason(error)})", remedy) from error


def import_rig_file(path: Path) -> None:
    """Add what is in the file to the open scene. An FBX sets the scene's frame rate to its own."""
    known = set(bpy.data.actions)
    with _opening(path):
        IMPORTERS[path.suffix.lower()](path.resolve())
    for action in set(bpy.data.actions) - known:
        action[FPS] = fps_of(bpy.context.scene)


def open_rig_file(path: Path) -> None:
    """Replace the open file by this one. Names are kept."""
    if path.suffix.lower() in IMPORTERS:
        clear_file()
        import_rig_file(path)
    else:
        with _opening(path):
            _blend(path.resolve())
