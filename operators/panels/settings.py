"""The sub-panel with the selected take's settings: presets, the usual few, and a tab for each group that acts."""

import bpy
from bpy.props import EnumProperty

from ...keypose_addon.settings import GROUPS, options
from ..common import SidebarPanel
from ..state.properties import current_take, is_draft
from .fields import draw_setting
from .presets import KEYPOSE_PT_presets
from .relevance import acting_settings

_USUAL = ("smoothing", "reduce", "in_place", "mirror", "loop")
_SHOWN_ELSEWHERE = (*_USUAL, "start", "end")
_SHORT = {"Hands and Face": "Details", "Keypoint Files": "Keypoints", "Puppets": "Puppet"}
TABS = {"Main": _USUAL} | {
    _SHORT.get(label, label): tuple(name for name, _, _ in options(group) if name not in _SHOWN_ELSEWHERE)
    for label, group in GROUPS.items()
    if label != "Export"
}


class KEYPOSE_PT_settings(SidebarPanel, bpy.types.Panel):
    bl_label = "Settings"

    def draw_header_preset(self, context: bpy.types.Context) -> None:
        self.layout.popover(KEYPOSE_PT_presets.__name__, text="Presets")

    def draw(self, context: bpy.types.Context) -> None:
        layout, manager, take = self.layout, context.window_manager, current_take()
        acting = acting_settings(context, take)
        tabs = {tab: shown for tab, names in TABS.items() if (shown := [name for name in names if name in acting])}
        grid = layout.grid_flow(row_major=True, columns=3, even_columns=True, align=True)
        for tab in tabs:
            grid.prop_enum(manager, "keypose_settings_tab", tab)
        names = tabs.get(manager.keypose_settings_tab, tabs["Main"])
        column = layout.column(align=True)
        column.use_property_decorate = False
        for name in names:
            if name == "parts":
                _draw_parts(column, take.settings)
            else:
                draw_setting(column, take.settings, name)
        if "loop" in names:
            column.operator("keypose.find_loop", icon="FILE_REFRESH")
        if "cache" in names:
            column.prop(context.scene.keypose, "footage_size", slider=True)
        if "nla" in names and not is_draft(take):
            column.prop(context.scene.keypose, "auto_update")


def _draw_parts(layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup) -> None:
    layout.label(text="Only Parts")
    names = settings.bl_rna.properties["part_switches"].enum_items.keys()
    for side in ("", "left", "right"):
        row = layout.row(align=True)
        for name in names:
            if name.rpartition("-")[0] == side:
                text = f"{name.rpartition('-')[2].title()} {side[:1].upper()}"
                row.prop_enum(settings, "part_switches", name, text=text)


CLASSES = (KEYPOSE_PT_settings,)


def register() -> None:
    items = [(tab, tab, "Show these settings of the selected take") for tab in TABS]
    bpy.types.WindowManager.keypose_settings_tab = EnumProperty(name="Settings", items=items)


def unregister() -> None:
    del bpy.types.WindowManager.keypose_settings_tab
