"""Operators that work in the background: progress, Esc, and a clean stop when the file or the add-on goes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy

from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.progress import Progress, silent
from ...keypose_addon.workers.job import Job
from ..common import redraw, reports_errors

_TICK_S = 0.1  # often enough for a progress bar
_SHUTDOWN_S = 2.0  # how long disabling the add-on waits for the worker to be ended
_KEYING_MODES = ("OBJECT", "POSE")  # other modes keep an undo history of their own, which would miss a bake


@dataclass
class _Running:
    job: Job
    timer: bpy.types.Timer
    status: str = ""


_running: _Running | None = None


def is_busy() -> bool:
    return _running is not None


def cancel() -> None:
    if _running:
        _running.job.cancel()


@bpy.app.handlers.persistent
def _stop(*_: Any, wait_s: float = 0.0) -> None:
    global _running
    if _running is None:
        return
    running, _running = _running, None
    running.job.cancel(wait_s)
    manager = bpy.context.window_manager
    manager.event_timer_remove(running.timer)
    for window in manager.windows:
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set(None)
    redraw()


class BackgroundOperator:
    """Mixin: the work runs at once from a script, and on a thread from the interface."""

    def prepare(self, context: bpy.types.Context) -> Callable[[Progress], Any]:
        """Refuse what is bound to fail before any time is spent, and return the work, which must not touch bpy."""
        raise NotImplementedError

    def finish(self, context: bpy.types.Context, result: Any) -> set[str]:
        """Use the work's result, on the main thread."""
        raise NotImplementedError

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        return self.finish(context, self.prepare(context)(silent))

    @reports_errors
    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        global _running
        if _running:
            raise KeyposeError("Keypose", "it is still at work", "Wait for it, or press Esc to cancel")
        manager = context.window_manager
        self._job = Job(self.prepare(context))
        _running = _Running(self._job, manager.event_timer_add(_TICK_S, window=context.window))
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    @reports_errors
    def modal(self: Any, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        job = self._job
        if _running is None or _running.job is not job:
            return {"CANCELLED", "PASS_THROUGH"}
        if job.cancelled or (event.type == "ESC" and event.value == "PRESS"):
            _stop()
            self.report({"INFO"}, "Cancelled: nothing was changed")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        if job.done and context.mode in _KEYING_MODES:
            _stop()
            return self.finish(context, job.result())
        status = "Go to Object or Pose Mode to finish" if job.done else job.status
        if status != _running.status:
            _running.status = status
            context.workspace.status_text_set(f"Keypose: {status}. Esc cancels")
            redraw(region_type="UI")
        return {"PASS_THROUGH"}

    def cancel(self: Any, context: bpy.types.Context) -> None:
        """Blender calls this when the window closes."""
        if _running and _running.job is self._job:
            _stop()


def draw_progress(layout: bpy.types.UILayout) -> None:
    if _running:
        row = layout.row(align=True)
        row.progress(factor=_running.job.share, text=_running.status or _running.job.status, translate=False)
        row.operator(KEYPOSE_OT_cancel.bl_idname, text="", icon="X")


def draw_waiting(layout: bpy.types.UILayout) -> None:
    """In place of a button that starts work. Greyed out under the pointer, Blender would keep it grey afterwards."""
    layout.label(text="Working...", icon="TIME")


class KEYPOSE_OT_cancel(bpy.types.Operator):
    bl_idname = "keypose.cancel"
    bl_label = "Cancel"
    bl_description = "Stop, and leave everything as it was (Esc)"
    bl_options = {"INTERNAL"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        cancel()
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_cancel,)


def register() -> None:
    bpy.app.handlers.load_pre.append(_stop)


def unregister() -> None:
    _stop(wait_s=_SHUTDOWN_S)
    bpy.app.handlers.load_pre.remove(_stop)
