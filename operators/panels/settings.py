"""A closed sub-panel for each group of settings."""

import re

import bpy

from ...keypose_addon.settings import GROUPS, options
from ..common import SidebarPanel
from .fields import draw_setting


class KEYPOSE_PT_settings(SidebarPanel, bpy.types.Panel):
    bl_label = "Settings"

    def draw(self, context: bpy.types.Context) -> None:
        layout, state = self.layout, context.scene.keypose
        layout.row().prop(state, "output", expand=True)
        layout.prop(state, "auto_update")


def _draw_parts(layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup) -> None:
    layout.label(text="Only Parts (Shift-click toggles)")
    names = settings.bl_rna.properties["part_switches"].enum_items.keys()
    column = layout.column(align=True)
    for side in ("", "left", "right"):
        row = column.row(align=True)
        for name in names:
            if name.rpartition("-")[0] == side:
                row.prop_enum(
                    settings, "part_switches", name, text=f"{name.rpartition('-')[2].title()} {side[:1].upper()}"
                )


def _group_panel(label: str, group: type) -> type:
    names = [name for name, _, _ in options(group)]

    def draw(self: bpy.types.Panel, context: bpy.types.Context) -> None:
        layout = self.layout.column()
        layout.use_property_decorate = False
        settings = context.scene.keypose.settings
        for name in names:
            if name == "parts":
                _draw_parts(layout, settings)
            else:
                draw_setting(layout, settings, name)
        if "loop" in names:
            layout.operator("keypose.find_loop", icon="FILE_REFRESH")

    members = {"bl_label": label, "bl_parent_id": KEYPOSE_PT_settings.__name__, "draw": draw}
    identifier = re.sub(r"\W+", "_", label.lower())
    return type(f"KEYPOSE_PT_settings_{identifier}", (SidebarPanel, bpy.types.Panel), members)


# The export settings have a panel of their own.
CLASSES = (KEYPOSE_PT_settings, *(_group_panel(label, group) for label, group in GROUPS.items() if label != "Export"))
