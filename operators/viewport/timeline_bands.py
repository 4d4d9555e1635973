"""Under the timeline's ruler: the stretches that the report doubts, when each foot is planted, and the corrections."""

import bpy

from ...keypose_addon.blender.takes.stored import is_baked
from ..common import Box, Overlay
from ..state import editor
from ..state.properties import current_take

_RULER_PX = 23  # at a scale of 1: the frame numbers at the top
_LANES_PX = 6  # the room between those and the keys of the first row, which must stay in sight


def _draw_bands() -> None:
    state, region = bpy.context.scene.keypose, bpy.context.region
    if is_baked(current_take()):
        from .drawing import ui_scale
        from .time_marks import draw_marks

        def across(frame: float) -> float:
            return region.view2d.view_to_region(frame, 0, clip=False)[0]

        below_ruler = Box(0, region.height - (_RULER_PX + _LANES_PX) * ui_scale(), region.width, _LANES_PX * ui_scale())
        draw_marks(bpy.context.scene, below_ruler, across, state.show_footage or editor.current is not None)


_bands = Overlay(bpy.types.SpaceDopeSheetEditor, _draw_bands)
register, unregister = _bands.show, _bands.hide
