"""Writing a file whole: under a hidden name beside it, which takes its place at the end."""

import errno
import itertools
import os
import platform
import re
import shutil
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import KeyposeError

_PREFIX = ".keypose-"
# A draft's name holds its writer's machine and process. Exporters add endings of their own, such as Blender's @.
_DRAFT = re.compile(re.escape(_PREFIX) + r"[0-9a-f]{12}(?:-(?P<machine>[0-9a-f]{8})-(?P<process>\d{1,10}))?(\..*)?")
_PATIENCE_S, _RETRY_S = 2.0, 0.1  # a virus scanner or a sync program lets go of a file within this


def _machine() -> str:
    return f"{zlib.crc32(platform.node().encode(errors='replace')):08x}"


if sys.platform == "win32":
    import _winapi

    def _is_running(process: int) -> bool:
        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process)
        except OSError as error:
            return isinstance(error, PermissionError)
        try:
            return _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_TIMEOUT
        finally:
            _winapi.CloseHandle(handle)

else:

    def _is_running(process: int) -> bool:
        try:
            os.kill(process, 0)
        except (OSError, OverflowError) as error:
            return isinstance(error, PermissionError)
        return True


def _drafts_in(folder: Path) -> list[tuple[Path, re.Match[str]]]:
    with suppress(OSError):
        return [(file, name) for file in folder.glob(f"{_PREFIX}*") if (name := _DRAFT.fullmatch(file.name))]
    return []


def _remove(draft: Path) -> None:
    with suppress(OSError):
        shutil.rmtree(draft) if draft.is_dir() else draft.unlink()


def sweep_drafts(folder: Path, of_all_machines: bool = False) -> None:
    """Remove what writers left that were killed outright. Only on this machine can it be seen that they are gone."""
    for draft, name in _drafts_in(folder):
        if not _is_running(int(name["process"])) if name["machine"] == _machine() else of_all_machines:
            _remove(draft)


def put_in_place(draft: Path, path: Path) -> None:
    """Windows will not replace a file that a program has open. The draft is then kept under another name."""
    deadline = time.monotonic() + _PATIENCE_S
    while True:
        try:
            draft.replace(path)
            return
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY):
                raise
            if time.monotonic() > deadline:
                break
        time.sleep(_RETRY_S)
    names = (path.with_name(f"{path.stem} ({number}){path.suffix}") for number in itertools.count(2))
    spare = next(name for name in names if not name.exists())
    try:
        draft.rename(spare)
    except PermissionError:  # the draft is the one that is held
        shutil.copyfile(draft, spare)
    cause = f"it is open in another program, or read-only, so the result was saved as '{spare.name}'"
    raise KeyposeError(path, cause, "Close it there, and rename the new file")


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield a hidden path beside `path`, with its suffix, that replaces `path` only if the block succeeds.

    Whatever else is written under that name with another suffix is removed.
    """
    name = f"{_PREFIX}{os.urandom(6).hex()}-{_machine()}-{os.getpid()}"
    draft = path.with_name(name + path.suffix)
    try:
        if path.is_dir():
            raise KeyposeError(path, "this is a folder", "Name a file to write")
        path.parent.mkdir(parents=True, exist_ok=True)
        sweep_drafts(path.parent)
        # Libraries report an unwritable place badly or not at all, so find out here.
        draft.touch()
        draft.unlink()
        yield draft
        put_in_place(draft, path)
    except OSError as error:
        raise KeyposeError(
            path, f"it cannot be written ({error.strerror or error})", "Choose a folder you can write to, with room"
        ) from error
    finally:
        for left, _ in _drafts_in(path.parent):
            if left.name.startswith(name):
                _remove(left)
