"""What the commands print. Progress and warnings go to stderr, results to stdout."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ..progress import Progress

_REDRAW_S = 0.1  # on a terminal
_LOG_LINE_S = 5.0  # in a log, where a quick failure should leave only its own line


@contextmanager
def progress_line() -> Iterator[Progress]:
    """A progress callback: one line that is redrawn on a terminal, and a line now and then in a log."""
    terminal = sys.stderr.isatty()
    shown_at = time.monotonic()

    def show(stage: str, share: float) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at >= (_REDRAW_S if terminal else _LOG_LINE_S):
            shown_at = time.monotonic()
            line = f"{stage} {share:.0%}"
            print(f"{line:40}\r" if terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if terminal:
            print(f"{'':40}\r", end="", file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        print(f"keypose: warning: {warning}", file=sys.stderr)
