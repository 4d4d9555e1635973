"""Captures kept by the footage's content and the tracking settings, so that a re-bake never tracks again."""

import hashlib
import json
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..errors import KeyposeError
from ..files import cache_folder
from .data import Capture
from .store import read_capture, save_capture

TRACKING_REVISION = 2  # raise it when the trackers change what they give for the same footage
_MOST_BYTES = 2_000_000_000  # hours of footage; beyond it the captures unused for longest go


@lru_cache(maxsize=64)
def _content_hash(path: Path, size: int, changed_ns: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def cache_path(footage: Path, tracking: dict[str, Any]) -> Path:
    status = footage.stat()
    content = _content_hash(footage.resolve(), status.st_size, status.st_mtime_ns)
    key = json.dumps([content, TRACKING_REVISION, tracking], sort_keys=True)
    return cache_folder() / "captures" / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def recall(path: Path) -> Capture | None:
    """The cached capture; a damaged one counts as none."""
    try:
        capture = read_capture(path)
    except KeyposeError:
        return None
    with suppress(OSError):
        path.touch()
    return capture


def remember(capture: Capture, path: Path) -> None:
    """Cache the capture where that is possible: a full or read-only disk must not fail the bake."""
    with suppress(KeyposeError, OSError):
        save_capture(capture, path)
        total = 0
        for file in sorted(path.parent.glob("*.npz"), key=lambda file: -file.stat().st_mtime):
            total += file.stat().st_size
            if total > _MOST_BYTES and file != path:
                file.unlink()
