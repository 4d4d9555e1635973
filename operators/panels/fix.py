"""The sub-panel for fixing the selected take: its report, its corrections and its tweaks."""

from typing import Any

import bpy

from ...keypose_addon.blender.takes.inputs import POINT
from ...keypose_addon.blender.takes.stored import TWEAK, Stored, is_baked, links_of
from ...keypose_addon.settings.corrections import in_words
from ..common import SidebarPanel, paragraph
from ..ops.corrections import FIX_LABELS, part_for
from ..state import corrections, editor, footage
from ..state.properties import current_take
from ..wording import for_panel
from .relevance import input_kind

_FIRST_ROWS, _FIRST_NOTES = 3, 1  # the worst, which leave room for Export below


class KEYPOSE_UL_corrections(bpy.types.UIList):
    def draw_item(
        self, context: Any, layout: Any, data: Any, item: Any, icon: Any, active: Any, name: Any, index: int
    ) -> None:
        frames = sorted({round(footage.frame_of(context.scene, time)) for time in (item.start, item.end)})
        what = in_words(item.part) if item.fix == POINT else f"{item.fix} {in_words(item.part)}"
        row = layout.row(align=True)
        text = f"{'-'.join(map(str, frames))}: {what}"
        row.operator("keypose.go_to_correction", text=text, emboss=False).time = item.start
        row.operator("keypose.remove_correction", text="", icon="X", emboss=False).index = index

    def draw_filter(self, context: Any, layout: Any) -> None:
        """They have no names to search."""

    def filter_items(self, context: Any, data: Any, name: str) -> tuple[list[int], list[int]]:
        shown = [self.bitflag_filter_item * each for each in corrections.within_trim(data)]
        starts = [(index, entry.start) for index, entry in enumerate(data.corrections)]
        return shown, bpy.types.UI_UL_list.sort_items_helper(starts, lambda each: each[1])


class KEYPOSE_PT_fix(SidebarPanel, bpy.types.Panel):
    bl_label = "Fix"
    bl_options: set[str] = set()  # open: it appears only when there is something to fix

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return is_baked(current_take())

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        text, icon = ("Pause", "PAUSE") if context.screen.is_animation_playing else ("Play", "PLAY")
        self.layout.operator("screen.animation_play", text=text, icon=icon, emboss=False)

    def draw(self, context: bpy.types.Context) -> None:
        layout, take = self.layout, current_take()
        if editor.current:
            _draw_editor(layout, context, take)
            return
        _draw_report(layout, context, take)
        row, count = layout.row(align=True), sum(corrections.within_trim(take))
        if input_kind(take) != "bvh":
            row.operator("keypose.open_editor", text=f"Correct ({count})" if count else "Correct", icon="GREASEPENCIL")
        has_tweak = bool(links_of(take, TWEAK))
        row.operator("keypose.tweak_take", icon="POSE_HLT", depress=has_tweak and context.mode == "POSE")
        if has_tweak:
            row.operator("keypose.remove_tweaks", text="", icon="X")
        if has_tweak and context.mode == "POSE":
            paragraph(layout, context, "Pose a bone, and press I to key it in your layer.", "INFO")


def _frames(row: Any) -> str:
    return "-".join(map(str, sorted({row.first_frame, row.last_frame})))


def _row_on_show(context: bpy.types.Context, rows: list[Any]) -> Any:
    """The one that was last clicked, else the worst that is still to do."""
    open_rows = [row for row in rows if not row.is_done]
    here = [row for row in open_rows if max(row.worst_frame, row.first_frame) == context.scene.frame_current]
    return next(iter(here or open_rows), None)


def _draw_report(layout: bpy.types.UILayout, context: bpy.types.Context, take: Stored) -> None:
    state, column = context.scene.keypose, layout.column(align=True)
    rows = [row for row in take.stretches if state.shows_all_rows or not row.is_done]
    rows = rows[: None if state.shows_all_rows else _FIRST_ROWS]
    notes = take.notes[: None if state.shows_all_rows else _FIRST_NOTES]
    advised = _row_on_show(context, rows)
    for row in rows:
        line = column.row(align=True)
        line.prop(row, "is_done", text="", icon="CHECKBOX_HLT" if row.is_done else "CHECKBOX_DEHLT", emboss=False)
        words = line.row(align=True)
        words.active = not row.is_done
        button = words.operator("keypose.go_to_frame", text=f"{_frames(row)} {row.name}", translate=False)
        button.frame, button.advice = max(row.worst_frame, row.first_frame), f"{row.name}. {row.advice}"
        if row == advised and row.advice:
            paragraph(column, context, row.advice, "BLANK1")
    if not rows:
        done = "All rows are ticked off" if take.stretches else "No likely error found"
        column.label(text=done, icon="CHECKMARK")
    for note in notes:
        paragraph(layout, context, for_panel(note.text), "ERROR" if note.is_warning else "INFO")
    more = len(take.stretches) + len(take.notes) - len(rows) - len(notes)
    if more or (state.shows_all_rows and (take.stretches or take.notes)):
        layout.prop(state, "shows_all_rows", text=f"Show {more} More" if more else "Show Less", toggle=True)


def _draw_editor(layout: bpy.types.UILayout, context: bpy.types.Context, take: Stored) -> None:
    state, count = context.scene.keypose, sum(corrections.within_trim(take))
    row = layout.row(align=True)
    row.operator("keypose.close_editor", icon="CHECKMARK", depress=True)
    row.operator("keypose.load_corrections", text="", icon="IMPORT")
    if count:
        row.operator("keypose.save_corrections", text="", icon="EXPORT")
        row.operator("keypose.clear_corrections", text="", icon="TRASH")
    column = layout.column(align=True)
    for name, is_last in (("fix_first", False), ("fix_last", True)):
        row = column.row(align=True)
        row.prop(state, name)
        row.operator("keypose.range_to_playhead", text="", icon="TIME").is_last = is_last
    column.prop(state, "fix_part", text="")
    grid = column.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
    for fix, (label, _) in FIX_LABELS.items():
        cell = grid.row(align=True)
        cell.enabled = part_for(fix, state.fix_part) is not None
        cell.operator("keypose.fix_range", text=label).fix = fix
    if count:
        rows = min(count, _FIRST_ROWS)
        layout.template_list(
            "KEYPOSE_UL_corrections", "", take, "corrections", state, "correction", rows=rows, maxrows=rows
        )
    _draw_report(layout, context, take)


CLASSES = (KEYPOSE_UL_corrections, KEYPOSE_PT_fix)
