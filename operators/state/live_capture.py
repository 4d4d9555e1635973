"""The live capture that is running, if any: a session, and the character that follows it."""

import math
import time
from pathlib import Path
from typing import TYPE_CHECKING

import bpy

from ...keypose_addon.settings import Settings
from ...keypose_addon.settings.stream import Stream

if TYPE_CHECKING:
    from ...keypose_addon.live.frame import Frame


class Live:
    def __init__(
        self, source: int | Path, armature: bpy.types.Object, settings: Settings, stream: Stream | None = None
    ) -> None:
        from ...keypose_addon.blender.live import LiveCharacter
        from ...keypose_addon.live.session import Session

        self.source, self.armature, self.settings, self.stream = source, armature, settings, stream
        self.shown: Frame | None = None
        self._character = LiveCharacter(armature, settings)
        try:
            self.session = Session(source, settings, stream)
        except BaseException:
            self._character.close()
            raise

    def tick(self) -> bool:
        """Pose the character if a frame has come, and say whether one had."""
        if newest := self.session.newest():
            self.shown = newest
            self._character.show(newest)
        return newest is not None

    def caption(self) -> str:
        if self.shown is None:
            return "Starting the camera"
        if (start := self.session.record_from) is not None:
            elapsed = time.perf_counter() - start
            return str(math.ceil(-elapsed)) if elapsed < 0 else f"Recording {int(elapsed) // 60}:{int(elapsed) % 60:02}"
        if not self.shown.capture.people[0].body.confidence.any():
            return "Nobody in view"
        return f"{'Streaming' if self.stream else 'Live'}, {self.session.fps:.0f} fps"

    def close(self) -> None:
        """Free the camera, and give the character back the pose it had."""
        self.session.close()
        self._character.close()


current: Live | None = None
timer: bpy.types.Timer | None = None  # the live operator's, which outlasts `current` by a tick
