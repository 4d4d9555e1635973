"""Film the character, and write down where her joints really were."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import bpy
import numpy as np
from scipy.spatial.transform import Rotation

from .character import build_character, mesh_object
from .mesh import SIDES, Array, Mesh, unit
from .performances import close_up, full_body
from .pose import Pose
from .showcase import showcase
from .skeleton import FINGERS, Skeleton, build_skeleton
from .variants import VARIANTS

FPS = 30
JOINTS = [side + bone for bone in ("Arm", "ForeArm", "Hand", "UpLeg", "Leg", "Foot") for side in SIDES]


@dataclass(frozen=True)
class Clip:
    """The camera is level and looks along +Y, so the truth's axes are the camera's too."""

    perform: Callable[[Skeleton, float], Pose]
    seconds: float
    camera: tuple[float, float, float]
    fov_degrees: float = 60  # across the picture
    size: tuple[int, int] = (960, 720)

    def poses(self) -> list[Pose]:
        bones = build_skeleton()
        return [self.perform(bones, frame / FPS) for frame in range(round(self.seconds * FPS))]


CLIPS = {
    "showcase": Clip(showcase, 10, (0.0, -2.62, 1.0), size=(1200, 900)),
    "sample": Clip(full_body, 4, (0.15, -2.55, 0.9)),
    "sample_closeup": Clip(close_up, 2, (0.1, -0.95, 1.47)),
}


def truth(poses: list[Pose]) -> dict[str, Array]:
    """The arrays of a clip's _truth.npz."""
    arrays = {
        "time": np.arange(len(poses)) / FPS,
        "joints": np.array([[pose.head(joint) for joint in JOINTS] for pose in poses]),
        "head": np.array([pose.rotation("Head") for pose in poses]),
        "curl": np.array([[_curl(pose, side + "Hand") for side in SIDES] for pose in poses]),
    }
    return arrays | {name: np.array([pose.face[name] for pose in poses]) for name in poses[0].face}


def _curl(pose: Pose, hand: str) -> float:
    """Mean angle in degrees between each finger's line through the palm and its middle phalanx."""
    one, two, three = (np.array([pose.head(hand + finger + k) for finger in FINGERS]) for k in "123")
    cosines = np.sum(unit(one - pose.head(hand)) * unit(three - two), axis=1)
    return float(np.degrees(np.arccos(np.clip(cosines, -1, 1))).mean())


def animate(rig: bpy.types.Object, poses: list[Pose]) -> None:
    """Key one pose a frame, from frame 1."""
    shapes = bpy.data.objects["Face"].data.shape_keys.key_blocks
    for frame, pose in enumerate(poses, start=1):
        hips = rig.pose.bones["Hips"]
        hips.location = pose.bones["Hips"].axes @ pose.travel
        hips.keyframe_insert("location", frame=frame)
        for bone in rig.pose.bones:
            bone.rotation_quaternion = np.roll(Rotation.from_matrix(pose.basis(bone.name)).as_quat(), 1)
            bone.keyframe_insert("rotation_quaternion", frame=frame)
        for name, weight in pose.face.items():
            shapes[name].value = weight
            shapes[name].keyframe_insert("value", frame=frame)
    bpy.context.scene.frame_end = len(poses)


def film(clip: Clip, video: Path) -> None:
    """Write the video, and its truth beside it."""
    poses = clip.poses()
    animate(build_character(VARIANTS["sample"]), poses)
    scene = bpy.context.scene
    stage(scene, clip)
    render = scene.render
    if hasattr(render.image_settings, "media_type"):  # Blender 5
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format = "FFMPEG"
    render.ffmpeg.format, render.ffmpeg.codec = "MPEG4", "H264"
    render.ffmpeg.constant_rate_factor, render.ffmpeg.ffmpeg_preset, render.ffmpeg.gopsize = "HIGH", "BEST", FPS
    for name in dir(render):
        if name.startswith("use_stamp"):  # these would put the date and file name in the metadata
            setattr(render, name, False)
    render.filepath = str(video)
    bpy.ops.render.render(animation=True)
    np.savez_compressed(video.with_name(video.stem + "_truth.npz"), **truth(poses))


def stage(scene: bpy.types.Scene, clip: Clip) -> None:
    """Add a tiled floor, a wall and the camera, and set the look."""
    room = Mesh()
    square = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
    for i, j in np.ndindex(14, 8):
        corner = np.array([i - 7, j - 4, 0])
        room.face(room.ring(0.5 * (square + corner), {}), "Tile" if (i + j) % 2 else "Floor")
    room.face(room.ring([(-3.5, 2, 0), (3.5, 2, 0), (3.5, 2, 4), (-3.5, 2, 4)], {}), "Wall")
    mesh_object("Room", room)

    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.location, scene.camera.rotation_euler = clip.camera, (np.pi / 2, 0, 0)
    scene.camera.data.angle = np.radians(clip.fov_degrees)

    scene.render.engine = "BLENDER_WORKBENCH"
    scene.render.resolution_x, scene.render.resolution_y = clip.size
    scene.render.dither_intensity = 0
    scene.display.render_aa = "FXAA"
    scene.view_settings.view_transform, scene.view_settings.exposure = "Standard", 0.8
