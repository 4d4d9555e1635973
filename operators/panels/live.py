"""The sub-panel for live capture."""

import time
from functools import lru_cache

import bpy

from ..common import SidebarPanel, paragraph, target_armature
from ..state import jobs, live_capture
from .fields import draw_file
from .progress import draw_waiting

_LISTED_S = 5  # for which the list of cameras is taken to hold, since the panel is drawn many times a second


def _cameras() -> dict[int, str]:
    return _cameras_in(int(time.monotonic() / _LISTED_S))


@lru_cache(maxsize=1)
def _cameras_in(period: int) -> dict[int, str]:
    from ...keypose_addon.capture.footage.camera_names import camera_names

    return camera_names()


class KEYPOSE_MT_cameras(bpy.types.Menu):
    bl_label = "Camera"

    def draw(self, context: bpy.types.Context) -> None:
        for number, name in _cameras().items():
            self.layout.operator("keypose.choose_camera", text=name, translate=False).number = number


class KEYPOSE_PT_live(SidebarPanel, bpy.types.Panel):
    bl_label = "Live Camera"

    def draw(self, context: bpy.types.Context) -> None:
        layout, state = self.layout, context.scene.keypose
        _draw_buttons(layout, context)
        source = layout.column()
        source.enabled = live_capture.current is None
        source.row().prop(state, "live_source", expand=True)
        if state.live_source == "CAMERA" and (names := _cameras()):
            text = names.get(state.camera, f"Camera {state.camera} (not found)")
            source.menu(KEYPOSE_MT_cameras.__name__, text=text, icon="VIEW_CAMERA", translate=False)
        elif state.live_source == "CAMERA":
            source.prop(state, "camera")
        else:
            draw_file(source, state, "live_video", "VIDEO", "The sample video")
        source.prop(context.window_manager, "keypose_streams")
        if context.window_manager.keypose_streams:
            source.prop(context.scene.keypose_stream, "address", text="")
            source.prop(context.scene.keypose_stream, "face", text="")
        layout.prop(state, "countdown", text="Countdown (s)")


def _draw_buttons(layout: bpy.types.UILayout, context: bpy.types.Context) -> None:
    live = live_capture.current
    row = layout.row(align=True)
    row.scale_y = 1.4
    if live is None and (live_capture.timer or jobs.is_busy()):
        draw_waiting(row)
    elif live is None:
        row.enabled = target_armature(context) is not None
        row.operator("keypose.live", icon="VIEW_CAMERA")
        if not row.enabled:
            paragraph(layout, context, "Add or select a character first.", "INFO")
    elif live.session.record_from is None:
        row.operator("keypose.live_record", icon="REC")
        row.operator("keypose.live_stop", icon="SNAP_FACE")
    else:
        row.alert = True
        row.operator("keypose.live_stop", text="Stop and Bake", icon="SNAP_FACE")


CLASSES = (KEYPOSE_MT_cameras, KEYPOSE_PT_live)
