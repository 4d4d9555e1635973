"""Opening the files that rigged characters come in, and mending what Blender's importers make of them."""

import math
import re
import statistics
import tempfile
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
from mathutils import Matrix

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
_SAME_PLACE = 0.002  # of the skeleton's size: joints this near are one, and a bone between them could not be seen


def _blend(path: Path) -> None:
    bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=False)
    if not any(each.type == "ARMATURE" for each in bpy.context.scene.objects):
        for instance in instanced_rigs(bpy.context.scene):
            make_real(instance)


def _gltf(path: Path) -> None:
    rewritten = importable(path)
    require_addon("io_scene_gltf2")
    known = set(bpy.data.objects)
    with tempfile.TemporaryDirectory() as folder:
        if rewritten:
            path = Path(folder) / f"{path.stem}.glb"
            path.write_bytes(rewritten)
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
    for armature in _new_armatures(known):
        _mend_lengths(armature)


def _new_armatures(known: Container[object]) -> list[bpy.types.Object]:
    return [
        each for each in bpy.context.scene.objects if each not in known and each.type == "ARMATURE" and each.data.bones
    ]


@contextmanager
def _edit_bones(armature: bpy.types.Object) -> Iterator[bpy.types.ArmatureEditBones]:
    bpy.context.view_layer.objects.active = armature
    bpy.ops.object.mode_set(mode="EDIT")
    try:
        yield armature.data.edit_bones
    finally:
        bpy.ops.object.mode_set(mode="OBJECT")


def _reach(bone: bpy.types.Bone, size: float) -> float:
    """To its nearest child that is somewhere else. 0 without one."""
    gaps = ((child.head_local - bone.head_local).length for child in bone.children)
    return min((gap for gap in gaps if gap > _SAME_PLACE * size), default=0.0)


def _lost_scale(armature: bpy.types.Object, size: float) -> float:
    """The importer has a bone reach its nearest child. Some versions then divide that by the armature's scale."""
    scale = max(armature.scale)
    shortfalls = [math.log(reach / bone.length) for bone in armature.data.bones if (reach := _reach(bone, size))]
    if scale <= 0 or not shortfalls:
        return 1.0
    usual = statistics.median(shortfalls)
    return scale if abs(usual - math.log(scale)) < abs(usual) else 1.0


def _mend_lengths(armature: bpy.types.Object) -> None:
    """glTF has joints and no bones, so their lengths are the importer's guess. No joint moves or turns here."""
    bones = armature.data.bones
    size = math.hypot(*(max(axis) - min(axis) for axis in zip(*(bone.head_local for bone in bones), strict=True)))
    scale = _lost_scale(armature, size)
    meant = {bone.name: bone.length * scale for bone in bones}
    # With no child to go by, it takes one of the file's units, which may be far more than the whole skeleton.
    if not size or (math.isclose(scale, 1, rel_tol=_SAME_PLACE) and max(meant.values()) < (1 + _SAME_PLACE) * size):
        return
    lengths: dict[str, float] = {}
    for bone in bones:  # parents come first
        lengths[bone.name] = _reach(bone, size) or (lengths[bone.parent.name] if bone.parent else _ROOT_LENGTH * size)
    with _edit_bones(armature) as edited:
        for name, length in lengths.items():
            edited[name].length = length
    # What a bone carries hangs from its tail, and was placed for the length that was meant.
    for child in armature.children:
        if child.parent_type == "BONE":
            back = Matrix.Translation((0, meant[child.parent_bone] - lengths[child.parent_bone], 0))
            child.matrix_parent_inverse = back @ child.matrix_parent_inverse
    bpy.context.view_layer.update()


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
    with _edit_bones(armature) as bones:
        tops, size = [bone for bone in bones if bone.parent is None], max(bone.head.length for bone in bones)
        root = bones.new(armature.name)
        root.tail = (0, _ROOT_LENGTH * size or 1, 0)  # along Y, so that it has the axes that the node had
        for bone in tops:
            bone.parent = root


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
    for armature in _new_armatures(known):
        _restore_root(armature)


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
