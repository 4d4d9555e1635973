"""Captures kept by the footage's content and what was asked of it, so that a re-bake never tracks again."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

from ...errors import KeyposeError
from ...files import cache_folder, written_whole
from ..data import Capture
from ..footage.sources import frame_number
from ..request import Request
from .capture_file import read_capture, save_capture

TRACKING_REVISION = 15  # raise it when the trackers change what they give for the same footage
_MOST_BYTES = 2_000_000_000  # hours of footage; beyond it the captures unused for longest go


@lru_cache(maxsize=16384)
def _hash_of(path: Path, size: int, changed_ns: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _content_hash(path: Path) -> str:
    status = path.stat()
    return _hash_of(path.resolve(), status.st_size, status.st_mtime_ns)


def _short_hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:24]


def footage_key(files: Sequence[Path], request: Request) -> str:
    """The same for a copy under another name. A sequence's numbers count, since they set its times."""
    numbers = [frame_number(file) for file in files] if len(files) > 1 else []
    contents = [_content_hash(file) for file in (*files, *map(Path, request.onnx_models))]
    return _short_hash([TRACKING_REVISION, contents, numbers])


def _folder() -> Path:
    return cache_folder() / "captures"


def _entry(footage: str, request: Request) -> Path:
    """Beside each capture lies a .json file with the request that it was made for."""
    return _folder() / f"{footage}-{_short_hash(asdict(request))}.npz"


def recall(footage: str, request: Request) -> Capture | None:
    """The capture made for this request, or else a fuller one. A damaged one counts as none."""
    exact = _entry(footage, request)
    for path in sorted(_folder().glob(f"{footage}-*.npz"), key=lambda path: (path != exact, path)):
        with suppress(KeyposeError, OSError, ValueError, TypeError):
            if Request(**json.loads(path.with_suffix(".json").read_bytes())).covers(request):
                capture = read_capture(path)
                with suppress(OSError):
                    path.touch()
                return request.stripped(capture)
    return None


def remember(footage: str, request: Request, capture: Capture) -> None:
    """Cache the capture where that is possible: a full or read-only disk must not fail the bake."""
    path = _entry(footage, request)
    with suppress(KeyposeError, OSError):
        with written_whole(path.with_suffix(".json")) as draft:
            draft.write_text(json.dumps(asdict(request)), encoding="utf-8")
        save_capture(capture, path)
        total = 0
        for file in sorted(path.parent.glob("*.npz"), key=lambda file: -file.stat().st_mtime):
            total += file.stat().st_size
            if total > _MOST_BYTES and file != path:
                file.unlink()
                file.with_suffix(".json").unlink(missing_ok=True)
