"""Operators whose work a worker process does, while a timer shows its progress and Esc cancels it."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import bpy

from ... import keypose_addon
from ...keypose_addon.errors import KeyposeError
from ...keypose_addon.progress import silent
from ..common import redraw, reports_errors
from ..state import editor, jobs

if TYPE_CHECKING:
    from ...keypose_addon.workers.job import Work

_TICK_S = 0.05  # a correction waits for the next tick
_KEYING_MODES = ("OBJECT", "POSE")  # other modes keep an undo history of their own, which would miss a bake
SCIPY_IN_STEPS = ("scipy.linalg", "scipy.sparse", "scipy.special", "scipy.spatial", "scipy.ndimage")


@dataclass(frozen=True)
class Known:
    """In place of work whose result is at hand."""

    result: Any


class BackgroundOperator:
    """Mixin: the work runs at once from a script, and in a worker from the interface."""

    # What `finish` imports; a leading dot means the library. Loading it all at once would freeze the window for
    # seconds, so it is loaded a module a tick while the worker is busy.
    preloads: tuple[str, ...] = ()

    def prepare(self, context: bpy.types.Context) -> "Work | Known":
        """Refuse what is bound to fail before any time is spent, and return the work."""
        raise NotImplementedError

    def finish(self, context: bpy.types.Context, result: Any) -> set[str]:
        """Use the work's result. Only this may change the scene."""
        raise NotImplementedError

    @reports_errors
    def execute(self, context: bpy.types.Context) -> set[str]:
        work = self.prepare(context)
        return self.finish(context, work.result if isinstance(work, Known) else work(silent))

    @reports_errors
    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        from ...keypose_addon.workers.job import Job

        if jobs.is_busy():
            raise KeyposeError("Keypose", "it is still at work", "Wait for it, or press Esc to cancel")
        manager, work = context.window_manager, self.prepare(context)
        self._work, self._to_load, self._glimpse = work, list(self.preloads), None
        job = None if isinstance(work, Known) else Job(work)
        self._running = jobs.begin(job, manager.event_timer_add(_TICK_S, window=context.window))
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    @reports_errors
    def modal(self: Any, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        running = jobs.running
        if running is None or running is not self._running:
            return {"CANCELLED", "PASS_THROUGH"}
        # In the editor, Esc straight after a drag is meant to close that, and not to lose the correction's keys.
        escapes = event.type == "ESC" and event.value == "PRESS" and not (running.is_update and editor.current)
        if running.cancelled or escapes:
            jobs.stop()
            self.report({"INFO"}, "Cancelled: nothing was changed")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        try:
            return self._tick(context)
        except BaseException:  # Blender drops the operator, which must not leave the panel busy
            jobs.stop()
            raise

    def _tick(self: Any, context: bpy.types.Context) -> set[str]:
        running, job = self._running, self._running.job
        if job:
            job.poll()
        if job and not job.done:
            status = job.pace.status
            if job.glimpse is not self._glimpse:
                self._glimpse = job.glimpse
                redraw(region_type="WINDOW")
            if self._to_load:
                import_module(self._to_load.pop(0), keypose_addon.__name__)
        elif context.mode in _KEYING_MODES:
            jobs.stop()
            return self.finish(context, job.result() if job else self._work.result)
        else:
            status = "Go to Object or Pose Mode to finish"
        if status != running.status:
            running.status = status
            context.workspace.status_text_set(f"Keypose: {status}. Esc cancels")
            redraw(region_type="UI")
        return {"PASS_THROUGH"}

    def cancel(self: Any, context: bpy.types.Context) -> None:
        """Blender calls this when the window closes."""
        if jobs.running is self._running:
            jobs.stop()


class KEYPOSE_OT_cancel(bpy.types.Operator):
    bl_idname = "keypose.cancel"
    bl_label = "Cancel"
    bl_description = "Stop, and leave everything as it was (Esc)"
    bl_options = {"INTERNAL"}

    def execute(self, context: bpy.types.Context) -> set[str]:
        if jobs.running:
            jobs.running.cancelled = True
        return {"FINISHED"}


CLASSES = (KEYPOSE_OT_cancel,)
