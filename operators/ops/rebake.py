"""Baking a take again when one of its settings or corrections changes, and finding the trim at which it loops best."""

from functools import partial
from typing import Any

import bpy

from ...keypose_addon.background import tasks
from ...keypose_addon.blender.takes.settings import unheard
from ...keypose_addon.blender.takes.stored import Stored, all_takes, is_baked
from ..common import absolute, in_window, start, tell
from ..state import jobs, live_capture
from ..state.changes import change_listeners, set_trim
from ..state.properties import current_take, panel_settings
from .background import BackgroundOperator

TRIM_MARGIN_S = 1e-3  # so that rounding loses neither end frame
_PAUSE_S = 0.4  # after the last change, so that dragging a slider bakes once
_BUSY_S = 0.05  # between looks at whether the last bake is over

_mark_left = ""  # of the bake that Undo is leaving
_is_skipping = False


def _waiting() -> list[Stored]:
    return [take for take in all_takes() if take.is_waiting and not take.id_data.library]


def update_take(take: Stored, pause_s: float = 0.0) -> None:
    """Bake it again, once the change that asks for that has its undo step."""
    take.is_outdated = is_baked(take)
    if is_baked(take) and not (take.is_pose or live_capture.current or bpy.app.background):
        take.is_waiting = True
        _schedule(pause_s)


def _setting_changed(take: Stored) -> None:
    if bpy.context.scene.keypose.auto_update:
        update_take(take, _PAUSE_S)


def _schedule(pause_s: float) -> None:
    _unschedule()
    bpy.app.timers.register(_bake_again, first_interval=pause_s)


def _unschedule() -> None:
    if bpy.app.timers.is_registered(_bake_again):
        bpy.app.timers.unregister(_bake_again)


def _bake_again() -> float | None:
    """The take that was changed, even if another has been selected since."""
    if jobs.is_busy():
        return _BUSY_S
    with in_window():
        if not (waiting := _waiting()):
            return None
        waiting[0].is_waiting = False
        if failure := start(bpy.ops.keypose.bake_takes, armature=waiting[0].id_data.name, uid=waiting[0].uid):
            tell(failure)
        elif jobs.running:
            jobs.running.is_update = True
    return _BUSY_S if len(waiting) > 1 else None


# A change and the bake that follows it are two undo steps, and the first has the new setting with the old keys.
# So Undo and Redo pass over it.


@bpy.app.handlers.persistent
def _before_undo(*_: Any) -> None:
    global _mark_left
    _unschedule()
    if jobs.running and jobs.running.is_update:
        jobs.running.cancelled = True
    _mark_left = bpy.context.scene.keypose.bake_mark


@bpy.app.handlers.persistent
def _after_undo(*_: Any) -> None:
    if _waiting() and (_is_skipping or bpy.context.scene.keypose.bake_mark != _mark_left):
        bpy.app.timers.register(partial(_skip, bpy.ops.ed.undo))
    elif _waiting():  # only what came after a change was undone
        _schedule(_PAUSE_S)


@bpy.app.handlers.persistent
def _after_redo(*_: Any) -> None:
    if _waiting():
        bpy.app.timers.register(partial(_skip, bpy.ops.ed.redo))


def _skip(step: Any) -> None:
    global _is_skipping
    with in_window():
        if not step.poll():  # it was undone before its bake was over
            return _schedule(0.0)
        _is_skipping = True
        try:
            step()
        finally:
            _is_skipping = False


_HANDLERS = {"undo_pre": _before_undo, "redo_pre": _before_undo, "undo_post": _after_undo, "redo_post": _after_redo}


class KEYPOSE_OT_find_loop(BackgroundOperator, bpy.types.Operator):
    bl_idname = "keypose.find_loop"
    bl_label = "Trim to Best Loop"
    bl_description = "Set Start and End to where the take's pose and speed repeat best, and turn the loop on"
    bl_options = {"UNDO"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        cls.poll_message_set("Choose a video first")
        return bool(current_take().video)

    def prepare(self, context: bpy.types.Context) -> Any:
        video, settings = absolute(current_take().video), panel_settings(context.scene)
        return partial(tasks.after_tracking_all, video, settings, partial(tasks.find_loop, video, settings))

    def finish(self, context: bpy.types.Context, times: list[float]) -> set[str]:
        set_trim(take := current_take(), times[0] - TRIM_MARGIN_S, times[1] + TRIM_MARGIN_S)
        with unheard():
            take.settings.loop = True
        update_take(take)
        self.report({"INFO"}, f"The take loops best from {times[0]:.2f} to {times[1]:.2f} s")
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_find_loop,)


def register() -> None:
    change_listeners.append(_setting_changed)
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).append(handler)


def unregister() -> None:
    change_listeners.remove(_setting_changed)
    for event, handler in _HANDLERS.items():
        getattr(bpy.app.handlers, event).remove(handler)
    _unschedule()
