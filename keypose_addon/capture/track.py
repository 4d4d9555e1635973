"""From a video file to its Capture, by the cache or by a worker."""

from pathlib import Path
from typing import Any

from ..errors import KeyposeError
from ..files import require_file
from ..progress import Progress, silent
from ..settings import Settings
from . import cache
from .data import Capture, join_captures
from .models import models_folder
from .process import Worker
from .store import from_arrays

_POLL_S = 0.1  # how soon a cancel takes effect


def _run_worker(video: Path, tracking: dict[str, Any], progress: Progress) -> Capture:
    job = tracking | {"video": str(video), "models": str(models_folder(progress))}
    pieces, share = [], 0.0
    with Worker("capture.tracking.footage", job, video) as worker:
        while not worker.finished:
            progress("Tracking", share)
            if message := worker.poll(_POLL_S):
                pieces.append(from_arrays(message.arrays))
                share = message.header["share"]
    if not pieces:
        raise KeyposeError(video, f"it has no frames from {tracking['start']:g} s on", "Choose an earlier start")
    progress("Tracking", 1.0)
    return join_captures(pieces)


def track_video(video: Path, settings: Settings, progress: Progress = silent) -> Capture:
    require_file(video)
    tracking = {"start": settings.start, "end": settings.end, "hands": settings.hands, "face": settings.face}
    if not settings.cache:
        return _run_worker(video, tracking, progress)
    path = cache.cache_path(video, tracking)
    if (capture := cache.recall(path)) is None:
        capture = _run_worker(video, tracking, progress)
        cache.remember(capture, path)
    return capture
