"""What the commands print. Progress and warnings go to stderr, results to stdout."""

import io
import signal
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from ..progress import Progress

_REDRAW_S = 0.1  # on a terminal
_LOG_LINE_S = 5.0  # in a log, where a quick failure should leave only its own line


def print_any_name() -> None:
    """A pipe on Windows carries only a code page. A letter that it lacks is written as its number."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def interruptible() -> Iterator[None]:
    """A request to end is taken as Ctrl-C, so that drafts are removed. Blender would keep Ctrl-C to itself."""
    before = {}
    with suppress(ValueError):  # only the main thread may
        before = {each: signal.signal(each, signal.default_int_handler) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, signal.SIG_DFL if handler is None else handler)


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
