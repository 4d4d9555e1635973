"""A VRM's humanoid and expression tables, of 0.x or 1.0, in the words of 1.0."""

from typing import Any

_OLD_THUMBS = {"ThumbProximal": "ThumbMetacarpal", "ThumbIntermediate": "ThumbProximal"}
_OLD_PRESETS = {
    "a": "aa", "i": "ih", "u": "ou", "e": "ee", "o": "oh", "blink_l": "blinkLeft", "blink_r": "blinkRight",
    "joy": "happy", "sorrow": "sad", "fun": "relaxed",
    "lookup": "lookUp", "lookdown": "lookDown", "lookleft": "lookLeft", "lookright": "lookRight",
}  # fmt: skip

Bind = tuple[int, int, float]
"""A mesh, one of its morph targets, and that target's weight at the full expression."""


def _item(tree: dict[str, Any], kind: str, index: object) -> dict[str, Any] | None:
    """Exporters write -1, or nothing, for what is not there."""
    items = tree.get(kind, [])
    return items[index] if isinstance(index, int) and 0 <= index < len(items) else None


def _table(tree: dict[str, Any], *path: str) -> Any:
    found = tree.get("extensions")
    for name in path:
        found = (found or {}).get(name)
    return found or {}


def humanoid_nodes(tree: dict[str, Any]) -> dict[str, int]:
    """The node of each humanoid bone. Empty for a glTF that is no VRM."""
    nodes: dict[str, Any] = {
        name: (bone or {}).get("node") for name, bone in _table(tree, "VRMC_vrm", "humanoid", "humanBones").items()
    }
    for bone in () if nodes else _table(tree, "VRM", "humanoid", "humanBones"):
        name = bone.get("bone", "")
        side = "left" if name.startswith("left") else "right"
        thumb = _OLD_THUMBS.get(name.removeprefix(side))
        nodes[side + thumb if thumb else name] = bone.get("node")
    return {name: node for name, node in nodes.items() if _item(tree, "nodes", node) is not None}


def expression_binds(tree: dict[str, Any]) -> dict[str, list[Bind]]:
    """The morph targets of each preset or custom expression."""
    found: dict[str, list[tuple[Any, Any, float]]] = {}
    for kind in ("custom", "preset"):
        for name, expression in _table(tree, "VRMC_vrm", "expressions", kind).items():
            found[name] = [
                ((_item(tree, "nodes", bind.get("node")) or {}).get("mesh"), bind.get("index"), bind.get("weight", 1))
                for bind in expression.get("morphTargetBinds") or ()
            ]
    for group in () if found else _table(tree, "VRM", "blendShapeMaster", "blendShapeGroups"):
        preset = (group.get("presetName") or "unknown").lower()
        name = group.get("name", "") if preset == "unknown" else _OLD_PRESETS.get(preset, preset)
        binds = group.get("binds") or ()
        found[name] = [(bind.get("mesh"), bind.get("index"), bind.get("weight", 100) / 100) for bind in binds]

    def exists(mesh: object, target: object) -> bool:
        primitives = (_item(tree, "meshes", mesh) or {}).get("primitives", ())
        return any(_item(primitive, "targets", target) is not None for primitive in primitives)

    return {name: [bind for bind in binds if exists(*bind[:2])] for name, binds in found.items()}
