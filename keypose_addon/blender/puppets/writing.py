"""Writing a flat character, with the scene's frames of its animation, as whichever kind of file is asked for."""

from collections.abc import Iterator
from pathlib import Path

import bpy

from ...arrays import Array
from ...errors import KeyposeError, suggest
from ...files import movie, written_whole
from ...files.suffixes import OUTPUTS, PICTURE_OUTPUTS
from ...progress import Progress, silent
from ..export import rig_files
from ..export.h264 import encode_h264
from ..scene.state import fps_of, frames_of
from .build import KIND
from .frames import puppet_frames, view_box
from .svg.export import finishes_of, skinned_directly, svg_text
from .view_setup import add_camera

_APPROXIMATE = "This format has no curves, so the puppet bends a little differently in it, and hides no path part-time."


def write_puppet(path: Path, armature: bpy.types.Object, progress: Progress, size: int) -> tuple[str, ...]:
    suffix, scene, is_svg = path.suffix.lower(), bpy.context.scene, armature[KIND] == "svg"
    if suffix not in OUTPUTS:
        raise KeyposeError(path, f"a puppet cannot be written as '{suffix}'", suggest(suffix, OUTPUTS))
    if bpy.context.object and bpy.context.object.mode == "EDIT":
        bpy.ops.object.mode_set(mode="OBJECT")
    frames, fps = frames_of(scene), fps_of(scene)
    if suffix in PICTURE_OUTPUTS:
        return movie.write_movie(path, pictures_of(armature, frames, size, progress), fps, h264=encode_h264)
    if suffix == ".svg":
        if not is_svg:
            raise KeyposeError(path, "only an SVG puppet can be written as SVG", "Write a .gif, .mp4 or .png instead")
        with written_whole(path) as draft:
            draft.write_text(svg_text(armature, frames, fps, progress), encoding="utf-8")
    elif is_svg and suffix in (".glb", ".fbx"):
        with skinned_directly(armature, frames):
            rig_files.export(path, armature)
        return (_APPROXIMATE,)
    else:
        if suffix == ".blend" and scene.camera is None:
            add_camera(armature, size)
        rig_files.export(path, armature)
    return ()


def pictures_of(
    armature: bpy.types.Object, frames: range, size: int, progress: Progress = silent, box: Array | None = None
) -> Iterator[Array]:
    """An RGBA picture for each scene frame. Without a `box`, the view holds all that shows."""
    finishes = finishes_of(armature) if armature[KIND] == "svg" else {}
    box = view_box(armature, frames) if box is None else box
    return puppet_frames(armature, frames, box, size, finishes, progress)
