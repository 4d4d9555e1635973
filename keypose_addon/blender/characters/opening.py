"""Opening character files and finding their armatures."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy

from ...errors import KeyposeError, suggest
from ...files import require_file, sample_file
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
