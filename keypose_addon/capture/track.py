"""From a video, a photo or an image sequence to its Capture, by the cache or by workers."""

import os
from contextlib import ExitStack
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ..errors import KeyposeError
from ..progress import Progress, silent
from ..settings import Settings
from . import cache
from .assemble import assemble, with_main_first
from .chunk import Chunk
from .data import Capture, select_frames
from .models import models_folder
from .process import Worker
from .request import Request
from .sources import source_files

_POLL_S = 0.05  # how soon a cancel takes effect
_MOST_WORKERS = 8  # each takes about half a gigabyte, and all decode the same file
_EAGER_WORKERS = 2  # started before the footage's length is known


def track_video(video: Path, settings: Settings, progress: Progress = silent) -> Capture:
    """What is seen between the settings' start and end. With a person chosen, everybody is there, by their numbers."""
    files, request = source_files(video), Request.of(settings)
    footage = cache.footage_key(files) if settings.cache else None
    capture = cache.recall(footage, request) if footage else None
    if capture is None:
        capture = assemble(_run_workers(video, request, settings.cores or usable_cores(), progress))
        if footage:
            cache.remember(footage, request, capture)
    capture = _trimmed(video, capture, settings)
    return capture if request.everybody else with_main_first(capture)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _no_frames(video: Path, start: float, end: float) -> KeyposeError:
    span = f"from {start:g} to {end:g} s" if end else f"from {start:g} s on"
    return KeyposeError(video, f"it has no frames {span}", "Choose a start and an end within it")


def _trimmed(video: Path, capture: Capture, settings: Settings) -> Capture:
    times = capture.times
    frames = slice(np.searchsorted(times, settings.start), np.searchsorted(times, settings.end or np.inf, "right"))
    if not len(times := times[frames]):
        raise _no_frames(video, settings.start, settings.end)
    capture = select_frames(capture, frames)
    drift = None if capture.drift is None else capture.drift - capture.drift[0]
    return replace(capture, drift=drift, cuts=tuple(cut for cut in capture.cuts if times[0] < cut <= times[-1]))


def _run_workers(video: Path, request: Request, cores: int, progress: Progress) -> list[Chunk]:
    """Worker k of n tracks chunks k, k + n and so on."""
    count = min(cores, _MOST_WORKERS)
    job = {"video": str(video), "models": str(models_folder(progress)), "request": asdict(request), "workers": count}
    chunks: dict[int, Chunk] = {}
    shares: dict[int, float] = {}
    warnings: list[str] = []
    expected, wanted = 1, _EAGER_WORKERS
    workers: list[Worker] = []
    with ExitStack() as stack:
        while True:
            while len(workers) < min(count, max(expected, wanted)):
                own = {"worker": len(workers), "threads": max(cores // count, 1)}
                workers.append(stack.enter_context(Worker("capture.tracking.footage", job | own, video)))
            if not (busy := [worker for worker in workers if not worker.finished]):
                break
            progress("Tracking", min(sum(shares.values()) / expected, 1.0))
            for worker in busy:
                wait_s = _POLL_S / len(busy)
                while not worker.finished and (message := worker.poll(wait_s)):
                    header, wait_s = message.header, 0.0
                    expected = header.get("expected", expected)
                    # Footage may be longer than its header says.
                    wanted = max(wanted, header.get("goes_on_to", 0) + 1)
                    warnings += header.get("warnings", [])
                    if "chunk" in header:
                        shares[header["chunk"]] = header.get("share", 1.0)
                    if message.arrays:
                        chunks[header["chunk"]] = Chunk.from_message(message)
    if not chunks:
        raise _no_frames(video, request.start, request.end)
    progress("Tracking", 1.0)
    first, *rest = (chunks[number] for number in sorted(chunks))
    return [replace(first, capture=replace(first.capture, warnings=tuple(sorted(set(warnings))))), *rest]
