"""Writing a baked scene as whichever kind of file is asked for."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import bpy
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...files.movie import write_movie
from ...files.suffixes import RIG_OUTPUTS
from ...progress import Progress
from ...review.overlay import centred_on_white, footage_frames
from ...take import Take
from .. import puppets
from ..armatures.render import rendered_frames
from ..puppets.writing import pictures_of
from ..scene.state import fps_of, frames_of
from . import rig_files
from .h264 import encode_h264

_MOVIE_SIZE = (720, 720)  # pixels
_PREVIEW_SIZE = (480, 480)  # pixels: rendering time goes with the area, and this still shows fingers
_PREVIEW_FPS = 15.0  # at least; enough to judge motion, at half the rendering time


def check_output(path: Path, armatures: Sequence[bpy.types.Object]) -> None:
    """Refuse a kind of file that cannot hold these characters."""
    suffix, any_flat = path.suffix.lower(), any(map(puppets.is_puppet, armatures))
    if suffix == ".svg" and not puppets.is_svg_puppet(armatures[0]):
        raise KeyposeError(path, "only an SVG puppet can be written as SVG", "Write a .blend, .glb or .mp4 instead")
    if len(armatures) > 1 and suffix != ".blend" and (any_flat or suffix in RIG_OUTPUTS):
        cause = f"this kind of file is written for one {'flat ' * any_flat}character"
        raise KeyposeError(path, cause, "Write a .blend instead")


def write_output(path: Path, armatures: Sequence[bpy.types.Object], progress: Progress) -> tuple[str, ...]:
    if puppets.is_puppet(armatures[0]):
        return tuple(puppets.export_puppet(path, armatures[0], progress))
    if path.suffix.lower() in RIG_OUTPUTS:
        rig_files.export(path, armatures[0])
        return ()
    scene = bpy.context.scene
    pictures = rendered_frames(armatures, frames_of(scene), _MOVIE_SIZE, progress)
    return write_movie(path, pictures, fps_of(scene), h264=encode_h264)


def write_preview(
    path: Path, takes: Sequence[Take], armatures: Sequence[bpy.types.Object], source_fps: float, progress: Progress
) -> tuple[str, ...]:
    """The footage with its tracked skeleton, beside the rendered character."""
    scene, fps = bpy.context.scene, fps_of(bpy.context.scene)
    step = max(int(fps / _PREVIEW_FPS + 0.01), 1)
    frames = frames_of(scene)[::step]
    pictures: Iterable[Array]
    if puppets.is_puppet(armatures[0]):
        pictures = (
            centred_on_white(flat, _PREVIEW_SIZE) for flat in pictures_of(armatures[0], frames, min(_PREVIEW_SIZE))
        )
    else:
        # Footage without legs is about fingers and face, which a whole figure would show too small to judge.
        close = not any(take.motion.shows_legs for take in takes) and any("head" in t.motion.confidence for t in takes)
        pictures = rendered_frames(armatures, frames, _PREVIEW_SIZE, progress, close)
    if takes[0].capture:
        times = [takes[0].start + (frame - scene.frame_start) / fps for frame in frames]
        people = [take.person for take in takes if take.person]
        footage = footage_frames(takes[0].source, takes[0].capture, people, times, _PREVIEW_SIZE[1], source_fps)
        pictures = (np.hstack(pair) for pair in zip(footage, pictures, strict=True))
    return write_movie(path, pictures, fps / step, h264=encode_h264)
