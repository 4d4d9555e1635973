"""Quick pictures of baked characters, from a stage of our own that leaves the user's scene alone."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import bpy
import cv2
import numpy as np
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Matrix

from ...arrays import Array
from ...errors import KeyposeError
from ...geometry import frame as axes_from
from ...progress import Progress
from ...workers.installation import MEND
from ..scene.quiet import quiet, reason
from .facing import body_axes

_FOV_RAD = np.radians(35)
_LOOK_DOWN_RAD = np.radians(8)  # enough to see where the feet are on the floor
_FRAMING_SAMPLES = 40  # frames looked at to fit the whole take in view
_MARGIN = 1.12
_WAIST = 0.55  # of a character's height: where a close view ends
_TILES = 24  # along each side of the floor, whose pattern shows travel and sliding
_SKY, _FLOOR, _BONE = (0.62, 0.68, 0.76), ((0.52, 0.52, 0.54, 1), (0.6, 0.6, 0.62, 1)), (60, 60, 70)


def _skins(armature: bpy.types.Object) -> list[bpy.types.Object]:
    carried = set(armature.children_recursive)
    meshes = [each for each in bpy.context.scene.objects if each.type == "MESH" and not each.hide_render]
    return [mesh for mesh in meshes if mesh in carried or mesh.find_armature() == armature]


def _extent(armatures: Sequence[bpy.types.Object], frames: range) -> Array:
    """World points that bound the characters through the take."""
    points = []
    for number in frames[:: max(len(frames) // _FRAMING_SAMPLES, 1)]:
        bpy.context.scene.frame_set(number)
        graph = bpy.context.evaluated_depsgraph_get()
        for armature in armatures:
            for each in _skins(armature) or [armature]:
                placed = np.array(each.matrix_world)
                points.append(np.array(each.evaluated_get(graph).bound_box) @ placed[:3, :3].T + placed[:3, 3])
    return np.concatenate(points)


def _camera(points: Array, ahead: Array, up: Array, size: tuple[int, int]) -> bpy.types.Object:
    back, above, left = axes_from(ahead + np.tan(_LOOK_DOWN_RAD) * up, up).T
    turn = np.stack([-left, above, back], 1)
    local = points @ turn
    centre = (local.min(0) + local.max(0)) / 2
    local -= centre
    reach = np.tan(_FOV_RAD / 2) * np.array(size) / max(size) / _MARGIN
    distance = max((np.abs(local[:, :2]) / reach + local[:, 2:]).max(), 1e-3)
    camera = bpy.data.objects.new("Keypose Stage", bpy.data.cameras.new("Keypose Stage"))
    camera.data.angle, camera.data.clip_start, camera.data.clip_end = _FOV_RAD, distance / 50, distance * 20
    camera.matrix_world = Matrix.Translation(turn @ centre + back * distance) @ Matrix(turn).to_4x4()
    return camera


def _floor(points: Array, level: float) -> bpy.types.Object:
    side = np.linspace(-1, 1, _TILES + 1) * 2.5 * np.ptp(points, axis=0).max()
    x, y = (points.min(0) + points.max(0))[:2] / 2
    cells = [(row, column) for row in range(_TILES) for column in range(_TILES)]
    quads = [[(r + dr) * (_TILES + 1) + c + dc for dr, dc in ((0, 0), (1, 0), (1, 1), (0, 1))] for r, c in cells]
    mesh = bpy.data.meshes.new("Keypose Stage")
    mesh.from_pydata([(x + across, y + along, level) for across in side for along in side], [], quads)
    for colour in _FLOOR:
        mesh.materials.append(bpy.data.materials.new("Keypose Stage"))
        mesh.materials[-1].diffuse_color = colour
    mesh.polygons.foreach_set("material_index", [(row + column) % 2 for row, column in cells])
    return bpy.data.objects.new("Keypose Stage", mesh)


@contextmanager
def _stage(
    armatures: Sequence[bpy.types.Object], frames: range, size: tuple[int, int], close: bool
) -> Iterator[bpy.types.Scene]:
    home, frame = bpy.context.scene, bpy.context.scene.frame_current
    points = _extent(armatures, frames)
    ahead, up = body_axes(armatures[0])
    heights = points @ up
    shown = points + np.maximum(heights.min() + close * _WAIST * np.ptp(heights) - heights, 0)[:, None] * up
    camera, floor = _camera(shown, ahead, up, size), _floor(points, points[:, 2].min())
    stage, sky = bpy.data.scenes.new("Keypose Stage"), bpy.data.worlds.new("Keypose Stage")
    try:
        for each in {camera, floor, *armatures, *(skin for armature in armatures for skin in _skins(armature))}:
            stage.collection.objects.link(each)
        stage.camera, stage.world, sky.color = camera, sky, _SKY
        stage.render.engine = "BLENDER_WORKBENCH"
        stage.render.resolution_x, stage.render.resolution_y = size
        stage.render.dither_intensity = 0
        stage.render.image_settings.file_format = "BMP"
        stage.display.render_aa = "FXAA"
        stage.display.shading.color_type = "TEXTURE"
        stage.view_settings.view_transform, stage.view_settings.exposure = "Standard", 0.5
        yield stage
    finally:
        bpy.data.batch_remove([stage, sky, camera, camera.data, floor, floor.data, *floor.data.materials])
        home.frame_set(frame)


def _draw_bones(picture: Array, stage: bpy.types.Scene, armature: bpy.types.Object) -> None:
    """A render shows no armature, and some rigs have nothing else."""
    bpy.context.scene.frame_set(stage.frame_current)
    height, width = picture.shape[:2]
    for bone in armature.pose.bones:
        if bone.parent and bone.bone.use_deform:
            ends = (
                world_to_camera_view(stage, stage.camera, armature.matrix_world @ b.head) for b in (bone, bone.parent)
            )
            start, end = ((round(x * width), round((1 - y) * height)) for x, y, _ in ends)
            cv2.line(picture, start, end, _BONE, 3, cv2.LINE_AA)


def rendered_frames(
    armatures: Sequence[bpy.types.Object], frames: range, size: tuple[int, int], progress: Progress, close: bool = False
) -> Iterator[Array]:
    """An RGB picture of the characters, from the front, for each scene frame. `close` leaves out the legs."""
    with _stage(armatures, frames, size, close) as stage, tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "frame.bmp"
        stage.render.filepath = str(file)
        for done, number in enumerate(frames):
            progress("Rendering", done / len(frames))
            # The operator renders the named scene at the frame of the present one.
            stage.frame_current = bpy.context.scene.frame_current = number
            try:
                with quiet():
                    bpy.ops.render.render(write_still=True, scene=stage.name)
            except RuntimeError as error:
                raise KeyposeError("Rendering", f"it failed ({reason(error)})", MEND) from error
            picture = cv2.cvtColor(cv2.imdecode(np.fromfile(file, np.uint8), cv2.IMREAD_COLOR), cv2.COLOR_BGR2RGB)
            for armature in armatures:
                if not _skins(armature):
                    _draw_bones(picture, stage, armature)
            yield picture
