"""A character that follows live frames without keys, and afterwards has the pose it had before."""

from contextlib import suppress
from pathlib import Path

import bpy

from ..live.frame import Frame
from ..settings import Settings
from ..take import Take
from .animation.saved_pose import SavedPose
from .armatures.face_meshes import meshes_of
from .characters.kinds import character_of


class LiveCharacter:
    def __init__(self, armature: bpy.types.Object, settings: Settings) -> None:
        self._saved, self._pose = SavedPose(armature, meshes_of(armature)), character_of(armature).live(settings)

    def show(self, frame: Frame) -> None:
        self._pose.show(Take(Path("Live"), frame.motion, frame.capture, frame.capture.people[0]))

    def close(self) -> None:
        with suppress(ReferenceError):  # the character has been deleted
            self._pose.close()
        self._saved.restore()
