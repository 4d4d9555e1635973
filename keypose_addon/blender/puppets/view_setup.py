"""Setting Blender up to show a flat character as it was drawn."""

import bpy
import numpy as np

from ...errors import KeyposeError
from ...puppets.flat import in_space
from ..scene.state import frames_of, new_camera
from .frames import view_box

_CAMERA_DISTANCE = 3.0  # m


def add_camera(armature: bpy.types.Object, size: int) -> None:
    """Make Blender's own render show the character: a flat camera around the take, and colours as they were drawn."""
    scene = bpy.context.scene
    try:
        box = view_box(armature, frames_of(scene))
    except KeyposeError:
        return  # nothing shows, so there is nothing to frame
    camera = scene.camera = new_camera(scene)
    camera.location, camera.rotation_euler = in_space(box.mean(0), _CAMERA_DISTANCE), (np.pi / 2, 0, 0)
    sides = np.ptp(box, axis=0)
    camera.data.type, camera.data.ortho_scale, camera.data.clip_end = "ORTHO", sides.max(), 2 * _CAMERA_DISTANCE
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
