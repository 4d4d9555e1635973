"""A scene's frame rate, range and camera, its mode, and paths as it has them. Light enough for the panel to import."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy


def absolute(path: str) -> Path:
    """A path as typed in Blender, where // is the folder of the .blend file."""
    return Path(bpy.path.abspath(path)).expanduser().absolute()


def fps_of(scene: bpy.types.Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def set_fps(scene: bpy.types.Scene, fps: float) -> None:
    """Blender holds a rate as a whole number over a divisor. One that is right already keeps its form."""
    if fps != fps_of(scene):
        scene.render.fps = max(round(fps), 1)
        scene.render.fps_base = round(scene.render.fps / fps, 5)


def frames_of(scene: bpy.types.Scene) -> range:
    return range(scene.frame_start, scene.frame_end + 1)


def new_camera(scene: bpy.types.Scene, name: str = "Camera") -> bpy.types.Object:
    camera = bpy.data.objects.new(name, bpy.data.cameras.new(name))
    scene.collection.objects.link(camera)
    return camera


def to_object_mode() -> None:
    if bpy.context.object and bpy.context.object.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")


@contextmanager
def frame_kept() -> Iterator[None]:
    """Afterwards, go back to the present frame."""
    scene = bpy.context.scene
    frame = scene.frame_current
    try:
        yield
    finally:
        scene.frame_set(frame)
