"""`keypose map`: show or save a rig's bone map."""

import argparse
from pathlib import Path

from ..errors import KeyposeError
from ..retarget.face.shape_map import ShapeMap
from ..retarget.map_file import save_map
from ..retarget.skeleton.bone_map import ROLES, BoneMap, missing_roles
from .console import warn
from .flags import add_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rig", type=Path, metavar="RIG")
    parser.add_argument("-o", "--output", type=Path, metavar="MAP.json", help="Save the map, to edit and reuse")
    parser.add_argument("--armature", default="", metavar="NAME", help="Which armature, if the file has several")
    add_settings(parser, {"map"})


def _table(bones: BoneMap) -> str:
    shown = [role for role in ROLES if role in bones or role in missing_roles(bones)]
    return "\n".join(f"  {role:<12} {bones.get(role, '(not found)')}" for role in shown)


def _face_table(shapes: ShapeMap, keys: list[str]) -> str:
    unused = [name for name in keys if not any(name in names for names in shapes.values())]
    lines = [f"{len(keys) - len(unused)} of {len(keys)} shape keys mapped"]
    lines += [f"  {shape:<20} {', '.join(names)}" for shape, names in sorted(shapes.items())]
    return "\n".join(lines + [f"  {'(not used)':<20} {', '.join(unused)}"] * bool(unused))


def run(arguments: argparse.Namespace) -> int:
    from ..blender.armatures.bone_maps import choose_map, require_usable
    from ..blender.armatures.face_meshes import character_shapes, free_keys, meshes_of
    from ..blender.characters.kinds import character_of
    from ..blender.characters.opening import find_armature, open_character

    output = arguments.output
    if output and output.suffix.lower() != ".json":
        raise KeyposeError(output, "a bone map is a .json file", "End the name with .json")
    open_character(arguments.rig)
    armature = find_armature(arguments.armature)
    if character_of(armature).is_flat:
        raise KeyposeError(arguments.rig, "a flat character has no bone map", "Bake onto it as it is")
    mapped = choose_map(armature, arguments.map)
    if not mapped.bones and not output:
        require_usable(mapped)
    origin = "found automatically" if mapped.is_automatic else f"from {arguments.map or 'the armature'}"
    print(f"{armature.name}: {len(mapped.bones)} of {len(mapped.rig.names)} bones mapped, {origin}")
    print(_table(mapped.bones))
    if keys := list(dict.fromkeys(name for mesh in meshes_of(armature) for name in free_keys(mesh))):
        print(_face_table(character_shapes(armature, mapped.shapes), keys))
    warn(mapped.warnings)
    if mapped.is_automatic and mapped.body.four_legged:
        warn([f"{armature.name}: it stands on four legs, so this is a guess. Save it, check it and bake with --map."])
    if output:
        save_map(output, mapped.bones, mapped.shapes)
        print(f"Saved {output}")
    return 0
