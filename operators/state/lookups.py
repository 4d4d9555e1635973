"""What drawing needs and only a worker can tell. It is asked for when first missed, and drawn once it has come."""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import bpy

from ...keypose_addon.errors import KeyposeError
from ..common import redraw
from . import jobs

if TYPE_CHECKING:
    from ...keypose_addon.workers.job import Job, Work

_TICK_S = 0.1  # between looks at the worker


class Lookup:
    """Keeps the last `most` answers. Where the work fails, the answer is None: a bake will say what is wrong."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._answers: dict[object, Any] = {}
        self._asked: tuple[Job, object, Callable[[Any], Any]] | None = None
        self._timer = lambda: self.poll()  # Blender knows a timer by identity, which a bound method lacks
        _all.append(self)

    @property
    def is_busy(self) -> bool:
        return self._asked is not None

    def remember(self, key: object, answer: Any) -> None:
        self._answers[key] = answer
        for old in list(self._answers)[: -self._most]:
            del self._answers[old]

    def get(self, key: object, question: "Callable[[], tuple[Work, Callable[[Any], Any]]]") -> Any:
        """`question` gives the work, and what makes an answer of its result."""
        if key not in self._answers and not self._asked and not jobs.is_busy():
            from ...keypose_addon.workers.job import Job

            self.remember(key, None)
            with suppress(KeyposeError):
                work, answer = question()
                self._asked, jobs.has_run = (Job(work), key, answer), True
                bpy.app.timers.register(self._timer, first_interval=_TICK_S)
        return self._answers.get(key)

    def poll(self) -> float | None:
        if self._asked is None:
            return None
        job, key, answer = self._asked
        job.poll()
        if not job.done:
            return _TICK_S
        self._asked = None
        with suppress(KeyposeError):
            if (result := job.result()) is not None:
                self.remember(key, answer(result))
        redraw()
        redraw("DOPESHEET_EDITOR")
        return None

    def forget(self) -> None:
        if self._asked:
            self._asked[0].cancel()
        if bpy.app.timers.is_registered(self._timer):
            bpy.app.timers.unregister(self._timer)
        self._asked = None
        self._answers.clear()


_all: list[Lookup] = []


@bpy.app.handlers.persistent
def forget(*_: Any) -> None:
    for lookup in _all:
        lookup.forget()


def register() -> None:
    bpy.app.handlers.load_pre.append(forget)


def unregister() -> None:
    bpy.app.handlers.load_pre.remove(forget)
    forget()
