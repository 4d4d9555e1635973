"""What is known of each frame, as thin lanes along a line of time: on the timeline, and above the editor's footage."""

from collections.abc import Callable

import bpy

from ...keypose_addon.blender.takes.inputs import corrections_of
from ...keypose_addon.review.skeletons import LEFT, RIGHT
from ..common import Box
from ..state import editor, footage, skeletons
from ..state.properties import current_take
from .drawing import fill

PLACED = (255, 235, 60)
LANES = 3  # the report's rows with the corrections over them, and the two feet
_DOUBTED, _CHOSEN = (235, 70, 60), (255, 255, 255, 70)


def draw_marks(scene: bpy.types.Scene, box: Box, across: Callable[[float], float], with_feet: bool) -> None:
    """The lanes share `box`. `across` gives a frame's pixel."""
    state, take, lane_px = scene.keypose, current_take(), box.height / LANES

    def band(first: float, last: float) -> Box:
        left, right = (min(max(across(frame), box.left), box.left + box.width) for frame in (first - 0.5, last + 0.5))
        return box._replace(left=left, width=max(right - left, 2 * (box.left < left < box.left + box.width)))

    def mark(lane: int, first: float, last: float) -> Box:
        return band(first, last)._replace(bottom=box.bottom + box.height - (lane + 1) * lane_px, height=lane_px)

    def timed(lane: int, start: float, end: float) -> Box:
        return mark(lane, footage.frame_of(scene, start), footage.frame_of(scene, end))

    fill((mark(0, row.first_frame, row.last_frame) for row in take.stretches if not row.is_done), _DOUBTED)
    if with_feet and (seen := skeletons.present()):
        for foot, colour in enumerate((LEFT, RIGHT)):
            fill((timed(1 + foot, *span) for span in seen.plants(foot).tolist()), colour)
    fill((timed(0, each.start, each.end) for each in corrections_of(take).entries), PLACED)
    if editor.current:
        fill([band(*sorted((state.fix_first, state.fix_last)))], _CHOSEN)
