"""An SVG puppet on its way out of Blender: as an animated SVG, or with an ordinary skin for a game engine."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import bmesh
import bpy
import numpy as np

from ....progress import Progress
from ....puppets.flat import as_complex
from ....puppets.svg.animated import Performance, animated_svg
from ....puppets.svg.reading.artwork import Paint
from ....puppets.svg.rigging.parts import Part
from ...scene.property_arrays import values_of
from ...scene.state import frame_kept
from ..build import layers_of, skin
from ..frames import Finish, Look, evaluated_mesh, evaluated_points, look_of, unveiled, view_box
from .nodes import layer_number, tied_to
from .stored import read_stored


def finishes_of(armature: bpy.types.Object) -> dict[tuple[bpy.types.Object, int], Finish]:
    stored = read_stored(armature)
    return {
        (stored.artwork, layer_number(index, role)): Finish(
            part.veils, outlined=role == "fill" and not part.grid, smooth=True
        )
        for index, part in enumerate(stored.plan.parts)
        for role in ("fill", "stroke")
    }


def svg_text(armature: bpy.types.Object, frames: range, fps: float, progress: Progress) -> str:
    stored = read_stored(armature)
    plan, artwork = stored.plan, stored.artwork
    points, shown = [], np.zeros((len(frames), len(plan.parts)), bool)
    with frame_kept():
        for done, number in enumerate(frames):
            progress("Writing curves", done / len(frames))
            bpy.context.scene.frame_set(number)
            points.append(as_complex(evaluated_points(stored.cage, armature)))
            shown[done, layers_of(evaluated_mesh(artwork)) // 2] = True

    face_slots = values_of(artwork.data.polygons, "material_index", 1, np.int32)[:, 0]
    slots = dict(zip(layers_of(artwork.data).tolist(), face_slots.tolist(), strict=True))
    size = float(np.sqrt(abs(np.prod(armature.matrix_world.to_scale().xz))))
    parts, pictures = [], {}
    for index, part in enumerate(plan.parts):
        fill, stroke = (
            unveiled(look_of(artwork, slots[layer]), part.veils) if layer in slots else None
            for layer in (layer_number(index, "fill"), layer_number(index, "stroke"))
        )
        parts.append(_as_edited(part, fill, stroke, size))
        if part.grid and fill:
            plain = np.rint(np.array([[fill.colour]]) * 255).astype(np.uint8)
            pictures[index] = plain if fill.pixels is None else fill.pixels
    rest = plan.to_file(as_complex(values_of(stored.cage.data.vertices, "co", 3)[:, ::2]))
    box = np.sort(plan.to_file(as_complex(view_box(armature, frames))), axis=0)
    moved = plan.to_file(np.array(points))
    return animated_svg(Performance(replace(plan, parts=parts), rest, moved, shown, pictures, box, fps))


def _as_edited(part: Part, fill: Look | None, stroke: Look | None, size: float) -> Part:
    """With its materials' present colours, without what was deleted, and with a pen scaled as the armature is."""

    def paint(original: Paint | None, look: Look | None) -> Paint | None:
        if look is None or original is None:
            return None
        return Paint(look.colour) if look.pixels is None else original

    pen = part.pen and replace(part.pen, width=part.pen.width * size, dashes=[dash * size for dash in part.pen.dashes])
    return replace(part, fill=paint(part.fill, fill), stroke=paint(part.stroke, stroke), pen=pen)


@contextmanager
def skinned_directly(armature: bpy.types.Object, frames: range) -> Iterator[None]:
    """For the while, swap the puppet's meshes for one with its control points' weights, as glTF and FBX need.

    Those formats cannot hide faces part of the time, so what is hidden throughout is left out and the rest stays.
    """
    stored, shown = read_stored(armature), set()
    with frame_kept():
        for number in frames:
            bpy.context.scene.frame_set(number)
            shown.update(np.unique(layers_of(evaluated_mesh(stored.artwork))).tolist())
    copy = bpy.data.objects.new(f"{armature.name} skin", stored.artwork.data.copy())
    helpers = [child for child in armature.children if child.hide_render or child == stored.artwork]
    before = {item: (list(item.users_collection), item.hide_get()) for item in helpers}
    try:
        copy.parent = armature
        armature.users_collection[0].objects.link(copy)
        editable = bmesh.new()
        editable.from_mesh(copy.data)
        unseen = [face for face, layer in zip(editable.faces, layers_of(copy.data), strict=True) if layer not in shown]
        bmesh.ops.delete(editable, geom=unseen, context="FACES")
        editable.to_mesh(copy.data)
        editable.free()
        indices, shares = tied_to(copy.data)
        columns = zip(stored.cage.vertex_groups, stored.weights().T, strict=True)
        skin(copy, {group.name: (column[indices] * shares).sum(1) for group, column in columns}, armature)
        for item, (collections, _) in before.items():
            for collection in collections:
                collection.objects.unlink(item)
        bpy.context.view_layer.update()
        yield
    finally:
        bpy.data.batch_remove([copy, copy.data])
        for item, (collections, hidden) in before.items():
            for collection in set(collections) - set(item.users_collection):
                collection.objects.link(item)
            bpy.context.view_layer.update()
            item.hide_set(hidden)
