"""What a panel shows while a background job runs."""

import bpy

from ..state import jobs


def draw_progress(layout: bpy.types.UILayout) -> None:
    if running := jobs.running:
        row = layout.row(align=True)
        share = running.job.pace.share if running.job else 0.0
        row.progress(factor=share, text=running.status or "Starting", translate=False)
        row.operator("keypose.cancel", text="", icon="X")


def draw_waiting(layout: bpy.types.UILayout) -> None:
    """In place of a button that starts work. Greyed out under the pointer, Blender would keep it grey afterwards."""
    layout.label(text="Working...", icon="TIME")
