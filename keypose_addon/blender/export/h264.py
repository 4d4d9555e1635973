"""H.264 through Blender's own encoder, for where OpenCV has none. Browsers and chat programs play nothing older."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import bpy
import cv2
from PIL import Image

from ...arrays import Array
from ..scene.quiet import quiet, reason
from ..scene.state import set_fps


def encode_h264(path: Path, pictures: Iterator[Array], fps: float) -> None:
    """A `movie.Encoder`. The pictures go through files, and through the sequencer of a scene of their own."""
    with tempfile.TemporaryDirectory(prefix="keypose-") as folder:
        files: list[Path] = []
        for picture in pictures:
            files.append(Path(folder, f"{len(files):06}.jpg"))
            image = Image.fromarray(cv2.cvtColor(picture, cv2.COLOR_BGR2RGB))
            image.save(files[-1], quality=98, subsampling=0)
        scene = bpy.data.scenes.new("Keypose encoding")
        try:
            _set_up(scene, files, image.size, fps)
            scene.render.filepath = str(Path(folder, "movie.mp4"))
            with quiet():
                bpy.ops.render.render(animation=True, scene=scene.name)
        except RuntimeError as error:
            raise OSError(reason(error)) from error
        finally:
            bpy.data.scenes.remove(scene)
        shutil.copyfile(Path(folder, "movie.mp4"), path)


def _set_up(scene: bpy.types.Scene, files: list[Path], size: tuple[int, int], fps: float) -> None:
    editor = scene.sequence_editor_create()
    strips = editor.strips if bpy.app.version >= (4, 4) else editor.sequences
    strip = strips.new_image("Frames", str(files[0]), channel=1, frame_start=1)
    for file in files[1:]:
        strip.elements.append(file.name)
    scene.frame_start, scene.frame_end = 1, len(files)
    scene.view_settings.view_transform = "Standard"
    render = scene.render
    render.engine, render.dither_intensity = "BLENDER_WORKBENCH", 0
    render.resolution_x, render.resolution_y, render.resolution_percentage = *size, 100
    set_fps(scene, fps)
    if bpy.app.version >= (5, 0):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format = "FFMPEG"
    render.ffmpeg.format, render.ffmpeg.codec = "MPEG4", "H264"
    render.ffmpeg.constant_rate_factor, render.ffmpeg.ffmpeg_preset = "HIGH", "REALTIME"
