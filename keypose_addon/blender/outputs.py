"""Writing a baked scene as whichever kind of file is asked for."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import bpy
import numpy as np

from ..arrays import Array
from ..errors import KeyposeError
from ..movie import write_movie
from ..overlay import centred_on_white, footage_frames
from ..progress import Progress
from ..take import Take
from . import export, puppets
from .bake_file import PUPPET_OUTPUTS
from .h264 import encode_h264
from .puppets.writing import pictures_of
from .render import rendered_frames

_MOVIE_SIZE = (720, 720)  # pixels
_PREVIEW_SIZE = (480, 480)  # pixels: rendering time goes with the area, and this still shows fingers
_PREVIEW_FPS = 15.0  # at least; enough to judge motion, at half the rendering time


def check_output(path: Path, armature: bpy.types.Object) -> None:
    if path.suffix.lower() in PUPPET_OUTPUTS and not puppets.is_puppet(armature):
        raise KeyposeError(path, "only an SVG puppet can be written as SVG", "Write a .blend, .glb or .mp4 instead")


def _scene_fps() -> float:
    return bpy.context.scene.render.fps / bpy.context.scene.render.fps_base


def write_output(path: Path, armatures: Sequence[bpy.types.Object], progress: Progress) -> tuple[str, ...]:
    if puppets.is_puppet(armatures[0]):
        return tuple(puppets.export_puppet(path, armatures[0], progress))
    if path.suffix.lower() in export.SUFFIXES:
        export.export(path, armatures[0])
        return ()
    scene = bpy.context.scene
    frames = range(scene.frame_start, scene.frame_end + 1)
    return write_movie(path, rendered_frames(armatures, frames, _MOVIE_SIZE, progress), _scene_fps(), h264=encode_h264)


def write_preview(
    path: Path, takes: Sequence[Take], armatures: Sequence[bpy.types.Object], source_fps: float, progress: Progress
) -> tuple[str, ...]:
    """The footage with its tracked skeleton, beside the rendered character."""
    scene, fps = bpy.context.scene, _scene_fps()
    step = max(int(fps / _PREVIEW_FPS + 0.01), 1)
    frames = range(scene.frame_start, scene.frame_end + 1, step)
    pictures: Iterable[Array]
    if puppets.is_puppet(armatures[0]):
        pictures = (
            centred_on_white(flat, _PREVIEW_SIZE) for flat in pictures_of(armatures[0], frames, min(_PREVIEW_SIZE))
        )
    else:
        pictures = rendered_frames(armatures, frames, _PREVIEW_SIZE, progress)
    if takes[0].capture:
        times = [takes[0].start + (frame - scene.frame_start) / fps for frame in frames]
        people = [take.person for take in takes if take.person]
        footage = footage_frames(takes[0].source, takes[0].capture, people, times, _PREVIEW_SIZE[1], source_fps)
        pictures = (np.hstack(pair) for pair in zip(footage, pictures, strict=True))
    return write_movie(path, pictures, fps / step, h264=encode_h264)
