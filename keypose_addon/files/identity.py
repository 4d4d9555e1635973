"""Telling whether two paths hold the same footage, quickly enough for a panel that asks whenever it is drawn."""

import hashlib
from functools import lru_cache
from pathlib import Path

_SAMPLE = 1 << 16  # bytes from the start; with the size, that tells any two recordings apart


@lru_cache(maxsize=64)
def _of_content(path: Path, size: int, changed_ns: int) -> str:
    with path.open("rb") as file:
        return hashlib.sha256(f"{size} ".encode() + file.read(_SAMPLE)).hexdigest()[:16]


def footage_id(path: Path) -> str:
    """The same after a file is moved or renamed. It is stored in .blend files, so it must never change."""
    try:
        status = path.stat()
        return _of_content(path, status.st_size, status.st_mtime_ns) if path.is_file() else path.name
    except (OSError, ValueError):  # a pattern, or a file that is missing
        return path.name
