"""What is known of each frame, as bands along a line of time: on the timeline, and above the editor's footage."""

from collections.abc import Callable

import bpy

from ...keypose_addon.review.skeletons import LEFT, RIGHT
from ..common import Box
from ..state import corrections, editor, footage, skeletons
from .drawing import fill, ui_scale

PLACED = (255, 235, 60)
LANES, LANE_PX = 3, 4  # the two feet and the corrections; at a scale of 1, all fit in Blender's usual timeline
_DOUBTED, _CHOSEN = (255, 140, 25, 60), (255, 255, 255, 40)


def draw_marks(scene: bpy.types.Scene, box: Box, across: Callable[[float], float], with_feet: bool) -> None:
    """`across` gives a frame's pixel."""
    state, lane_px = scene.keypose, LANE_PX * ui_scale()

    def band(first: float, last: float) -> Box:
        left, right = (min(max(across(frame), box.left), box.left + box.width) for frame in (first - 0.5, last + 0.5))
        return box._replace(left=left, width=max(right - left, 2 * (box.left < left < box.left + box.width)))

    def mark(lane: int, start: float, end: float) -> Box:
        whole = band(footage.frame_of(scene, start), footage.frame_of(scene, end))
        return whole._replace(bottom=box.bottom + box.height - (lane + 1) * lane_px, height=lane_px - 1)

    fill((band(each.first_frame, each.last_frame) for each in state.last.stretches), _DOUBTED)
    if editor.current:
        fill([band(*sorted((state.fix_first, state.fix_last)))], _CHOSEN)
    if with_feet and (seen := skeletons.of(scene)):
        for foot, colour in enumerate((LEFT, RIGHT)):
            fill((mark(foot, *span) for span in seen.plants(foot).tolist()), colour)
    if footage.is_baked(scene):
        fill((mark(2, each.start, each.end) for each in corrections.present(scene).entries), PLACED)
