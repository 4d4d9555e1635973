"""Writing a flat character, with the scene's frames of its animation, as whichever kind of file is asked for."""

from collections.abc import Iterator
from pathlib import Path

import bpy
import numpy as np

from ... import movie
from ...arrays import Array
from ...errors import KeyposeError, suggest
from ...files import written_whole
from ...progress import Progress, silent
from ...puppets.flat import in_space
from .. import export
from .build import KIND
from .frames import puppet_frames, view_box
from .svg_export import skinned_directly, svg_text
from .svg_stored import read_stored

SUFFIXES = (".svg", *movie.SUFFIXES, *export.SUFFIXES)
_CAMERA_DISTANCE = 3.0  # m
_APPROXIMATE = "This format has no curves, so the puppet bends a little differently in it, and hides no path part-time."


def write_puppet(path: Path, armature: bpy.types.Object, progress: Progress, size: int) -> tuple[str, ...]:
    suffix, scene, is_svg = path.suffix.lower(), bpy.context.scene, armature[KIND] == "svg"
    if suffix not in SUFFIXES:
        raise KeyposeError(path, f"a puppet cannot be written as '{suffix}'", suggest(suffix, SUFFIXES))
    if bpy.context.object and bpy.context.object.mode == "EDIT":
        bpy.ops.object.mode_set(mode="OBJECT")
    frames, fps = range(scene.frame_start, scene.frame_end + 1), scene.render.fps / scene.render.fps_base
    if suffix in movie.SUFFIXES:
        return movie.write_movie(path, pictures_of(armature, frames, size, progress), fps)
    if suffix == ".svg":
        if not is_svg:
            raise KeyposeError(path, "only an SVG puppet can be written as SVG", "Write a .gif, .mp4 or .png instead")
        with written_whole(path) as draft:
            draft.write_text(svg_text(armature, frames, fps, progress), encoding="utf-8")
    elif is_svg and suffix in (".glb", ".fbx"):
        with skinned_directly(armature, frames):
            export.export(path, armature)
        return (_APPROXIMATE,)
    else:
        if suffix == ".blend" and scene.camera is None:
            add_camera(armature, size)
        export.export(path, armature)
    return ()


def pictures_of(
    armature: bpy.types.Object, frames: range, size: int, progress: Progress = silent, box: Array | None = None
) -> Iterator[Array]:
    """An RGBA picture for each scene frame. Without a `box`, the view holds all that shows."""
    veils, outlined = {}, set()
    if armature[KIND] == "svg":
        stored = read_stored(armature)
        veils = {item: stored.plan.parts[part].veils for (part, _), item in stored.layers.items()}
        outlined = {item for (_, role), item in stored.layers.items() if role == "fill"}
    box = view_box(armature, frames) if box is None else box
    return puppet_frames(armature, frames, box, size, dict(veils), outlined, progress)


def add_camera(armature: bpy.types.Object, size: int) -> None:
    """Make Blender's own render show the character: a flat camera around the take, and colours as they were drawn."""
    scene = bpy.context.scene
    try:
        box = view_box(armature, range(scene.frame_start, scene.frame_end + 1))
    except KeyposeError:
        return  # nothing shows, so there is nothing to frame
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.location, camera.rotation_euler = in_space(box.mean(0), _CAMERA_DISTANCE), (np.pi / 2, 0, 0)
    sides = np.ptp(box, axis=0)
    camera.data.type, camera.data.ortho_scale, camera.data.clip_end = "ORTHO", sides.max(), 2 * _CAMERA_DISTANCE
    scene.collection.objects.link(camera)
    scene.camera = camera
    scene.render.resolution_x, scene.render.resolution_y = (2 * round(side / sides.max() * size / 2) for side in sides)
    scene.render.engine, scene.render.film_transparent = "BLENDER_WORKBENCH", True
    scene.display.shading.light, scene.display.shading.color_type = "FLAT", "TEXTURE"
    scene.view_settings.view_transform = "Standard"
    for screen in bpy.data.screens:
        show_flat(screen)


def show_flat(screen: bpy.types.Screen) -> None:
    """Look from the front in a screen's 3D views, with unshaded colours and textures."""
    for area in screen.areas:
        if area.type == "VIEW_3D":
            space = area.spaces.active
            space.shading.light, space.shading.color_type = "FLAT", "TEXTURE"
            space.shading.show_object_outline = space.overlay.show_relationship_lines = False
            view = space.region_3d
            view.view_perspective, view.view_rotation = "ORTHO", (np.sqrt(0.5), np.sqrt(0.5), 0, 0)
            view.view_location, view.view_distance = (0, 0, 0.85), _CAMERA_DISTANCE
