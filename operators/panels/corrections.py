"""The sub-panel for correcting a take: the editor's switch, fixes of a range, and the list."""

from typing import Any

import bpy

from ...keypose_addon.settings.corrections import in_words
from ..common import SidebarPanel, paragraph
from ..ops.corrections import FIX_LABELS, part_for
from ..state import corrections, editor, footage


class KEYPOSE_UL_corrections(bpy.types.UIList):
    def draw_item(
        self, context: Any, layout: Any, data: Any, item: Any, icon: Any, active: Any, name: Any, index: int
    ) -> None:
        frames = sorted({round(footage.frame_of(context.scene, time)) for time in (item.start, item.end)})
        what = in_words(item.part) if item.fix == corrections.POINT else f"{item.fix} {in_words(item.part)}"
        row = layout.row(align=True)
        text = f"{'-'.join(map(str, frames))}: {what}"
        row.operator("keypose.go_to_correction", text=text, emboss=False).time = item.start
        row.operator("keypose.remove_correction", text="", icon="X", emboss=False).index = index

    def draw_filter(self, context: Any, layout: Any) -> None:
        """They have no names to search."""

    def filter_items(self, context: Any, data: Any, name: str) -> tuple[list[int], list[int]]:
        shown = [self.bitflag_filter_item * each for each in corrections.present_ones(context.scene)]
        starts = [(index, entry.start) for index, entry in enumerate(data.corrections)]
        return shown, bpy.types.UI_UL_list.sort_items_helper(starts, lambda each: each[1])


class KEYPOSE_PT_corrections(SidebarPanel, bpy.types.Panel):
    bl_label = "Corrections"
    bl_options: set[str] = set()

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return footage.is_baked(context.scene) or any(corrections.present_ones(context.scene))

    def draw(self, context: bpy.types.Context) -> None:
        layout, state, present = self.layout, context.scene.keypose, corrections.present_ones(context.scene)
        row = layout.row(align=True)
        if editor.current:
            row.operator("keypose.close_editor", icon="CHECKMARK", depress=True)
        else:
            row.operator("keypose.open_editor", icon="GREASEPENCIL")
        row.operator("keypose.load_corrections", text="", icon="IMPORT")
        if any(present):
            row.operator("keypose.save_corrections", text="", icon="EXPORT")
            row.operator("keypose.clear_corrections", text="", icon="TRASH")
        if editor.current:
            _draw_fixes(layout, state)
        if any(present):
            rows = min(sum(present), 5)
            layout.template_list("KEYPOSE_UL_corrections", "", state, "corrections", state, "correction", rows=rows)
        elif present:
            paragraph(layout, context, "Those of other videos and people are kept for them.", "INFO")


def _draw_fixes(layout: bpy.types.UILayout, state: bpy.types.PropertyGroup) -> None:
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


CLASSES = (KEYPOSE_UL_corrections, KEYPOSE_PT_corrections)
