"""A scene camera that sees the character as the real one saw the performer."""

import bpy
import numpy as np
from mathutils import Matrix

from ...arrays import Array
from ...curves.curve import Curve, rotation_channel, vector_curves
from ...retarget.rotations import in_mode, without_scale
from ...settings import Settings
from ...solve.motion import Camera
from ...take import Take
from ..animation import keys
from ..animation.retakes import fingerprint, is_as_baked
from ..scene.matched_camera import NAME, look_through, matched_camera, remove_unused
from ..scene.timeline import Timeline
from .facing import motion_to_world

_TO_BLENDER_AXES = np.diag([1.0, -1, -1])  # Blender's cameras have y up and look along -z
_SENSOR_MM = 36.0
_AS_BAKED = "keypose_fingerprint"  # on the camera's action, which the next bake keeps only if it was edited


def _keep_in_step(clip: bpy.types.MovieClip, take: Take, timeline: Timeline) -> None:
    """Blender plays a clip frame for frame, so at another rate its offset is keyed."""
    frames = np.arange(timeline.first_frame, timeline.last_frame + 1)
    if clip.source == "MOVIE":  # its frames are counted by time, at its stated rate
        wanted = np.rint((take.start + timeline.times) * clip.fps)
    else:
        times = take.capture.times if take.capture else timeline.times
        wanted = np.rint((take.start + timeline.times) / (np.diff(times).min() if len(times) > 1 else 1))
    offsets = np.minimum(wanted, clip.frame_duration - 1) - np.arange(len(frames))
    clip.frame_start, clip.frame_offset = timeline.first_frame, int(offsets[0])
    if (action := keys.current_action(clip)) and action.users == 1:
        bpy.data.actions.remove(action)
    if np.ptp(offsets):
        keys.write_action(clip, f"{NAME} Footage", [Curve("frame_offset", 0, frames, offsets, "", "CONSTANT")])


def _show_footage(lens: bpy.types.Camera, take: Take, timeline: Timeline, mirror: bool) -> None:
    path = str(take.source.absolute())
    shown = [each.clip for each in lens.background_images if each.clip]
    try:
        # Never a clip of the user's own, whose timing is theirs.
        clip = next((each for each in shown if each.filepath == path), None) or bpy.data.movieclips.load(path)
    except RuntimeError:
        clip = None  # a capture or a keypoint file has no pictures
    lens.background_images.clear()
    if clip:
        _keep_in_step(clip, take, timeline)
        background = lens.background_images.new()
        background.source, background.clip, background.frame_method = "MOVIE_CLIP", clip, "FIT"
        background.use_flip_x, lens.show_background_images = mirror, True
    remove_unused(shown)


def _place(camera: bpy.types.Object, filmed: Camera, space: Array, timeline: Timeline) -> None:
    turns, places = filmed.at(timeline.times)
    turns, places = without_scale(space[:3, :3] @ turns @ _TO_BLENDER_AXES), places @ space[:3, :3].T + space[:3, 3]
    if moved := keys.current_action(camera):
        moved.use_fake_user, camera.animation_data.action = not is_as_baked(moved, moved.get(_AS_BAKED)), None
        if not moved.users:
            bpy.data.actions.remove(moved)
    placed = np.eye(4)
    placed[:3] = np.column_stack([turns[0], places[0]])
    camera.matrix_world = Matrix(placed.tolist())
    if filmed.times is not None:
        frames, mode = np.arange(timeline.first_frame, timeline.last_frame + 1), camera.rotation_mode
        turning = vector_curves(rotation_channel(mode), frames, in_mode(turns, mode))
        action = keys.write_action(camera, NAME, [*vector_curves("location", frames, places), *turning])
        action[_AS_BAKED] = fingerprint(action)


def add_matched_camera(take: Take, armature: bpy.types.Object, settings: Settings) -> tuple[str, ...]:
    """Add the camera, or move the one added before, with the video as its background. Returns warnings."""
    filmed, scene, timeline = take.motion.camera, bpy.context.scene, Timeline.of(take, settings)
    if filmed is None:
        return ("No camera was added: only the fit solver finds one, and only in footage of a body.",)
    camera = matched_camera(scene)
    _place(camera, filmed, motion_to_world(armature, take, settings), timeline)
    camera.data.sensor_fit, camera.data.sensor_width = "AUTO", _SENSOR_MM
    camera.data.lens = _SENSOR_MM * filmed.focal / max(filmed.size)
    _show_footage(camera.data, take, timeline, settings.mirror)
    return look_through(scene, camera, filmed.size)
