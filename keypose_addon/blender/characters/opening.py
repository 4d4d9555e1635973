"""Opening character files and finding their armatures."""

from pathlib import Path

import bpy

from ...errors import KeyposeError, suggest
from ...files import require_file, sample_file
from .. import puppets
from ..scene.quiet import quiet, reason

SUFFIXES = (".blend", ".glb", ".gltf", ".vrm", ".fbx")
_SAMPLE = "sample.blend"


def require_addon(name: str) -> None:
    """Switch on one of Blender's own importers, which a user may have turned off."""
    import addon_utils  # only on the path once bpy is loaded

    if not addon_utils.check(name)[1]:
        addon_utils.enable(name)


def open_character(path: Path | None) -> None:
    """Replace the open file by a character file, or by the sample character. Names are kept."""
    path = path or sample_file(_SAMPLE)
    require_file(path)
    suffix = path.suffix.lower()
    if suffix in puppets.SUFFIXES:
        clear_file()
        puppets.import_puppet(path)
        return
    if suffix not in SUFFIXES:
        known = ", ".join(SUFFIXES + puppets.SUFFIXES)
        raise KeyposeError(path, "this is not a kind of character file that Keypose opens", f"Use one of: {known}")
    try:
        with quiet():
            _load(path.resolve(), suffix)
    except RuntimeError as error:
        remedy = f"Check that it is a whole {suffix} file that Blender {bpy.app.version_string} can open"
        raise KeyposeError(path, f"it cannot be opened ({reason(error)})", remedy) from error
    if not _armatures():
        raise KeyposeError(path, "it holds no armature", "Use a rigged character, or rig this one first")


def clear_file() -> None:
    """Replace the open file by an empty one."""
    with quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.render.fps = 30  # what most footage has; a file with a rate of its own replaces it


def _load(path: Path, suffix: str) -> None:
    if suffix == ".blend":
        bpy.ops.wm.open_mainfile(filepath=str(path), load_ui=False, use_scripts=False)
        return
    clear_file()
    if suffix == ".fbx":
        require_addon("io_scene_fbx")
        bpy.ops.import_scene.fbx(filepath=str(path))
    else:  # a VRM is a binary glTF with extensions that the skeleton does not need
        require_addon("io_scene_gltf2")
        bpy.ops.import_scene.gltf(filepath=str(path), disable_bone_shape=True)


def _armatures() -> list[bpy.types.Object]:
    return [each for each in bpy.context.scene.objects if each.type == "ARMATURE"]


def find_armature(name: str | None = None) -> bpy.types.Object:
    """The scene's armature of that name. With no name, the one that deforms the most, then the one with most bones."""
    armatures = {each.name: each for each in _armatures()}
    file = bpy.data.filepath or "The scene"
    if not armatures:
        raise KeyposeError(file, "it holds no armature", "Use a rigged character, or rig this one first")
    if name:
        if name not in armatures:
            raise KeyposeError(file, f"it has no armature called '{name}'", suggest(name, armatures))
        return armatures[name]
    meshes = [each for each in bpy.context.scene.objects if each.type == "MESH"]

    def importance(armature: bpy.types.Object) -> tuple[int, int]:
        skin = sum(len(mesh.data.vertices) for mesh in meshes if mesh.find_armature() == armature)
        return skin, len(armature.data.bones)

    return max(armatures.values(), key=importance)


def add_sample_character() -> bpy.types.Object:
    """Append the sample character to the present scene, select it and return its armature."""
    path = sample_file(_SAMPLE)
    require_file(path)
    with bpy.data.libraries.load(str(path)) as (source, loaded):
        loaded.objects = source.objects
    armature = next(each for each in loaded.objects if each.type == "ARMATURE")
    character = {armature, *armature.children_recursive}
    for each in loaded.objects:
        if each in character:
            bpy.context.collection.objects.link(each)
        else:
            bpy.data.objects.remove(each)
    view_layer = bpy.context.view_layer
    view_layer.update()
    for each in view_layer.objects:
        each.select_set(each == armature)
    view_layer.objects.active = armature
    return armature
