"""The character's list of takes, and the buttons that bake them."""

from typing import Any

import bpy

from ...keypose_addon.blender.scene.state import fps_of
from ...keypose_addon.blender.takes.stored import TWEAK, Stored, is_baked, links_of
from ..common import paragraph, target_armature, target_kind
from ..ops.bake import due_takes
from ..ops.takes import retrimmable
from ..state import jobs, live_capture
from ..state.properties import current_take, is_draft
from .progress import draw_progress

_ROWS = 3, 5  # the fewest, beside three buttons, and the most before the list scrolls


class KEYPOSE_UL_takes(bpy.types.UIList):
    def draw_item(self, context: Any, layout: Any, data: Any, item: Any, icon: Any, active: Any, name: Any) -> None:
        row, has_keys = layout.row(align=True), is_baked(item)
        is_behind = item.is_outdated and not (item.is_waiting or jobs.is_busy())
        icon = "FILE_REFRESH" if is_behind else "NLA" if links_of(item, TWEAK) else "ACTION"
        row.prop(item, "name", text="", emboss=False, icon=icon if has_keys else "FILE_MOVIE")
        side = row.row(align=True)
        side.alignment, side.active = "RIGHT", False
        side.label(text=f"{(item.frames[1] - item.frames[0]) / item.fps:.1f} s" if has_keys else "not baked")
        if has_keys and target_kind(context) is None:
            row.prop(item, "is_exported", text="")


def draw_takes(layout: bpy.types.UILayout, context: bpy.types.Context, is_free: bool) -> None:
    armature, take = target_armature(context), current_take()
    is_for_character = context.scene.keypose.output == "CHARACTER"
    layout.separator(factor=0.3)
    if armature and is_for_character and not is_draft(take):
        layout.label(text="Takes")
        _draw_list(layout.row(), armature.keypose, is_free)
    if jobs.is_busy():
        draw_progress(_tall_row(layout))
    elif take.is_edited and is_baked(take) and is_for_character:
        box = layout.box()
        paragraph(box, context, "You have edited this take's keys. Updating it replaces them.", "ERROR")
        row = box.row(align=True)
        row.operator("keypose.bake_takes", text="Keep a Copy").edits = "COPY"
        row.operator("keypose.bake_takes", text="Replace Keys").edits = "REPLACE"
    elif armature and is_for_character:
        _draw_buttons(layout, context, armature, take)
    else:
        row = _tall_row(layout)
        row.enabled = bool(take.video) and not is_for_character
        row.operator("keypose.bake_from_video", text="Bake", icon="KEYINGSET")


def _tall_row(layout: bpy.types.UILayout) -> bpy.types.UILayout:
    row = layout.row(align=True)
    row.scale_y = 1.4
    return row


def _draw_list(row: bpy.types.UILayout, character: Any, is_free: bool) -> None:
    row.enabled, rows = is_free, min(max(len(character.takes), _ROWS[0]), _ROWS[1])
    row.template_list("KEYPOSE_UL_takes", "", character, "takes", character, "selected", rows=rows, maxrows=rows)
    buttons = row.column(align=True)
    buttons.operator("keypose.add_take", text="", icon="ADD")
    buttons.operator("keypose.delete_take", text="", icon="REMOVE")
    buttons.operator("keypose.duplicate_take", text="", icon="DUPLICATE")


def _draw_buttons(layout: Any, context: bpy.types.Context, armature: bpy.types.Object, take: Stored) -> None:
    column = layout.column(align=True)
    column.enabled = bool(take.video) and not live_capture.current
    row, count = _tall_row(column).split(factor=0.62, align=True), len(due_takes(armature))
    is_off_rate = is_baked(take) and abs(take.fps / fps_of(context.scene) - 1) > 1e-4
    if is_draft(take):
        row.operator("keypose.bake_from_video", text="Bake", icon="KEYINGSET")
    elif not is_baked(take):
        row.operator("keypose.bake_takes", text=f"Bake {count} Takes" if count > 1 else "Bake", icon="KEYINGSET")
    else:
        is_behind = is_off_rate or (take.is_outdated and not take.is_waiting)
        row.operator("keypose.bake_takes", text="Update Take" if is_behind else "Bake Again", icon="FILE_REFRESH")
    row.operator("keypose.split_video")
    if origin := retrimmable(take):
        column.operator("keypose.retrim_take", text=f'Trim "{origin.name}" Instead', translate=False)
    if is_off_rate:
        paragraph(layout, context, f"Baked at {take.fps:.4g} fps, so it plays at the wrong speed here.", "INFO")


CLASSES = (KEYPOSE_UL_takes,)
