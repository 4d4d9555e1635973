"""A character that follows live frames without keys, and afterwards has the pose it had before."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy

from ..curves.curve import AT_REST
from ..live.frame import Frame
from ..settings import Settings
from ..take import Take
from .armatures.face import FacePoser
from .armatures.face_meshes import meshes_of
from .armatures.poser import Poser
from .puppets import LivePuppet, is_puppet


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
        self._saved, self._parts = _SavedPose(armature), settings.chosen_parts() or None
        self._puppet = LivePuppet(armature, settings) if is_puppet(armature) else None
        if not self._puppet:
            self._poser = Poser(armature, replace(settings, foot_lock=False))  # that needs the whole clip
            self._face = FacePoser(armature, settings, self._poser.mapped)

    def prepare(self, frame: Frame) -> Any:
        """All that can be worked out without Blender, so any thread may call it."""
        if self._puppet:
            return Take(Path("Live"), frame.motion, frame.capture, frame.capture.people[0])
        return self._poser.solve(frame.motion, self._parts), frame.motion

    def show(self, prepared: Any) -> None:
        if self._puppet:
            self._puppet.show(prepared)
            return
        channels, motion = prepared
        self._poser.show(channels)
        if self._parts is None or "face" in self._parts:
            self._face.show(motion)

    def close(self) -> None:
        if self._puppet:
            with suppress(ReferenceError):
                self._puppet.close()
        self._saved.restore()
