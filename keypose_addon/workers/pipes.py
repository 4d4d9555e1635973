"""Reading a pipe with a time limit, and with no thread to do the waiting."""

import os
import sys
import time
from contextlib import suppress

_CAPACITY = 1 << 20  # bytes: the most that Linux grants a pipe by default, and more than a live frame
_NAP_S = 0.001  # between looks at a pipe on Windows, which cannot wait for one

if sys.platform == "win32":
    import _winapi
    import msvcrt

    def _is_readable(pipe: int, wait_s: float) -> bool:
        deadline = time.perf_counter() + wait_s
        while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe))[0]:
            if time.perf_counter() >= deadline:
                return False
            time.sleep(_NAP_S)
        return True

else:
    import selectors

    def _is_readable(pipe: int, wait_s: float) -> bool:
        with selectors.DefaultSelector() as selector:  # plain select() fails once a process has 1024 files open
            selector.register(pipe, selectors.EVENT_READ)
            return bool(selector.select(wait_s))


def read_waiting(pipe: int, wait_s: float) -> bytes | None:
    """What is in the pipe, once there is anything. None if nothing comes in time, and empty at its end."""
    try:
        return os.read(pipe, _CAPACITY) if _is_readable(pipe, wait_s) else None
    except BrokenPipeError:  # how Windows tells of the end
        return b""


def widen(pipe: int) -> None:
    """Where the system allows, let a large message cross in one piece, without its reader waiting for the writer."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _CAPACITY)
