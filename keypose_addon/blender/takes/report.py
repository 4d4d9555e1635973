"""A take's report: its rows and notes, and its markers on the timeline."""

from typing import TYPE_CHECKING

import bpy

from .settings import unheard
from .stored import Stored

if TYPE_CHECKING:
    from ...settings import Settings
    from ...take import Take

_MARKER = "? {}"
_MOST_MARKERS = 12  # for the worst, so that the timeline stays readable


def hide_markers(scene: bpy.types.Scene, take: Stored) -> None:
    """A marker that the user has moved or renamed is theirs, and stays."""
    ours = {(_MARKER.format(stretch.name), stretch.first_frame) for stretch in take.stretches}
    for marker in [marker for marker in scene.timeline_markers if (marker.name, marker.frame) in ours]:
        scene.timeline_markers.remove(marker)


def show_markers(scene: bpy.types.Scene, take: Stored) -> None:
    hide_markers(scene, take)
    for stretch in [each for each in take.stretches if not each.is_done][:_MOST_MARKERS]:
        scene.timeline_markers.new(_MARKER.format(stretch.name), frame=stretch.first_frame).select = False


def clear_report(scene: bpy.types.Scene, take: Stored) -> None:
    hide_markers(scene, take)
    take.stretches.clear()
    take.notes.clear()


def ticked_off(take: Stored) -> list[tuple[str, float, float]]:
    """The reason, and the first and last second of the video, of each such row."""
    return [
        (row.name, *(take.start + (frame - take.first_frame) / take.fps for frame in (row.first_frame, row.last_frame)))
        for row in take.stretches
        if row.is_done
    ]


def write_report(
    stored: Stored,
    take: "Take",
    settings: "Settings",
    warnings: tuple[str, ...],
    done: list[tuple[str, float, float]],
) -> None:
    """A row stays ticked off while the same is said of the same moment."""
    from ...review.weak_spots import doubtful_stretches, filming_tips

    clear_report(bpy.context.scene, stored)
    for found in doubtful_stretches(take):
        row = stored.stretches.add()
        row.name, row.advice, row.part = found.reason, found.advice, found.part
        row.first_frame, row.last_frame, row.worst_frame = (
            stored.first_frame + round(time * stored.fps)
            for time in (found.start, found.end, found.worst or found.start)
        )
        middle, slack = take.start + (found.start + found.end) / 2, 1 / stored.fps
        with unheard():
            row.is_done = any(why == row.name and start - slack <= middle <= end + slack for why, start, end in done)
    for text in (*warnings, *take.notes, *filming_tips(take, settings)):
        note = stored.notes.add()
        note.text, note.is_warning = text, text in warnings
