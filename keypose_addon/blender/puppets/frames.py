"""Pictures of a flat character as Blender has it now, with every edit, painted on the CPU."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import bpy
import cv2
import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...progress import Progress, silent
from ...puppets import raster
from ...puppets.flat import Colour
from ...puppets.silhouette import Silhouette
from ..scene.property_arrays import values_of
from ..scene.state import frame_kept
from .build import layers_of, srgb

_MARGIN = 0.05  # of the view's longer side, all round
_NARROWEST = 0.6  # of a picture's longer side, for its shorter one
_FRAMING_SAMPLES = 150  # frames looked at to fit the whole take in view; the margin covers those between

Veils = Sequence[tuple[int, float]]


@dataclass(frozen=True)
class Finish:
    """What SVG asks of a layer that a material cannot say."""

    veils: Veils = ()  # layers that share a veil fade as one picture
    outlined: bool = False  # filled as its outline would be, however its triangles have turned over
    smooth: bool = False  # a texture that reaches the mesh's edge, which must then be smoothed


@dataclass(frozen=True)
class Look:
    """What a mesh is painted with."""

    colour: Colour
    pixels: Array | None = None  # H x W x 4 uint8, top row first


def look_of(item: bpy.types.Object, slot: int) -> Look:
    material = item.material_slots[slot].material if slot < len(item.material_slots) else None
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


def evaluated_mesh(item: bpy.types.Object) -> bpy.types.Mesh:
    return item.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def evaluated_points(item: bpy.types.Object, armature: bpy.types.Object) -> Array:
    """V x 3 in the armature's own axes, with its travel as an object: across, up and toward the viewer."""
    graph = bpy.context.evaluated_depsgraph_get()
    evaluated, carrier = item.evaluated_get(graph), armature.evaluated_get(graph).matrix_world
    if not len(evaluated.data.vertices):
        return np.empty((0, 3))
    points = values_of(evaluated.data.attributes["position"].data, "vector", 3)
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
            shown = [evaluated_points(item, armature)[:, :2] for item in meshes if not item.hide_render]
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
    finishes: dict[tuple[bpy.types.Object, int], Finish],
    progress: Progress = silent,
) -> Iterator[Array]:
    """RGBA pictures of `box`, `size` pixels along its longer side. `finishes` are by mesh and layer number."""
    scale = size / np.ptp(box, axis=0).max()
    width, height = np.rint(np.ptp(box, axis=0) * scale / 2).astype(int) * 2
    painters = [_Painter(item, finishes) for item in meshes_of(armature)]
    with frame_kept():
        for done, number in enumerate(frames):
            progress("Rendering", done / len(frames))
            bpy.context.scene.frame_set(number)
            pieces = []
            for painter in (each for each in painters if not each.item.hide_render):
                points = (evaluated_points(painter.item, armature) - (box[0, 0], box[1, 1], 0)) * (scale, -scale, 1)
                pieces += [(piece, points) for piece in painter.pieces()]
            stack = _Stack(height, width)
            for piece, points in sorted(pieces, key=lambda pair: pair[1][pair[0].triangles, 2].max()):
                piece.paint(stack.under(piece.finish.veils), points)
            yield raster.straight(stack.under(()))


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


class _Piece:
    def __init__(
        self, triangles: Array, uv: Array | None, colour: Colour, texture: raster.Texture | None, finish: Finish
    ) -> None:
        self.triangles, self.finish = triangles, finish
        self._uv, self._colour, self._texture = uv, colour, texture
        self._silhouette = Silhouette(triangles, finish.outlined) if texture is None or finish.smooth else None

    def paint(self, canvas: Array, points: Array) -> None:
        if self._texture and self._uv is not None:
            if self._silhouette is None:
                corners = points[self.triangles]
                order = np.argsort(corners[..., 2].mean(1).round(6), kind="stable")
                raster.paint(canvas, corners[order, :, :2], self._texture, self._uv[order])
            else:
                self._silhouette.paint_textured(canvas, points[:, :2], self._texture, self._uv)
        elif self._silhouette:
            self._silhouette.paint(canvas, points[:, :2], self._colour)


class _Painter:
    """Splits a mesh by layer and material, again whenever faces come or go."""

    def __init__(self, item: bpy.types.Object, finishes: dict[tuple[bpy.types.Object, int], Finish]) -> None:
        self.item, self._finishes = item, finishes
        self._layers: Array | None = None
        self._pieces: list[_Piece] = []
        self._paints: dict[tuple[int, int], tuple[Colour, raster.Texture | None, Finish]] = {}

    def pieces(self) -> list[_Piece]:
        mesh = evaluated_mesh(self.item)
        layers = layers_of(mesh)
        if self._layers is None or not np.array_equal(layers, self._layers):
            self._layers, self._pieces = layers, list(self._split(mesh, layers))
        return self._pieces

    def _split(self, mesh: bpy.types.Mesh, layers: Array) -> Iterator[_Piece]:
        triangles, loops = (values_of(mesh.loop_triangles, name, 3, np.int32) for name in ("vertices", "loops"))
        faces = values_of(mesh.loop_triangles, "polygon_index", 1, np.int32)[:, 0]
        uv = values_of(mesh.uv_layers.active.data, "uv", 2)[loops].astype(float) if mesh.uv_layers.active else None
        kinds = np.column_stack([layers, values_of(mesh.polygons, "material_index", 1, np.int32)])[faces]
        for layer, slot in np.unique(kinds, axis=0).tolist():
            if (layer, slot) not in self._paints:
                finish = self._finishes.get((self.item, layer), Finish())
                look = unveiled(look_of(self.item, slot), finish.veils)
                self._paints[layer, slot] = (
                    look.colour,
                    None if look.pixels is None else raster.Texture(look.pixels),
                    finish,
                )
            own = (kinds[:, 0] == layer) & (kinds[:, 1] == slot)
            yield _Piece(triangles[own], None if uv is None else uv[own], *self._paints[layer, slot])


def unveiled(look: Look, veils: Veils) -> Look:
    """A material holds its groups' opacity too, since Blender cannot fade a group. This takes it out again."""
    opacity = float(np.prod([veil[1] for veil in veils]))
    if look.pixels is None:
        return Look((*look.colour[:3], min(look.colour[3] / opacity, 1)))
    return Look(look.colour, np.rint(look.pixels / (1, 1, 1, opacity)).clip(0, 255).astype(np.uint8))
