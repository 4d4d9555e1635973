"""Telling a character's build from its acting, so that no frame's expression becomes the face that it rests with."""

from collections.abc import Sequence
from dataclasses import replace

import bpy
import numpy as np

from ....curves.curve import shape_key_path
from ....retarget.game.skeleton import Clip
from ...animation.keys import animated_paths
from ...armatures.bone_maps import stored_shapes
from ...armatures.face_meshes import bound_keys
from ..format import Export


def settle_faces(
    export: Export, meshes: Sequence[bpy.types.Object], clips: list[Clip]
) -> tuple[list[Clip], dict[str, dict[str, float]]]:
    """The clips with only the keys that ever leave their rest, and by mesh the rest of each key that was sampled.

    A key rests at 0 if it changes, or is a keyed part of the face. Any other, such as a body's build, keeps its value.
    """
    resting: dict[str, dict[str, float]] = {}
    moving: dict[str, set[str]] = {}
    for mesh in meshes:
        owner, sampled = mesh.data.shape_keys, [clip.shapes[mesh.name] for clip in clips if mesh.name in clip.shapes]
        face = {name for keys in bound_keys(mesh, stored_shapes(export.character.armature)).values() for name in keys}
        keyed = animated_paths(owner)
        for name in sampled[0] if sampled else ():
            values = np.concatenate([each[name] for each in sampled])
            acts = np.ptp(values) > 0 or (name in face and shape_key_path(name) in keyed)
            resting.setdefault(mesh.name, {})[name] = 0.0 if acts else float(values[0])
            if acts and values.any():
                moving.setdefault(mesh.name, set()).add(name)

    def shapes(clip: Clip) -> dict:
        still = np.zeros(len(clip.times))
        return {mesh: {key: clip.shapes.get(mesh, {}).get(key, still) for key in keys} for mesh, keys in moving.items()}

    return [replace(clip, shapes=shapes(clip)) for clip in clips], resting
