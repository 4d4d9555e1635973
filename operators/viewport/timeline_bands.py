"""Over the timeline: the stretches that the report doubts, when each foot is planted, and the corrections."""

import bpy

from ..common import Box, Overlay
from ..state import editor

_RULER_PX = 23  # at a scale of 1: the frame numbers at the top


def _draw_bands() -> None:
    state, region = bpy.context.scene.keypose, bpy.context.region
    if state.last.source:
        from .drawing import ui_scale
        from .time_marks import draw_marks

        def across(frame: float) -> float:
            return region.view2d.view_to_region(frame, 0, clip=False)[0]

        below_ruler = Box(0, 0, region.width, region.height - _RULER_PX * ui_scale())
        draw_marks(bpy.context.scene, below_ruler, across, state.show_footage or editor.current is not None)


_bands = Overlay(bpy.types.SpaceDopeSheetEditor, _draw_bands)
register, unregister = _bands.show, _bands.hide
