"""Choosing what is drawn over the 3D viewport. The drawing itself needs NumPy, so it is loaded only when needed."""

import bpy

from ..common import Overlay
from ..state import editor, jobs, live_capture, people
from ..state.properties import current_take


def _draw() -> None:
    context = bpy.context
    if not (live_capture.current or current_take().video):
        return
    from . import inset
    from .editor import draw_editor
    from .people import draw_gallery

    job = jobs.running and jobs.running.job
    if live := live_capture.current:
        inset.draw_live(context, live)
    elif people.current:
        draw_gallery(context, people.current)
    elif editor.current and editor.current.area == context.area.as_pointer():
        draw_editor(context, editor.current)
    elif context.scene.keypose.show_footage and context.space_data.overlay.show_overlays:
        if job and job.glimpse:
            inset.draw_glimpse(context, job.glimpse)
        else:
            inset.draw_footage(context)


_footage = Overlay(bpy.types.SpaceView3D, _draw)
register, unregister = _footage.show, _footage.hide
