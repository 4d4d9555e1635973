"""The selected take's footage: the video with its length and rate, the trim, further views, and who is followed."""

import bpy

from ...keypose_addon.blender.takes.places import file_name
from ...keypose_addon.blender.takes.stored import Stored
from ..common import paragraph
from ..ops.takes import missing_file
from ..state import footage, jobs
from ..state.properties import current_take
from ..wording import for_panel
from .fields import draw_file
from .progress import draw_waiting
from .relevance import input_kind


def draw_footage(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    state, take = context.scene.keypose, current_take()
    missing, preview, facts = missing_file(take), footage.present_preview(), footage.facts()
    is_film = facts is not None and facts.seconds * facts.fps > 1.5
    words = [f"{facts.seconds:.1f} s", f"{facts.fps:.3g} fps"] if facts and is_film else []
    words += ["{} x {}".format(*facts.size)] if facts and all(facts.size) else []
    layout.label(text=f"Footage: {', '.join(words)}" if words else "Footage")
    row = draw_file(layout, state, "video", "INPUT", "Choose, or drop on the viewport")
    if not take.video:
        layout.operator("keypose.use_sample_video", icon="FILE_MOVIE")
        return
    row.prop(state, "show_footage", text="", icon="HIDE_OFF" if state.show_footage else "HIDE_ON")
    if missing:
        kept = " The take keeps its keys." if take.mark else ""
        paragraph(layout, context, f"{file_name(missing)} is missing.{kept}", "ERROR")
        layout.operator("keypose.find_video", icon="VIEWZOOM")
    elif preview and preview.failure:
        failure = preview.failure.replace(str(preview.source), preview.source.name)
        paragraph(layout, context, for_panel(failure), "ERROR")
    elif is_film or facts is None or not facts.seconds:  # not a photo
        _draw_trim(layout.column(align=True), context, is_film)
    if input_kind(take) != "bvh":
        _draw_views(layout, take)


def _draw_trim(layout: bpy.types.UILayout, context: bpy.types.Context, is_film: bool) -> None:
    if is_film:
        time = footage.wanted_time(context.scene)
        layout.prop(context.window_manager, "keypose_place", text=f"At {time:.2f} s", slider=True)
    for name in ("start", "end"):
        row = layout.row(align=True)
        row.prop(context.scene.keypose_trim, name)
        here = row.row(align=True)
        here.ui_units_x = 2.6
        here.operator("keypose.trim_here", text="Here").is_end = name == "end"


def _draw_views(layout: bpy.types.UILayout, take: Stored) -> None:
    for index, view in enumerate(take.views):
        column = layout.column(align=True)
        row = draw_file(column, view, "filepath", "VIEW", "Another video")
        row.prop(view, "use_offset", text="", icon="TIME")
        row.operator("keypose.remove_view", text="", icon="X").index = index
        if view.use_offset:
            column.prop(view, "offset")
    row, person = layout.row(align=True), take.settings.person
    row.operator("keypose.add_view")
    if jobs.is_busy():
        draw_waiting(row)
    else:
        row.operator("keypose.find_people", text=f"Person {person}" if person else "Choose Person")
