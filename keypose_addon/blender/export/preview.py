"""A movie of the footage with its skeletons, beside the baked characters from the front and from the side."""

from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np

from ...files.movie import write_movie
from ...progress import Progress
from ...review.overlay import centred_on_white, footage_frames
from ...review.skeletons import Skeletons
from ...take import Take
from ..characters.kinds import character_of
from ..scene.state import fps_of, frames_of

_SIZE = 480  # pixels: rendering time goes with the area, and this still shows fingers
_FPS = 15.0  # at least; enough to judge motion, at half the rendering time


def write_preview(
    path: Path, takes: Sequence[Take], armatures: Sequence[bpy.types.Object], source_fps: float, progress: Progress
) -> tuple[str, ...]:
    scene, fps = bpy.context.scene, fps_of(bpy.context.scene)
    step = max(int(fps / _FPS + 0.01), 1)
    frames = frames_of(scene)[::step]
    first, *others = map(character_of, armatures)
    # Footage without legs is about fingers and face, which a whole figure would show too small to judge.
    close = not any(take.motion.shows_legs for take in takes) and any("head" in t.motion.confidence for t in takes)
    pictures = first.pictures(frames, _SIZE, progress, others, close, side=True)
    if first.is_flat:
        pictures = (centred_on_white(picture, (_SIZE, _SIZE)) for picture in pictures)
    if takes[0].capture:
        times = [takes[0].start + (frame - scene.frame_start) / fps for frame in frames]
        seen = [each for each in map(Skeletons.of, takes) if each]
        people, solved = [each.tracked for each in seen], [each.solved for each in seen]
        footage = footage_frames(takes[0].source, takes[0].capture, people, times, _SIZE, source_fps, solved)
        pictures = (np.hstack(pair) for pair in zip(footage, pictures, strict=True))
    return write_movie(path, pictures, fps / step)
