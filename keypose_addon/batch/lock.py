"""One batch at a time in an output folder. The system lets go of the lock however the batch ends."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import KeyposeError
from .receipts import STATE_FOLDER


def _take(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


@contextmanager
def alone_in(folder: Path) -> Iterator[None]:
    try:
        (folder / STATE_FOLDER).mkdir(parents=True, exist_ok=True)
        file = (folder / STATE_FOLDER / "lock").open("ab")
    except OSError as error:
        cause = f"it cannot be written to as a folder ({error.strerror})"
        raise KeyposeError(folder, cause, "Choose a folder you can write to") from error
    with file:
        try:
            _take(file.fileno())
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):  # any other means that this storage has no locks
                raise KeyposeError(folder, "another batch is writing here", "Wait for it, or use another -o") from error
        yield
