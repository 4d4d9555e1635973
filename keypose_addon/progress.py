"""How long work reports on itself."""

from collections.abc import Callable
from contextvars import ContextVar

Progress = Callable[[str, float], None]
"""Called often with a stage's name and its finished share, 0 to 1. Raising from it cancels the work."""

watcher: ContextVar[Callable[[object], None] | None] = ContextVar("watcher", default=None)
"""Where somebody looks on, it is given a glimpse of the work now and then."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""


def silent(stage: str, share: float) -> None:
    """The default: report nothing."""


def part_of(progress: Progress, number: int, count: int) -> Progress:
    """For one of `count` equal pieces of work, counted from 0."""
    return lambda stage, share: progress(stage, (number + share) / count)
