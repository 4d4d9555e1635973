"""A character that follows live frames without keys, and afterwards has the pose it had before."""

from contextlib import suppress
from pathlib import Path

import bpy

from ..curves.curve import AT_REST
from ..live.frame import Frame
from ..settings import Settings
from ..take import Take
from .armatures.face_meshes import meshes_of
from .characters.kinds import character_of


class _SavedPose:
    """By name, since bones and shape keys may be added or removed meanwhile."""

    def __init__(self, armature: bpy.types.Object) -> None:
        self._armature = armature
        self._bones = {
            bone.name: (
                {attribute: getattr(bone, attribute)[:] for attribute in AT_REST},
                {name: value for name, value in bone.items() if isinstance(value, int | float)},
            )
            for bone in armature.pose.bones
        }
        shapes = [mesh.data.shape_keys for mesh in meshes_of(armature) if mesh.data.shape_keys]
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


class LiveCharacter:
    def __init__(self, armature: bpy.types.Object, settings: Settings) -> None:
        self._saved, self._pose = _SavedPose(armature), character_of(armature).live(settings)

    def show(self, frame: Frame) -> None:
        self._pose.show(Take(Path("Live"), frame.motion, frame.capture, frame.capture.people[0]))

    def close(self) -> None:
        with suppress(ReferenceError):  # the character has been deleted
            self._pose.close()
        self._saved.restore()
