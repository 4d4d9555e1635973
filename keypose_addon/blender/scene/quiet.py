"""Keeping the chatter of Blender's importers and exporters out of the command line's output."""

import ctypes
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    with suppress(OSError, AttributeError):  # Blender prints through C's own buffers
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)


@contextmanager
def quiet() -> Iterator[None]:
    """Discard whatever Python or Blender prints within the block."""
    _flush()
    saved = {}
    for descriptor in (1, 2):
        with suppress(OSError):  # a windowed program may have neither
            saved[descriptor] = os.dup(descriptor)
    # The glTF add-on's logger holds on to the stream it first sees, so it must not log to one that is closed later.
    muted = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    with Path(os.devnull).open("w", encoding="utf-8") as nowhere, redirect_stdout(nowhere), redirect_stderr(nowhere):
        try:
            for descriptor in saved:
                os.dup2(nowhere.fileno(), descriptor)
            yield
        finally:
            _flush()
            logging.disable(muted)
            for descriptor, original in saved.items():
                os.dup2(original, descriptor)
                os.close(original)


def reason(error: Exception) -> str:
    """The gist of an operator's failure, whose message may hold a whole traceback."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip() and not line.startswith("Location:")]
    return (lines[-1] if lines else type(error).__name__).removeprefix("Error: ")[:160].rstrip(".")
