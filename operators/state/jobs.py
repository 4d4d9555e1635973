"""The background job that is running, if any, and its clean stop when the file or the add-on goes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import bpy

from ..common import redraw

if TYPE_CHECKING:
    from ...keypose_addon.workers.job import Job


@dataclass
class Running:
    job: "Job | None"  # None where the result was known already
    timer: bpy.types.Timer
    status: str = ""
    cancelled: bool = False
    is_update: bool = False  # a bake that a change started, during which more may be changed


running: Running | None = None
has_run = False  # if not, the workers' modules, which need NumPy, were never loaded


def is_busy() -> bool:
    return running is not None


def begin(job: "Job | None", timer: bpy.types.Timer) -> Running:
    global running, has_run
    running, has_run = Running(job, timer), True
    return running


@bpy.app.handlers.persistent
def stop(*_: Any) -> None:
    global running
    if running is None:
        return
    stopped, running = running, None
    if stopped.job:
        stopped.job.cancel()
    manager = bpy.context.window_manager
    manager.event_timer_remove(stopped.timer)
    for window in manager.windows:
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set(None)
    redraw()


def register() -> None:
    bpy.app.handlers.load_pre.append(stop)


def unregister() -> None:
    stop()
    bpy.app.handlers.load_pre.remove(stop)
    if has_run:
        from ...keypose_addon.workers.job import close_spare_worker

        close_spare_worker()
