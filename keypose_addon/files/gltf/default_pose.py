"""Making a glTF's clips say all that they mean.

Where a clip has no keys, a joint stands as its node does. Blender rests in the pose that the skin was bound in, and
keeps the nodes' pose only until something else is played.
"""

from typing import Any

import numpy as np

from ...arrays import Array
from ...geometry import length, to_quaternion
from .document import Gltf

_UNSET = {"translation": (0.0, 0, 0), "rotation": (0.0, 0, 0, 1), "scale": (1.0, 1, 1)}
_SAME = 1e-4  # of a value's own size


def _inverse_binds(gltf: Gltf, skin: dict[str, Any]) -> dict[int, Array]:
    accessor = gltf.tree["accessors"][skin["inverseBindMatrices"]] if "inverseBindMatrices" in skin else {}
    if "bufferView" not in accessor:
        return {}
    start = gltf.tree["bufferViews"][accessor["bufferView"]].get("byteOffset", 0) + accessor.get("byteOffset", 0)
    matrices = np.frombuffer(gltf.binary[start : start + 64 * accessor["count"]], "<f4").reshape(-1, 4, 4)
    return dict(zip(skin["joints"], matrices.swapaxes(1, 2).astype(float), strict=False))


def _is_bound_so(path: str, value: Array, bound: Array) -> bool:
    scale = length(bound[:3, :3].T)
    if path == "rotation":
        own = np.roll(to_quaternion(bound[:3, :3] / np.maximum(scale, 1e-12)), -1)
        return bool(min(length(own - value), length(own + value)) < _SAME)
    own = scale if path == "scale" else bound[:3, 3]
    return bool(length(own - value) <= _SAME * length(own))


def _off_the_bind(gltf: Gltf) -> dict[tuple[int, str], Array]:
    nodes, found = gltf.tree.get("nodes", ()), {}
    parents = {child: number for number, node in enumerate(nodes) for child in node.get("children", ())}
    for skin in gltf.tree.get("skins", ()):
        binds = _inverse_binds(gltf, skin)
        for joint in (joint for joint in binds if "matrix" not in nodes[joint]):
            above = binds.get(parents.get(joint, -1))
            for path, unset in _UNSET.items():
                value = np.array(nodes[joint].get(path, unset), float)
                if above is None or not _is_bound_so(path, value, above @ np.linalg.pinv(binds[joint])):
                    found[joint, path] = value
    return found


def key_default_pose(gltf: Gltf) -> bool:
    """Give each clip one key wherever it relies on a node's pose, and say whether any did. All is in one buffer."""
    animations = [each for each in gltf.tree.get("animations", ()) if each.get("samplers")]
    defaults = _off_the_bind(gltf) if animations else {}
    joints = {joint for skin in gltf.tree.get("skins", ()) for joint in skin["joints"]}
    outputs: dict[tuple[int, str], int] = {}
    for animation in animations:
        keyed = {(each["target"].get("node"), each["target"]["path"]) for each in animation["channels"]}
        if not joints & {node for node, _ in keyed}:
            continue  # it is for something else
        first = min(gltf.tree["accessors"][each["input"]].get("min", [0])[0] for each in animation["samplers"])
        time = gltf.add_numbers(np.array([first]))
        for joint, path in sorted(defaults.keys() - keyed):
            if (joint, path) not in outputs:
                outputs[joint, path] = gltf.add_numbers(defaults[joint, path][None])
            animation["channels"].append(
                {"sampler": len(animation["samplers"]), "target": {"node": joint, "path": path}}
            )
            animation["samplers"].append({"input": time, "output": outputs[joint, path]})
    return bool(outputs)
