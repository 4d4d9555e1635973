"""The top of the panel: the video with its length and rate, trimming it, and who in it is followed."""

import bpy

from ..common import paragraph
from ..state import footage, jobs, people
from ..state.properties import video_of
from ..wording import for_panel
from .fields import draw_file, draw_setting
from .progress import draw_waiting

_PORTRAIT_SCALE = 5.0  # of an icon: two fit side by side in the sidebar


def draw_video(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    state, preview = context.scene.keypose, footage.preview_for(context.scene)
    facts = preview.facts if preview and state.video else None
    is_film = facts is not None and facts.seconds * facts.fps > 1.5
    timing = f"{facts.seconds:.1f} s, {facts.fps:.3g} fps, " if facts and is_film else ""
    layout.label(text=f"Video: {timing}{facts.size[0]} x {facts.size[1]}" if facts else "Video")
    draw_file(layout, state, "video", "INPUT", "Choose, or drop on the viewport")
    if not state.video:
        layout.operator("keypose.use_sample_video", icon="FILE_MOVIE")
        return
    if preview and preview.failure:
        paragraph(
            layout, context, for_panel(preview.failure.replace(str(preview.source), preview.source.name)), "ERROR"
        )
    elif is_film:
        _draw_trim(layout.column(align=True), context)
    for index, view in enumerate(state.views):
        column = layout.column(align=True)
        row = draw_file(column, view, "filepath", "VIEW", "Another video")
        row.prop(view, "use_offset", text="", icon="TIME")
        row.operator("keypose.remove_view", text="", icon="X").index = index
        if view.use_offset:
            column.prop(view, "offset")
    row = layout.row(align=True)
    row.operator("keypose.add_view")
    person = state.settings.person
    if jobs.is_busy():
        draw_waiting(row)
    else:
        row.operator("keypose.find_people", text=f"Person {person}" if person else "Choose Person")
    _draw_people(layout, context)


def _draw_trim(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    settings, time = context.scene.keypose.settings, footage.wanted_time(context.scene)
    layout.prop(context.window_manager, "keypose_place", text=f"At {time:.2f} s", slider=True)
    row = layout.row(align=True)
    row.operator("keypose.trim_here", text="Start Here").is_end = False
    row.operator("keypose.trim_here", text="End Here").is_end = True
    if settings.start or settings.end:
        draw_setting(layout, settings, "start")
        draw_setting(layout, settings, "end")


def _draw_people(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    chosen = max(context.scene.keypose.settings.person, 1)
    if offered := people.offered(video_of(context.scene)):
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True)
        for number, (caption, icon) in enumerate(offered.items(), 1):
            card = grid.column(align=True)
            card.template_icon(icon, scale=_PORTRAIT_SCALE)
            card.operator("keypose.choose_person", text=caption, depress=number == chosen).number = number
