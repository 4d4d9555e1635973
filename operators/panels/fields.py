"""Fields that say more than Blender's own: files with a filtered browser, and numbers with units and an "auto"."""

import bpy

from ...keypose_addon.blender.takes.settings import ABOUT
from ..ops.fields import path_of
from ..state import footage

_KIND_OF_SETTING = {"map": "JSON", "pose_model": "MODEL", "detector_model": "MODEL"}


def draw_file(
    layout: bpy.types.UILayout, holder: bpy.types.PropertyGroup, name: str, kind: str, hint: str = ""
) -> bpy.types.UILayout:
    """Gives the row, for further buttons."""
    row = layout.row(align=True)
    row.prop(holder, name, text="", placeholder=hint)
    browse = row.operator("keypose.browse", text="", icon="FILEBROWSER")
    browse.field, browse.kind = path_of(holder, name), kind
    return row


def draw_setting(layout: bpy.types.UILayout, holder: bpy.types.PropertyGroup, name: str) -> None:
    """A setting, or a field of the same name and meaning."""
    about, value = ABOUT[name], getattr(holder, name)
    if about.is_path:
        draw_file(layout, holder, name, _KIND_OF_SETTING[name], about.label)
        return
    row = layout.row(align=True)
    # A switch or a number holds its own label, which a sidebar is too narrow to show beside it.
    row.use_property_split = isinstance(value, str)
    if about.zero and not value:
        button = row.operator("keypose.set_number", text=f"{about.label}: {about.zero}")
        facts = footage.preview and footage.preview.facts
        button.field, button.tip = path_of(holder, name), f"{about.help}. Click to give a value"
        button.value = max(facts.seconds if facts else 0, holder.start + 1) if name == "end" else about.usual
        return
    row.prop(holder, name, text=f"{about.label} ({about.unit})" if about.unit else about.label)
    if about.zero:
        button = row.operator("keypose.set_number", text="", icon="X")
        button.field, button.value, button.tip = path_of(holder, name), 0, f"Back to: {about.zero}"
