"""Baking the last take again when a setting changes, and finding the trim at which it loops best."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import bpy

from ...keypose_addon.background import tasks
from ..common import in_window, start_bake, target_armature
from ..state import jobs, live_capture, takes
from ..state.properties import panel_settings, setting_listeners
from .background import BackgroundOperator

_PAUSE_S = 0.4  # after the last change, so that dragging a slider bakes once


def _follows(context: bpy.types.Context) -> bool:
    state = context.scene.keypose
    return (
        state.auto_update and state.last.follows_settings and state.output == "CHARACTER" and not live_capture.current
    )


def _schedule(context: bpy.types.Context) -> None:
    _unschedule()
    if _follows(context) and not bpy.app.background:
        bpy.app.timers.register(_bake_again, first_interval=_PAUSE_S)


def _unschedule() -> None:
    if bpy.app.timers.is_registered(_bake_again):
        bpy.app.timers.unregister(_bake_again)


def _bake_again() -> float | None:
    if jobs.is_busy():
        return _PAUSE_S
    with in_window():
        context = bpy.context
        last, armature = context.scene.keypose.last, target_armature(context)
        if not (_follows(context) and armature and takes.replaceable_actions(context.scene, armature)):
            last.follows_settings = False
            return None
        if failure := start_bake(filepath=last.source, replace=True):
            with suppress(RuntimeError):
                context.window_manager.popup_menu(
                    lambda menu, _: menu.layout.label(text=failure), title="Keypose", icon="ERROR"
                )
    return None


class KEYPOSE_OT_find_loop(BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.find_loop"
    bl_label = "Trim to Best Loop"
    bl_description = "Set Start and End to where the last take's pose and speed repeat best, and turn the loop on"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Bake a take first")
        return bool(context.scene.keypose.last.source)

    def prepare(self, context: bpy.types.Context) -> Any:
        return partial(tasks.find_loop, Path(context.scene.keypose.last.source), panel_settings(context.scene))

    def finish(self, context: bpy.types.Context, times: list[float]) -> set[str]:
        settings = context.scene.keypose.settings
        margin = 1e-3  # seconds, so that rounding loses neither end frame
        settings.start, settings.end, settings.loop = times[0] - margin, times[1] + margin, True
        self.report({"INFO"}, f"The take loops best from {times[0]:.2f} to {times[1]:.2f} s")
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_find_loop,)


def register() -> None:
    setting_listeners.append(_schedule)


def unregister() -> None:
    setting_listeners.remove(_schedule)
    _unschedule()
