"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called often with a stage's name and its finished share, 0 to 1. Raising from it cancels the work."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""


def silent(stage: str, share: float) -> None:
    """The default: report nothing."""
