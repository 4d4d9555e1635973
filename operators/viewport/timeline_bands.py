"""Bands on the timeline over the stretches that the report doubts."""

import bpy

from ..common import Overlay

_BAND_COLOUR = (1.0, 0.55, 0.1, 0.2)


def _draw_bands() -> None:
    if not (stretches := bpy.context.scene.keypose.last.stretches):
        return
    import gpu
    from gpu_extras.batch import batch_for_shader

    region, corners = bpy.context.region, []
    for stretch in stretches:
        edges = (stretch.first_frame - 0.5, stretch.last_frame + 0.5)
        left, right = (region.view2d.view_to_region(frame, 0, clip=False)[0] for frame in edges)
        top = region.height
        corners += [(left, 0), (right, 0), (right, top), (left, 0), (right, top), (left, top)]
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.uniform_float("color", _BAND_COLOUR)
    gpu.state.blend_set("ALPHA")
    batch_for_shader(shader, "TRIS", {"pos": corners}).draw(shader)
    gpu.state.blend_set("NONE")


_bands = Overlay(bpy.types.SpaceDopeSheetEditor, _draw_bands)
register, unregister = _bands.show, _bands.hide
