"""A scene camera that sees the character as the real one saw the performer."""

import bpy
import numpy as np
from mathutils import Matrix

from ...arrays import Array
from ...curves.curve import rotation_channel, vector_curves
from ...retarget.rotations import in_mode, without_scale
from ...settings import Settings
from ...solve.motion import Camera
from ...take import Take
from ..animation import keys
from ..scene.state import fps_of, new_camera
from ..scene.timeline import Timeline
from .facing import motion_to_world

_NAME = "Keypose Camera"
_TO_BLENDER_AXES = np.diag([1.0, -1, -1])  # Blender's cameras have y up and look along -z
_SENSOR_MM = 36.0


def _show_footage(lens: bpy.types.Camera, take: Take, settings: Settings) -> tuple[str, ...]:
    scene = bpy.context.scene
    try:
        clip = bpy.data.movieclips.load(str(take.source.absolute()), check_existing=True)
    except RuntimeError:
        return ()  # a capture or a keypoint file has no pictures
    clip.frame_start, clip.frame_offset = scene.frame_start, round(take.start * clip.fps)
    lens.background_images.clear()
    background = lens.background_images.new()
    background.source, background.clip, background.frame_method = "MOVIE_CLIP", clip, "FIT"
    background.use_flip_x = settings.mirror
    lens.show_background_images = True
    if clip.source == "MOVIE" and not np.isclose(clip.fps, fps_of(scene), rtol=0.005):
        return (
            f"Blender plays the camera's background frame for frame: set the frame rate to {clip.fps:.4g} to match.",
        )
    return ()


def _place(camera: bpy.types.Object, filmed: Camera, space: Array, timeline: Timeline) -> None:
    turns, places = filmed.at(timeline.times)
    turns, places = without_scale(space[:3, :3] @ turns @ _TO_BLENDER_AXES), places @ space[:3, :3].T + space[:3, 3]
    if moved := keys.current_action(camera):
        moved.use_fake_user, camera.animation_data.action = True, None
    placed = np.eye(4)
    placed[:3] = np.column_stack([turns[0], places[0]])
    camera.matrix_world = Matrix(placed.tolist())
    if filmed.times is not None:
        frames, mode = np.arange(timeline.first_frame, timeline.last_frame + 1), camera.rotation_mode
        turning = vector_curves(rotation_channel(mode), frames, in_mode(turns, mode))
        keys.write_action(camera, _NAME, [*vector_curves("location", frames, places), *turning])


def add_matched_camera(take: Take, armature: bpy.types.Object, settings: Settings) -> tuple[str, ...]:
    """Add the camera, or move the one added before, with the video as its background. Returns warnings."""
    filmed, scene = take.motion.camera, bpy.context.scene
    if filmed is None:
        return ("No camera was added: only the fit solver finds one, and only in footage of a body.",)
    camera = next((each for each in scene.objects if each.type == "CAMERA" and each.get("keypose_matched")), None)
    if camera is None:
        camera = new_camera(scene, _NAME)
        camera["keypose_matched"] = True
    _place(camera, filmed, motion_to_world(armature, take, settings), Timeline.of(take, settings))
    camera.data.sensor_fit, camera.data.sensor_width = "AUTO", _SENSOR_MM
    camera.data.lens = _SENSOR_MM * filmed.focal / max(filmed.size)
    scene.camera = camera
    scene.render.resolution_x, scene.render.resolution_y = filmed.size
    return _show_footage(camera.data, take, settings)
