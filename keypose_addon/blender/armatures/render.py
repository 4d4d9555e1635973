"""Quick pictures of baked characters, from a stage of our own that leaves the user's scene alone."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import bpy
import cv2
import numpy as np
from mathutils import Matrix

from ...arrays import Array
from ...errors import KeyposeError
from ...geometry import Y, Z
from ...geometry import frame as axes_from
from ...progress import Progress
from ...workers.installation import MEND
from ..scene.quiet import quiet, reason
from .facing import body_axes

_FOV_RAD = np.radians(35)  # across the picture's height
_LOOK_DOWN_RAD = np.radians(8)  # enough to see where the feet are on the floor
_FRAMING_SAMPLES = 40  # frames looked at to fit the whole take in view
_MARGIN = 1.12
_WAIST = 0.55  # of a character's height: where a close view ends
_SIDE_WIDTHS = (0.7, 1.5)  # times the height: a body is narrow from the side, but a walk is long
_OVERSAMPLING = 1.5  # of the front view: on a CPU, Blender's own anti-aliasing takes most of a picture's time
_TILES = 24  # along each side of the floor, whose pattern shows travel and sliding
_SKY, _FLOOR, _BONE = (0.62, 0.68, 0.76), ((0.52, 0.52, 0.54, 1), (0.6, 0.6, 0.62, 1)), (60, 60, 70)
_DIVIDER = 255  # the shade of the line between two views
# Blender's own shadows triple a picture's time. Ours is the outline that the sun sees, laid on the floor.
_SUN_SLANT = 0.3  # toward each camera, for 1 up: the shadow stays near the feet, and within both views
_SHADOW_PX, _SHADOW_FAINTNESS = 128, 2  # soft-edged, and half as bright as the floor


class _View(NamedTuple):
    matrix: Array  # 4 x 4, of the camera
    size: tuple[int, int]
    distance: float  # to what it looks at
    span: float = 0.0  # across an orthographic one
    oversampling: float = 1.0

    def pixels(self, points: Array) -> Array:
        """N x 2, from the top left."""
        local = (points - self.matrix[:3, 3]) @ self.matrix[:3, :3]
        height = self.span or -2 * np.tan(_FOV_RAD / 2) * local[:, 2:]
        return local[:, :2] / height * (1, -1) * self.size[1] + np.subtract(self.size, 1) / 2


def _skins(armature: bpy.types.Object) -> list[bpy.types.Object]:
    carried = set(armature.children_recursive)
    meshes = [each for each in bpy.context.scene.objects if each.type == "MESH" and not each.hide_render]
    return [mesh for mesh in meshes if mesh in carried or mesh.find_armature() == armature]


def _bounds(armatures: Sequence[bpy.types.Object]) -> Array:
    """World points that bound the characters as they stand."""
    graph, points = bpy.context.evaluated_depsgraph_get(), []
    for armature in armatures:
        for each in _skins(armature) or [armature]:
            placed = np.array(each.matrix_world)
            points.append(np.array(each.evaluated_get(graph).bound_box) @ placed[:3, :3].T + placed[:3, 3])
    return np.concatenate(points)


def _extent(armatures: Sequence[bpy.types.Object], frames: range) -> Array:
    """The same through the take."""
    points = []
    for number in frames[:: max(len(frames) // _FRAMING_SAMPLES, 1)]:
        bpy.context.scene.frame_set(number)
        points.append(_bounds(armatures))
    return np.concatenate(points)


def _floor_level(armatures: Sequence[bpy.types.Object]) -> float:
    """Where they stand at rest, as a bake takes it. The take's own lowest point would hide feet that float or sink."""
    with ExitStack() as undo:
        for data in {armature.data for armature in armatures}:
            undo.callback(setattr, data, "pose_position", data.pose_position)
            data.pose_position = "REST"
        return float(_bounds(armatures)[:, 2].min())


def _aimed(points: Array, toward: Array, up: Array) -> tuple[Array, Array]:
    """The matrix of a camera amid the points that has its back `toward`, and the points in its axes."""
    back, above, left = axes_from(toward, up).T
    matrix = np.eye(4)
    matrix[:3, :3] = turn = np.stack([-left, above, back], 1)
    local = points @ turn
    centre = (local.min(0) + local.max(0)) / 2
    matrix[:3, 3] = turn @ centre
    return matrix, local - centre


def _view(points: Array, toward: Array, up: Array, size: tuple[int, int]) -> _View:
    matrix, local = _aimed(points, toward + np.tan(_LOOK_DOWN_RAD) * up, up)
    reach = np.tan(_FOV_RAD / 2) * np.array(size) / size[1] / _MARGIN
    distance = max((np.abs(local[:, :2]) / reach + local[:, 2:]).max(), 1e-3)
    matrix[:3, 3] += matrix[:3, 2] * distance
    return _View(matrix, size, distance)


def _sun_view(points: Array, toward: Array) -> _View:
    matrix, local = _aimed(points, toward, Y)
    distance = max(2 * np.abs(local).max(), 1e-3)
    matrix[:3, 3] += matrix[:3, 2] * distance
    return _View(matrix, (_SHADOW_PX, _SHADOW_PX), distance, max(2 * _MARGIN * np.abs(local[:, :2]).max(), 1e-3))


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
def _stage(floor: bpy.types.Object) -> Iterator[bpy.types.Scene]:
    """With a camera and this floor, which goes with it."""
    stage, sky = bpy.data.scenes.new("Keypose Stage"), bpy.data.worlds.new("Keypose Stage")
    camera = bpy.data.objects.new("Keypose Stage", bpy.data.cameras.new("Keypose Stage"))
    try:
        for each in (camera, floor):
            stage.collection.objects.link(each)
        stage.camera, stage.world, sky.color = camera, sky, _SKY
        camera.data.sensor_fit = "VERTICAL"
        camera.data.angle_y = _FOV_RAD
        stage.render.engine = "BLENDER_WORKBENCH"
        stage.render.dither_intensity = 0
        stage.render.image_settings.color_mode, stage.render.image_settings.compression = "RGBA", 0
        stage.display.render_aa = "OFF"
        stage.display.shading.color_type = "TEXTURE"
        stage.view_settings.view_transform, stage.view_settings.exposure = "Standard", 0.5
        with tempfile.TemporaryDirectory() as folder:
            stage.render.filepath = str(Path(folder) / "frame.png")
            yield stage
    finally:
        bpy.data.batch_remove([stage, sky, camera, camera.data, floor, floor.data, *floor.data.materials])


def _render(stage: bpy.types.Scene, view: _View, skeletons: Sequence[bpy.types.Object] = ()) -> Array:
    """RGBA, premultiplied. A render shows no armature, so `skeletons` that have no skin are drawn."""
    lens = stage.camera.data
    stage.camera.matrix_world = Matrix(view.matrix.tolist())
    lens.type, lens.ortho_scale = "ORTHO" if view.span else "PERSP", view.span
    lens.clip_start, lens.clip_end = view.distance / 50, view.distance * 20
    stage.render.resolution_x, stage.render.resolution_y = (round(side * view.oversampling) for side in view.size)
    try:
        with quiet():
            bpy.ops.render.render(write_still=True, scene=stage.name)
    except RuntimeError as error:
        raise KeyposeError("Rendering", f"it failed ({reason(error)})", MEND) from error
    stored = cv2.imdecode(np.fromfile(stage.render.filepath, np.uint8), cv2.IMREAD_UNCHANGED)
    picture = cv2.cvtColor(cv2.cvtColor(stored, cv2.COLOR_BGRA2RGBA), cv2.COLOR_RGBA2mRGBA)
    picture = cv2.resize(picture, view.size, interpolation=cv2.INTER_AREA)
    for armature in skeletons:
        bones = [bone for bone in armature.pose.bones if bone.parent and bone.bone.use_deform]
        ends = np.reshape([armature.matrix_world @ end.head for bone in bones for end in (bone, bone.parent)], (-1, 3))
        lines = view.pixels(ends).round().astype(np.int32).reshape(-1, 2, 2)
        cv2.polylines(picture, list(lines), False, (*_BONE, 255), 3, cv2.LINE_AA)
    return picture


def _on_floor(outline: Array, sun: _View, level: float, view: _View) -> Array:
    """H x W: what the sun sees covered, where it falls in another view."""
    corners = sun.matrix[:3, 3] + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) @ sun.matrix[:3, :2].T * sun.span / 2
    corners -= (corners[:, 2:] - level) / sun.matrix[2, 2] * sun.matrix[:3, 2]
    seen, fallen = (each.pixels(corners).astype(np.float32) for each in (sun, view))
    return cv2.warpPerspective(outline, cv2.getPerspectiveTransform(seen, fallen), view.size)


def _dimmed(picture: Array, cover: Array) -> Array:
    return cv2.multiply(picture, cv2.cvtColor(cv2.bitwise_not(cover), cv2.COLOR_GRAY2RGBA), scale=1 / 255)


def rendered_frames(
    armatures: Sequence[bpy.types.Object], frames: range, size: int, progress: Progress, close: bool, side: bool
) -> Iterator[Array]:
    """An RGB picture of the characters from the front, `size` pixels square, for each scene frame.

    `close` leaves out the legs. `side` adds a view from their left, to the right of that.
    """
    home = bpy.context.scene
    with ExitStack() as stack:
        stack.callback(home.frame_set, home.frame_current)
        level, points = _floor_level(armatures), _extent(armatures, frames)
        ahead, up = body_axes(armatures[0])
        heights, left = points @ up, np.cross(up, ahead)
        shown = points + np.maximum(heights.min() + close * _WAIST * np.ptp(heights) - heights, 0)[:, None] * up
        views = [_view(shown, ahead, up, (size, size))._replace(oversampling=_OVERSAMPLING)]
        if side:
            width = np.clip(np.ptp(shown @ ahead) / max(np.ptp(shown @ up), 1e-9), *_SIDE_WIDTHS)
            views.append(_view(shown, left, up, (2 * round(size * width / 2), size)))

        stage = stack.enter_context(_stage(floor := _floor(points, level)))
        backdrops = [_render(stage, view) for view in views]
        floor.hide_render = stage.render.film_transparent = True
        for each in {*armatures, *(skin for armature in armatures for skin in _skins(armature))}:
            stage.collection.objects.link(each)
        skeletons = [armature for armature in armatures if not _skins(armature)]
        for done, number in enumerate(frames):
            progress("Rendering", done / len(frames))
            home.frame_set(number)
            stage.frame_current = number
            lit = backdrops
            if not close:
                sun = _sun_view(_bounds(armatures), Z + _SUN_SLANT * (ahead + left))
                outline = _render(stage, sun, skeletons)[..., 3] // _SHADOW_FAINTNESS
                lit = [
                    _dimmed(each, _on_floor(outline, sun, level, view)) for each, view in zip(lit, views, strict=True)
                ]
            figures = [_render(stage, view, skeletons) for view in views]
            laid = [cv2.add(figure, _dimmed(each, figure[..., 3])) for figure, each in zip(figures, lit, strict=True)]
            picture = cv2.cvtColor(np.hstack(laid), cv2.COLOR_RGBA2RGB)
            picture[:, size : size + 2] = _DIVIDER
            yield picture
