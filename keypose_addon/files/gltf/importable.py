"""Rewriting a glTF so that Blender's importer opens it and loses nothing that Keypose needs.

The importer turns `extras` into custom properties, so VRM's tables travel in those, whatever it calls the nodes.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from ...errors import KeyposeError
from .default_pose import key_default_pose
from .document import Gltf
from .meshopt import unpacked
from .vrm import expression_binds, humanoid_nodes

VRM_BONE = "keypose_vrm_bone"
"""On a bone: its name in VRM 1.0's humanoid."""
VRM_EXPRESSIONS = "keypose_vrm_expressions"
"""On a mesh: JSON of a version and, by expression, the weight of each shape key."""
_MESHOPT = ("EXT_meshopt_compression", "KHR_meshopt_compression")
_NAME_BYTES = 63  # the most that Blender keeps of a shape key's name


def _extras(item: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(item.get("extras"), dict):
        item["extras"] = {}
    return item["extras"]


def _names_on_primitives(mesh: dict[str, Any]) -> list[str]:
    return max((_extras(dict(each)).get("targetNames") or [] for each in mesh["primitives"]), key=len, default=[])


def _name_targets(tree: dict[str, Any], mesh: dict[str, Any]) -> list[str]:
    """Name each morph target where the importer looks, in a way that Blender will not change."""
    given = _extras(mesh).get("targetNames") or _names_on_primitives(mesh)
    names = ["Basis"]
    targets = next((each["targets"] for each in mesh["primitives"] if each.get("targets")), ())
    for number, target in enumerate(targets):
        of_accessor = tree["accessors"][target["POSITION"]].get("name") if "POSITION" in target else None
        whole = str((given[number] if number < len(given) else None) or of_accessor or f"target_{number}").encode()
        name = whole[:_NAME_BYTES].decode(errors="ignore")
        names.append(f"{whole[: _NAME_BYTES - 5].decode(errors='ignore')}.{number:03}" if name in names else name)
    if names[1:]:
        mesh["extras"]["targetNames"] = names[1:]
    return names[1:]


def _carry_tables(tree: dict[str, Any]) -> None:
    for name, node in humanoid_nodes(tree).items():
        _extras(tree["nodes"][node])[VRM_BONE] = name
    expressions = expression_binds(tree)
    for number, mesh in enumerate(tree.get("meshes", ())):
        names = _name_targets(tree, mesh)
        table = {
            expression: keys
            for expression, binds in expressions.items()
            if (keys := {names[target]: float(weight) for owner, target, weight in binds if owner == number})
        }
        if table:
            mesh["extras"][VRM_EXPRESSIONS] = json.dumps({"version": 1, "expressions": table})


def _plain(gltf: Gltf) -> Gltf:
    """With every buffer view unpacked into one buffer, and its pictures found from any folder."""
    tree, buffer = gltf.tree, cache(gltf.buffer)
    plain = Gltf({key: value for key, value in tree.items() if key != "buffers"})
    for view in tree.get("bufferViews", ()):
        packed = next((view["extensions"].pop(name) for name in _MESHOPT if name in view.get("extensions", ())), None)
        source = packed or view
        start = source.get("byteOffset", 0)
        data = buffer(source["buffer"])[start : start + source["byteLength"]]
        if packed:
            data = unpacked(data, packed["count"], packed["byteStride"], packed["mode"], packed.get("filter", "NONE"))
        view |= plain.append(data)
    for key in ("extensionsUsed", "extensionsRequired"):
        plain.tree[key] = [name for name in tree.get(key, ()) if name not in _MESHOPT]
    for image in tree.get("images", ()):
        if not image.get("uri", "data:").startswith("data:"):
            image["uri"] = quote((gltf.folder / unquote(image["uri"])).as_posix())
    return plain


def importable(path: Path) -> bytes | None:
    """A .glb to open in place of this file, or None if it will do as it is."""
    try:
        gltf = Gltf.read(path)
        with path.open("rb") as file:
            has_mark = file.read(1) not in b"g{"  # a byte-order mark, which the importer refuses
        is_packed = any(name in gltf.tree.get("extensionsUsed", ()) for name in _MESHOPT)
        has_tables = humanoid_nodes(gltf.tree) or any(map(_names_on_primitives, gltf.tree.get("meshes", ())))
        plain = _plain(gltf)
        if key_default_pose(plain) or has_mark or is_packed or has_tables:
            _carry_tables(plain.tree)
            return plain.as_glb()
    except OSError as error:
        cause = f"it cannot be opened ({Path(error.filename or path).name}: {error.strerror})"
        raise KeyposeError(path, cause, "Keep a .gltf together with its .bin files") from error
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it cannot be opened (damaged glTF: {str(error)[:80]})"
        raise KeyposeError(path, cause, "Download or export it again") from error
    return None
