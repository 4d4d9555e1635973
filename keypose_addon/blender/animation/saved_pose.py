"""A character's pose and shape key values, to be given back later."""

from collections.abc import Iterable
from contextlib import suppress

import bpy

from ...curves.curve import AT_REST


class SavedPose:
    """By name, since bones and shape keys may be added or removed meanwhile."""

    def __init__(self, armature: bpy.types.Object, meshes: Iterable[bpy.types.Object]) -> None:
        self._armature = armature
        self._bones = {
            bone.name: (
                {attribute: getattr(bone, attribute)[:] for attribute in AT_REST},
                {name: value for name, value in bone.items() if isinstance(value, int | float)},
            )
            for bone in armature.pose.bones
        }
        shapes = [mesh.data.shape_keys for mesh in meshes if mesh.data.shape_keys]
        self._shapes = [(keys, {block.name: block.value for block in keys.key_blocks}) for keys in shapes]

    def restore(self) -> None:
        with suppress(ReferenceError):  # the character has been deleted
            for bone in self._armature.pose.bones:
                attributes, properties = self._bones.get(bone.name, ({}, {}))
                for attribute, value in attributes.items():
                    setattr(bone, attribute, value)
                for name, value in properties.items():
                    if bone.get(name) != value:
                        bone[name] = value
            for keys, values in self._shapes:
                for block in keys.key_blocks:
                    block.value = values.get(block.name, block.value)
