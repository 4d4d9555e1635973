"""Opening character files and finding their armatures."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy

from ...errors import KeyposeError, suggest
from ...files import require_file, sample_file
from ..scene.instances import instanced_rigs, remedy_for
from ..scene.scratch import made_so_far
from ..scene.state import fps_of, set_fps, to_object_mode
from .kinds import all_kinds

if TYPE_CHECKING:
    from .flat import FlatCharacter

_SAMPLE = "sample.blend"


def open_character(path: Path | None) -> None:
    """Replace the open file by a character file, or by the sample character. Names are kept."""
    path = path or sample_file(_SAMPLE)
    require_file(path)
    kind = next((kind for kind in all_kinds() if path.suffix.lower() in kind.suffixes), None)
    if kind is None:
        known = ", ".join(suffix for kind in all_kinds() for suffix in kind.suffixes)
        raise KeyposeError(path, "this is not a kind of character file that Keypose opens", f"Use one of: {known}")
    kind.open(path)
    for library in () if _armatures() else bpy.data.libraries:
        if not Path(bpy.path.abspath(library.filepath)).exists():
            raise KeyposeError(path, f"it links to {library.filepath}, which is not there", "Put that file back")
    if not _armatures():
        raise KeyposeError(path, "it holds no armature", "Use a rigged character, or rig this one first")


def add_flat_character(path: Path) -> "FlatCharacter":
    """Add the character in an SVG, a char_cfg.yaml or a PNG to the open scene."""
    from .flat import FlatCharacter  # loads the painter, which finding an armature should not wait for

    kinds = {suffix: kind for kind in all_kinds() if issubclass(kind, FlatCharacter) for suffix in kind.suffixes}
    suffix = path.suffix.lower()
    if suffix not in kinds:
        raise KeyposeError(path, f"'{suffix}' is not a kind of flat character", suggest(suffix, kinds))
    return kinds[suffix].add(path)


def _armatures() -> list[bpy.types.Object]:
    return [each for each in bpy.context.scene.objects if each.type == "ARMATURE"]


def _importance(armature: bpy.types.Object) -> tuple[int, int]:
    meshes = (each for each in bpy.context.scene.objects if each.type == "MESH" and each.find_armature() == armature)
    return sum(len(mesh.data.vertices) for mesh in meshes), len(armature.data.bones)


def add_rigged_character(path: Path) -> bpy.types.Object:
    """Add the character in a VRM, glTF or FBX to the open scene, which keeps its frame rate. Gives its armature."""
    from ..armatures.importer import IMPORTERS, import_rig_file  # loads NumPy

    require_file(path)
    if (suffix := path.suffix.lower()) not in IMPORTERS:
        raise KeyposeError(path, f"'{suffix}' is not a kind of file to import", suggest(suffix, IMPORTERS))
    to_object_mode()
    known, fps = made_so_far(), fps_of(bpy.context.scene)
    try:
        import_rig_file(path)
        if not (added := [each for each in _armatures() if each not in known]):
            raise KeyposeError(path, "it holds no armature", "Use a rigged character, or rig this one first")
    except KeyposeError:
        bpy.data.batch_remove(made_so_far() - known)
        raise
    finally:
        set_fps(bpy.context.scene, fps)
    return max(added, key=_importance)


def find_armature(name: str | None = None) -> bpy.types.Object:
    """The scene's armature of that name. With no name, the one that deforms the most, then the one with most bones."""
    armatures = {each.name: each for each in _armatures()}
    file = bpy.data.filepath or "The scene"
    for instance in () if armatures else instanced_rigs(bpy.context.scene):
        raise KeyposeError(instance.name, "its rig is in an instanced collection, out of reach", remedy_for(instance))
    if not armatures:
        raise KeyposeError(file, "it holds no armature", "Use a rigged character, or rig this one first")
    if name:
        if name not in armatures:
            raise KeyposeError(file, f"it has no armature called '{name}'", suggest(name, armatures))
        return armatures[name]
    return max(armatures.values(), key=_importance)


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
