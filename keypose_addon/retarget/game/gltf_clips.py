"""Writing clips into a glTF that holds their character at rest.

Blender's exporter plays every clip again to sample it, and groups and names clips differently in each version.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...files.gltf.animation import Track, add_animation
from ...files.gltf.document import Gltf
from ...geometry import Y_UP_TO_Z_UP
from ..rotations import quaternions
from .skeleton import Clip, Skeleton, Transforms, local_transforms

_AT_REST = 1e-5  # metres, or of a rotation matrix's entries or a scale
_TO_GLTF = np.block([[Y_UP_TO_Z_UP.T, np.zeros((3, 1))], [np.zeros(3), 1]])
_PATHS = {"translation": "places", "rotation": "turns", "scale": "scales"}


def _own_transform(node: dict[str, Any]) -> Transforms:
    turn = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1))).as_matrix()
    return Transforms(np.array(node.get("translation", (0, 0, 0))), turn, np.array(node.get("scale", (1, 1, 1))))


def _joints(nodes: list[dict[str, Any]], skeleton: Skeleton) -> list[int]:
    """Each bone's node. An object may have a bone's name, so they are found by going down the tree."""
    found: list[int] = []
    for name, parent in zip(skeleton.names, skeleton.parents, strict=True):
        among = nodes[found[parent]]["children"] if parent >= 0 else range(len(nodes))
        # The exporter lists children before their parents, and an object on a bone after that bone's own children.
        found.append(next(each for each in among if nodes[each].get("name") == name and "mesh" not in nodes[each]))
    return found


def _weight_tracks(gltf: Gltf, clip: Clip) -> list[Track]:
    tracks = []
    for number, node in enumerate(gltf.tree["nodes"]):
        mesh = gltf.tree["meshes"][node["mesh"]] if "mesh" in node else {}
        if (series := clip.shapes.get(node.get("name"))) and (names := mesh.get("extras", {}).get("targetNames")):
            resting = zip(names, mesh.get("weights", [0] * len(names)), strict=True)
            columns = [series.get(name, np.full(len(clip.times), weight)) for name, weight in resting]
            tracks.append(Track(number, "weights", np.column_stack(columns)))
    return tracks


def add_clips(gltf: Gltf, skeleton: Skeleton, clips: Sequence[Clip]) -> None:
    """The clips are in Blender's axes. The skeleton's own node must have no transform."""
    joints = _joints(gltf.tree["nodes"], skeleton)
    resting = [_own_transform(gltf.tree["nodes"][joint]) for joint in joints]
    rest: list[Array] = []
    for own, parent in zip(resting, skeleton.parents, strict=True):
        rest.append(rest[parent] @ own.matrices() if parent >= 0 else own.matrices())
    poses = [local_transforms(skeleton.parents, clip.transformed(_TO_GLTF).moves @ np.array(rest)) for clip in clips]
    # What one clip moves, all key. A player would otherwise keep the last clip's value there.
    keyed = [
        (bone, path, part)
        for bone, own in enumerate(resting)
        for path, part in _PATHS.items()
        if (bone, path) == (0, "translation")
        or any(np.abs(getattr(pose[bone], part) - getattr(own, part)).max() > _AT_REST for pose in poses)
    ]
    for clip, pose in zip(clips, poses, strict=True):
        values = ((bone, path, getattr(pose[bone], part)) for bone, path, part in keyed)
        tracks = [
            Track(joints[bone], path, quaternions(each) if path == "rotation" else each) for bone, path, each in values
        ]
        add_animation(gltf, clip.name, clip.times, tracks + _weight_tracks(gltf, clip))
