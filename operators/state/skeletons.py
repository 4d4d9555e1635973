"""The skeletons of the last few takes, so that Undo shows its own. Those of a reopened file are solved again."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy

from ...keypose_addon.background import take_cache, tasks
from ...keypose_addon.errors import KeyposeError
from ..common import redraw
from . import corrections, footage, jobs
from .properties import panel_settings
from .views import read_views

if TYPE_CHECKING:
    from ...keypose_addon.review.skeletons import Skeletons
    from ...keypose_addon.take import Take
    from ...keypose_addon.workers.job import Job

_MOST_TAKES = 8
_TICK_S = 0.1  # between looks at the worker

_by_mark: "dict[str, Skeletons | None]" = {}  # None where there are none to be had
_solving: "tuple[Job, str, object, Any] | None" = None  # with the take's mark, cache key and corrections


def remember(mark: str, take: "Take") -> None:
    from ...keypose_addon.review.skeletons import Skeletons

    _by_mark[mark] = Skeletons.of(take)
    for old in list(_by_mark)[:-_MOST_TAKES]:
        del _by_mark[old]


def of(scene: bpy.types.Scene) -> "Skeletons | None":
    """Of the last take, if its video is on show."""
    if not footage.is_baked(scene):
        return None
    mark = scene.keypose.last.mark
    if mark not in _by_mark and not _solving and not jobs.is_busy():
        _by_mark[mark] = None
        with suppress(KeyposeError):  # a bake will say what is wrong
            _solve_again(scene)
    return _by_mark.get(mark)


def is_solving() -> bool:
    return _solving is not None


def _solve_again(scene: bpy.types.Scene) -> None:
    from ...keypose_addon.workers.job import Job

    global _solving
    source, settings, views = Path(scene.keypose.last.source), panel_settings(scene), read_views(scene.keypose.views)
    told, key = corrections.present(scene), take_cache.key_of(source, settings, views)
    job = Job(partial(tasks.solve_if_tracked, source, settings, views=views, corrections=told))
    _solving, jobs.has_run = (job, scene.keypose.last.mark, key, told), True
    bpy.app.timers.register(_poll, first_interval=_TICK_S)


def _poll() -> float | None:
    global _solving
    if _solving is None:
        return None
    job, mark, key, told = _solving
    job.poll()
    if not job.done:
        return _TICK_S
    _solving = None
    with suppress(KeyposeError):
        if take := job.result():
            take_cache.remember(key, take, told)
            remember(mark, take)
    redraw()
    redraw("DOPESHEET_EDITOR")
    return None


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    global _solving
    if _solving:
        _solving[0].cancel()
    if bpy.app.timers.is_registered(_poll):
        bpy.app.timers.unregister(_poll)
    _solving = None
    _by_mark.clear()


def register() -> None:
    bpy.app.handlers.load_pre.append(_forget)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(_forget)
    _forget()
