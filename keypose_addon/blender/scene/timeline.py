"""The scene frames that a take fills: its time 0 is the scene's first frame, and a second stays a second."""

from dataclasses import dataclass

import bpy
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...settings import Settings
from ...take import Take
from .state import fps_of, set_fps

_LAST_FRAME = 1_048_574  # Blender's limit


@dataclass(frozen=True)
class Timeline:
    first_frame: int
    last_frame: int
    fps: float

    @classmethod
    def of(cls, take: Take, settings: Settings) -> "Timeline":
        """Changes nothing yet."""
        scene = bpy.context.scene
        fps = settings.fps or fps_of(scene)
        first_frame = scene.frame_start + round(take.delay * fps)
        last_frame = first_frame + max(round(float(take.motion.times[-1]) * fps), 0)
        if last_frame > _LAST_FRAME:
            raise KeyposeError(take.source, "it would run past Blender's last frame", "Bake a part, with start and end")
        return cls(first_frame, last_frame, fps)

    @property
    def times(self) -> Array:
        return np.arange(self.last_frame - self.first_frame + 1) / self.fps

    def apply(self, keep_longer: bool = False) -> None:
        """Give the scene this rate and range, and show the new keys. `keep_longer` never shortens the range."""
        scene = bpy.context.scene
        set_fps(scene, self.fps)
        scene.frame_end = max(self.last_frame, scene.frame_end) if keep_longer else self.last_frame
        within = scene.frame_start <= scene.frame_current <= scene.frame_end
        scene.frame_set(scene.frame_current if within else scene.frame_start)
