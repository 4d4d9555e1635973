"""Baking the last take again when a setting or a correction changes, and finding the trim at which it loops best."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import bpy

from ...keypose_addon.background import tasks
from ..common import in_window, redraw, start_bake, target_armature
from ..state import jobs, live_capture, takes
from ..state.properties import panel_settings, setting_listeners
from .background import BackgroundOperator

TRIM_MARGIN_S = 1e-3  # so that rounding loses neither end frame
_PAUSE_S = 0.4  # after the last change, so that dragging a slider bakes once
_BUSY_S = 0.05  # between looks at whether the last bake is over

_mark_left = ""  # of the take that Undo is leaving
_is_skipping = False


def _follows(context: bpy.types.Context) -> bool:
    state = context.scene.keypose
    return state.last.follows_settings and state.output == "CHARACTER" and not live_capture.current


def update_take(context: bpy.types.Context, pause_s: float = 0.0) -> None:
    """Bake the last take again, once the change that asks for it has its undo step."""
    _unschedule()
    if _follows(context) and not bpy.app.background:
        context.scene.keypose.last.is_waiting = True
        bpy.app.timers.register(_bake_again, first_interval=pause_s)


def _setting_changed(context: bpy.types.Context) -> None:
    if context.scene.keypose.auto_update:
        update_take(context, _PAUSE_S)


def _unschedule() -> None:
    if bpy.app.timers.is_registered(_bake_again):
        bpy.app.timers.unregister(_bake_again)


def _tell(context: bpy.types.Context, text: str) -> None:
    with suppress(RuntimeError):
        if not bpy.app.background:
            context.window_manager.popup_menu(
                lambda menu, _: menu.layout.label(text=text), title="Keypose", icon="ERROR"
            )


def _pause(context: bpy.types.Context, reason: str) -> None:
    state = context.scene.keypose
    is_news = state.auto_update or not state.last.paused
    state.last.was_updating |= state.auto_update
    state.auto_update = False
    state.last.paused = f"The take is no longer updated: {reason}. Bake makes a new take, and keeps this one."
    redraw()
    if is_news:
        _tell(context, state.last.paused)


def _bake_again() -> float | None:
    if jobs.is_busy():
        return _BUSY_S
    with in_window():
        context = bpy.context
        state, last = context.scene.keypose, context.scene.keypose.last
        last.is_waiting = False
        if not _follows(context):
            return None
        if reason := takes.why_not_replaceable(context.scene, target_armature(context)):
            _pause(context, reason)
            return None
        arguments = {}
        if (
            state.settings.parts
            and not last.is_layer
            and min(last.pressed_trim) >= 0
            and last.pressed_trim[:] != last.trim[:]
        ):
            # Start and End were meant for the patch, so the take gets its own back first.
            arguments = {"start": last.pressed_trim[0], "end": last.pressed_trim[1], "parts": ""}
        if failure := start_bake(filepath=last.source, replace=True, **arguments):
            _tell(context, failure)
            return None
        if jobs.running:
            jobs.running.is_update = True
        if arguments:
            last.is_waiting, last.pressed_trim = True, (-1, -1)
    return _BUSY_S if arguments else None


# A change and the bake that follows it are two undo steps, and the first has the new setting with the old keys.
# So Undo and Redo pass over it.


@bpy.app.handlers.persistent
def _before_undo(*_: Any) -> None:
    global _mark_left
    _unschedule()
    if jobs.running and jobs.running.is_update:
        jobs.running.cancelled = True
    _mark_left = bpy.context.scene.keypose.last.mark


@bpy.app.handlers.persistent
def _after_undo(*_: Any) -> None:
    last = bpy.context.scene.keypose.last
    if last.is_waiting and (_is_skipping or last.mark != _mark_left):
        bpy.app.timers.register(partial(_skip, bpy.ops.ed.undo))


@bpy.app.handlers.persistent
def _after_redo(*_: Any) -> None:
    if bpy.context.scene.keypose.last.is_waiting:
        bpy.app.timers.register(partial(_skip, bpy.ops.ed.redo))


def _skip(step: Any) -> None:
    global _is_skipping
    with in_window():
        if not step.poll():  # it was undone before its bake was over
            return update_take(bpy.context)
        _is_skipping = True
        try:
            step()
        finally:
            _is_skipping = False


_HANDLERS = {"undo_pre": _before_undo, "redo_pre": _before_undo, "undo_post": _after_undo, "redo_post": _after_redo}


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
        settings.start, settings.end, settings.loop = times[0] - TRIM_MARGIN_S, times[1] + TRIM_MARGIN_S, True
        self.report({"INFO"}, f"The take loops best from {times[0]:.2f} to {times[1]:.2f} s")
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_find_loop,)


def register() -> None:
    setting_listeners.append(_setting_changed)
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).append(handler)


def unregister() -> None:
    setting_listeners.remove(_setting_changed)
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).remove(handler)
    _unschedule()
