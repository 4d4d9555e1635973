"""Pictures of a flat character as Blender has it now, with every edit, painted on the CPU."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import bpy
import cv2
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...progress import Progress, silent
from ...puppets import raster
from ...puppets.flat import Colour
from .build import srgb

_MARGIN = 0.05  # of the view's longer side, all round
_NARROWEST = 0.6  # of a picture's longer side, for its shorter one
_FRAMING_SAMPLES = 150  # frames looked at to fit the whole take in view; the margin covers those between

Veils = Sequence[tuple[int, float]]


@dataclass(frozen=True)
class Look:
    """What a mesh is painted with."""

    colour: Colour
    pixels: Array | None = None  # H x W x 4 uint8, top row first


def look_of(item: bpy.types.Object) -> Look:
    material = item.active_material
    if material is None:
        return Look(srgb(item.color))
    nodes = material.node_tree.nodes if material.node_tree else ()
    shader = next((node for node in nodes if node.type == "BSDF_PRINCIPLED"), None)
    image = next((node.image for node in nodes if node.type == "TEX_IMAGE" and node.image), None)
    if image and all(image.size):
        pixels = np.empty(image.size[0] * image.size[1] * 4, np.float32)
        image.pixels.foreach_get(pixels)
        return Look((1, 1, 1, 1), np.rint(pixels.clip(0, 1) * 255).astype(np.uint8).reshape(-1, image.size[0], 4)[::-1])
    if shader is None:
        return Look(srgb(material.diffuse_color))
    glows = shader.inputs["Emission Strength"].default_value > 0
    colour = shader.inputs["Emission Color" if glows else "Base Color"].default_value
    return Look(srgb((*colour[:3], shader.inputs["Alpha"].default_value)))


@contextmanager
def frame_kept() -> Iterator[None]:
    scene = bpy.context.scene
    frame = scene.frame_current
    try:
        yield
    finally:
        scene.frame_set(frame)


def is_shown(item: bpy.types.Object) -> bool:
    return not item.hide_render


def evaluated_points(item: bpy.types.Object, armature: bpy.types.Object) -> Array:
    """V x 3 in the armature's own axes, with its travel as an object: across, up and toward the viewer."""
    graph = bpy.context.evaluated_depsgraph_get()
    evaluated, carrier = item.evaluated_get(graph), armature.evaluated_get(graph).matrix_world
    points = _values(evaluated.data.attributes["position"].data, "vector", 3)
    # Seen from the front wherever that is, unless the character was only turned within the picture's plane.
    facing = np.array(carrier.to_quaternion().to_matrix())
    view = np.eye(3) if facing[1, 1] > 0.999 else facing
    matrix = np.array(evaluated.matrix_world)
    return ((points @ matrix[:3, :3].T + matrix[:3, 3]) @ view)[:, [0, 2, 1]] * (1, 1, -1)


def meshes_of(armature: bpy.types.Object) -> list[bpy.types.Object]:
    return [item for item in armature.children_recursive if item.type == "MESH" and item.users_scene]


def view_box(armature: bpy.types.Object, frames: range) -> Array:
    """2 x 2: the least and the greatest corner of a view that holds all that shows in these frames."""
    meshes, corners = meshes_of(armature), []
    with frame_kept():
        for number in frames[:: len(frames) // _FRAMING_SAMPLES + 1]:
            bpy.context.scene.frame_set(number)
            shown = [evaluated_points(item, armature)[:, :2] for item in meshes if is_shown(item)]
            if shown and len(points := np.concatenate(shown)):
                corners += [points.min(0), points.max(0)]
    if not corners or not np.ptp(corners, axis=0).any():
        remedy = "Use footage that shows more of the performer, or set Hide Below to 0"
        raise KeyposeError(armature.name, "none of it shows in the scene's frames", remedy)
    low, high = np.min(corners, axis=0), np.max(corners, axis=0)
    half = np.maximum(high - low, (high - low).max() * _NARROWEST) / 2 + (high - low).max() * _MARGIN
    return (low + high) / 2 + np.array([-half, half])


def puppet_frames(
    armature: bpy.types.Object,
    frames: range,
    box: Array,
    size: int,
    veils: dict[bpy.types.Object, Veils],
    outlined: set[bpy.types.Object],
    progress: Progress = silent,
) -> Iterator[Array]:
    """RGBA pictures of `box`, `size` pixels along its longer side.

    Meshes that share a veil fade as one picture. An `outlined` mesh is filled as its outline would be.
    """
    scale = size / np.ptp(box, axis=0).max()
    width, height = np.rint(np.ptp(box, axis=0) * scale / 2).astype(int) * 2
    painters = [_Painter(item, veils.get(item, ()), item in outlined) for item in meshes_of(armature)]
    with frame_kept():
        for done, number in enumerate(frames):
            progress("Rendering", done / len(frames))
            bpy.context.scene.frame_set(number)
            shown = [(each, evaluated_points(each.item, armature)) for each in painters if is_shown(each.item)]
            stack = _Stack(height, width)
            for painter, points in sorted(shown, key=lambda pair: pair[1][:, 2].max(initial=-np.inf)):
                pixels = (points[:, :2] - (box[0, 0], box[1, 1])) * (scale, -scale)
                painter.paint(stack.under(painter.veils), pixels, points[:, 2])
            yield raster.straight(stack.under(()))


def _values(collection: bpy.types.bpy_prop_collection, name: str, width: int, kind: type = np.float32) -> Array:
    values: Array = np.empty(len(collection) * width, kind)
    collection.foreach_get(name, values)
    return values.reshape(-1, width)


class _Stack:
    """A canvas, and one more for each see-through group that is open."""

    def __init__(self, height: int, width: int) -> None:
        self._canvases = [np.zeros((height, width, 4), np.uint8)]
        self._open: list[tuple[int, float]] = []

    def under(self, veils: Veils) -> Array:
        while self._open != list(veils[: len(self._open)]):
            faded = cv2.convertScaleAbs(self._canvases.pop(), alpha=self._open.pop()[1])
            raster.over(self._canvases[-1], faded)
        for veil in veils[len(self._open) :]:
            self._open.append(veil)
            self._canvases.append(np.zeros_like(self._canvases[0]))
        return self._canvases[-1]


class _Painter:
    def __init__(self, item: bpy.types.Object, veils: Veils, outlined: bool) -> None:
        self.item, self.veils, self._outlined = item, veils, outlined
        look = unveiled(look_of(item), veils)
        self._colour, self._texture = look.colour, None if look.pixels is None else raster.Texture(look.pixels)
        self._topology: tuple[int, Array, Array | None] | None = None

    def paint(self, canvas: Array, pixels: Array, depths: Array) -> None:
        if self._topology is None or self._topology[0] != len(pixels):
            mesh = self.item.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
            triangles, loops = (_values(mesh.loop_triangles, name, 3, np.int32) for name in ("vertices", "loops"))
            uv = _values(mesh.uv_layers.active.data, "uv", 2)[loops] if mesh.uv_layers.active else None
            self._topology = len(pixels), triangles, uv
        _, triangles, uv = self._topology
        if not len(triangles):
            return
        if self._texture is None or uv is None:
            raster.fill(canvas, pixels[triangles], self._colour, signed=self._outlined)
            return
        order = np.argsort(depths[triangles].mean(1).round(6), kind="stable")
        raster.paint(canvas, pixels[triangles[order]], self._texture, uv[order].astype(float))


def unveiled(look: Look, veils: Veils) -> Look:
    """A material holds its groups' opacity too, since Blender cannot fade a group. This takes it out again."""
    opacity = float(np.prod([veil[1] for veil in veils]))
    if look.pixels is None:
        return Look((*look.colour[:3], min(look.colour[3] / opacity, 1)))
    return Look(look.colour, np.rint(look.pixels / (1, 1, 1, opacity)).clip(0, 255).astype(np.uint8))
