"""The report after a bake: its notes in the scene, and its markers on the timeline."""

from typing import TYPE_CHECKING

import bpy

from ...keypose_addon.blender.scene.state import fps_of
from ..common import redraw
from ..wording import for_panel

if TYPE_CHECKING:
    from ...keypose_addon.settings import Settings
    from ...keypose_addon.take import Take

_MARKER = "? {}"
_MOST_MARKERS = 12  # for the worst, so that the timeline stays readable


def clear(scene: bpy.types.Scene) -> None:
    """A marker that the user has moved or renamed is theirs, and stays."""
    last = scene.keypose.last
    ours = {(_MARKER.format(stretch.name), stretch.first_frame) for stretch in last.stretches}
    for marker in [marker for marker in scene.timeline_markers if (marker.name, marker.frame) in ours]:
        scene.timeline_markers.remove(marker)
    last.stretches.clear()
    last.notes.clear()
    redraw("DOPESHEET_EDITOR")


def write(scene: bpy.types.Scene, take: "Take", settings: "Settings", warnings: tuple[str, ...]) -> None:
    from ...keypose_addon.review.weak_spots import doubtful_stretches, filming_tips

    clear(scene)
    last, fps = scene.keypose.last, fps_of(scene)
    for rank, found in enumerate(doubtful_stretches(take)):
        stretch = last.stretches.add()
        stretch.name, stretch.part = found.reason, found.part
        stretch.first_frame = last.first_frame + round(found.start * fps)
        stretch.last_frame = last.first_frame + round(found.end * fps)
        stretch.worst_frame = last.first_frame + round((found.worst or found.start) * fps)
        if rank < _MOST_MARKERS:
            scene.timeline_markers.new(_MARKER.format(stretch.name), frame=stretch.first_frame).select = False
    for text in (*warnings, *take.notes, *filming_tips(take, settings)):
        note = last.notes.add()
        note.text, note.is_warning = for_panel(text), text in warnings
