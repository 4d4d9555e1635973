"""An SVG puppet on its way out of Blender: as an animated SVG, or with an ordinary skin for a game engine."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import bpy
import numpy as np

from ...arrays import Array
from ...progress import Progress
from ...puppets.flat import as_complex
from ...puppets.svg.animated import Performance, animated_svg
from ...puppets.svg.artwork import Paint
from ...puppets.svg.parts import Part
from .frames import evaluated_points, frame_kept, is_shown, look_of, unveiled, view_box
from .svg_nodes import MODIFIER, tied_to
from .svg_stored import Stored, read_stored


def svg_text(armature: bpy.types.Object, frames: range, fps: float, progress: Progress) -> str:
    stored = read_stored(armature)
    plan, points, shown = stored.plan, [], np.zeros((len(frames), len(stored.plan.parts)), bool)
    with frame_kept():
        for done, number in enumerate(frames):
            progress("Writing curves", done / len(frames))
            bpy.context.scene.frame_set(number)
            points.append(as_complex(evaluated_points(stored.cage, armature)))
            for (part, _), item in stored.layers.items():
                shown[done, part] |= is_shown(item)
    rest = np.array([complex(*vertex.co.xz) for vertex in stored.cage.data.vertices])
    pictures = {}
    for index, part in enumerate(plan.parts):
        if item := stored.layers.get((index, "picture")):
            pictures[index] = unveiled(look_of(item), part.veils).pixels
    shown[:, [index for index, pixels in pictures.items() if pixels is None]] = False
    size = float(np.sqrt(abs(armature.matrix_world.to_scale().x * armature.matrix_world.to_scale().z)))
    parts = [_as_edited(stored, index, part, size) for index, part in enumerate(plan.parts)]
    box = np.sort(plan.to_file(as_complex(view_box(armature, frames))), axis=0)
    found: dict[int, Array] = {index: pixels for index, pixels in pictures.items() if pixels is not None}
    moved = plan.to_file(np.array(points))
    return animated_svg(Performance(replace(plan, parts=parts), plan.to_file(rest), moved, shown, found, box, fps))


def _as_edited(stored: Stored, index: int, part: Part, size: float) -> Part:
    """With its materials' present colours, without what was deleted, and with a pen scaled as the armature is."""

    def paint(role: str) -> Paint | None:
        item, original = stored.layers.get((index, role)), getattr(part, role)
        if item is None or original is None:
            return None
        look = unveiled(look_of(item), part.veils)
        return Paint(look.colour) if look.pixels is None else original

    pen = part.pen and replace(part.pen, width=part.pen.width * size, dashes=[dash * size for dash in part.pen.dashes])
    return replace(part, fill=paint("fill"), stroke=paint("stroke"), pen=pen)


@contextmanager
def skinned_directly(armature: bpy.types.Object, frames: range) -> Iterator[None]:
    """For the while, give each mesh its control points' weights and an Armature modifier, as glTF and FBX need.

    Those formats cannot hide a mesh part of the time, so one that is hidden throughout is left out and the rest stay.
    """
    stored = read_stored(armature)
    weights, names = stored.weights(), [group.name for group in stored.cage.vertex_groups]
    shown = set()
    with frame_kept():
        for number in frames:
            bpy.context.scene.frame_set(number)
            shown |= {item for item in stored.layers.values() if is_shown(item)}
    originals = [stored.cage, *stored.layers.values()]
    homes = {item: list(item.users_collection) for item in originals}
    hidden, made = stored.cage.hide_get(), []
    try:
        for item in (item for item in originals if item in shown and MODIFIER in item.modifiers):
            copy = bpy.data.objects.new(f"{item.name} skin", item.data.copy())
            made += [copy, copy.data]
            copy.parent = armature
            homes[item][0].objects.link(copy)
            indices, shares = tied_to(item.data)
            blended = np.einsum("vk,vkg->gv", shares, weights[indices])
            for name, column in zip(names, blended, strict=True):
                if not column.any():
                    continue
                group = copy.vertex_groups.new(name=name)
                for vertex in np.flatnonzero(column).tolist():
                    group.add([vertex], float(column[vertex]), "REPLACE")
            copy.modifiers.new("Armature", "ARMATURE").object = armature
        for item, collections in homes.items():
            for collection in collections:
                collection.objects.unlink(item)
        bpy.context.view_layer.update()
        yield
    finally:
        bpy.data.batch_remove(made)
        for item, collections in homes.items():
            for collection in set(collections) - set(item.users_collection):
                collection.objects.link(item)
        bpy.context.view_layer.update()
        stored.cage.hide_set(hidden)
