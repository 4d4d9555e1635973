"""From a video, a photo or an image sequence to its Capture, by the cache or by workers."""

import math
import os
from contextlib import ExitStack
from dataclasses import asdict, replace
from pathlib import Path

from ..errors import KeyposeError
from ..progress import Progress, silent, watcher
from ..settings import Settings
from ..workers.messages import Message
from ..workers.process import Worker
from .assemble import assemble, with_main_first
from .chunk import Chunk
from .data import Capture, frames_within, trimmed
from .footage.sources import source_files
from .glimpses import Glimpse
from .models import models_folder
from .request import MOST_WORKERS, Request, tracker_notices
from .storage import cache

_POLL_S = 0.05  # how soon a cancel takes effect
_MOST_DECODER_THREADS = 4  # more only hold more frames
_EAGER_WORKERS = 2  # started before the footage's length is known


def track_video(video: Path, settings: Settings, progress: Progress = silent) -> Capture:
    """What is seen between the settings' start and end. With a person chosen, everybody is there, by their numbers."""
    files, request = source_files(video), Request.of(settings)
    footage = cache.footage_key(files, request) if settings.cache else None
    capture = cache.recall(footage, request) if footage else None
    if capture is None:
        capture = _run_workers(video, request, settings.cores or usable_cores(), progress)
        if footage:
            cache.remember(footage, request, capture)
    frames = frames_within(capture.times, settings.start, settings.end)
    if frames.start >= frames.stop:
        raise _no_frames(video, settings.start, settings.end)
    capture = replace(trimmed(capture, frames), warnings=(*tracker_notices(settings), *capture.warnings))
    return capture if request.everybody else with_main_first(capture)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _no_frames(video: Path, start: float, end: float) -> KeyposeError:
    span = f"from {start:g} to {end:g} s" if end else f"from {start:g} s on"
    return KeyposeError(video, f"it has no frames {span}", "Choose a start and an end within it")


class _Reports:
    """What the workers have sent so far."""

    def __init__(self) -> None:
        self.chunks: dict[int, Chunk] = {}
        self.warnings: set[str] = set()
        self._shares: dict[int, float] = {}
        self._done: set[int] = set()
        self._expected = 1
        self._count = math.inf  # of chunks: known only once a worker meets the footage's end

    def take(self, message: Message) -> None:
        header = message.header
        if "glimpse" in header and (show := watcher.get()):
            return show(Glimpse.from_message(message))
        self._expected = max(self._expected, header.get("expected", 0))
        if "chunk" in header:
            self._shares[header["chunk"]] = header.get("share", 1.0)
        if message.arrays:
            self.chunks[header["chunk"]] = Chunk.from_message(message)
        if (number := header.get("done")) is not None:
            self._done.add(number)
            self.warnings.update(header["warnings"])
            if header["is_last"]:
                self._count = min(self._count, number + 1)
            else:  # footage may be longer than its header says
                self._expected = max(self._expected, number + 2)

    @property
    def chunk_count(self) -> float:
        return min(self._expected, self._count)

    @property
    def share(self) -> float:
        return min(sum(self._shares.values()) / self.chunk_count, 1.0)

    @property
    def complete(self) -> bool:
        return sum(number < self._count for number in self._done) >= self._count


def _run_workers(video: Path, request: Request, cores: int, progress: Progress) -> Capture:
    """Worker k of n tracks chunks k, k + n and so on."""
    count = min(cores, MOST_WORKERS)
    job: dict[str, object] = {"video": str(video), "models": str(models_folder(progress)), "request": asdict(request)}
    job |= {"workers": count, "threads": min(cores // count, _MOST_DECODER_THREADS), "watched": bool(watcher.get())}
    reports, workers = _Reports(), list[Worker]()
    with ExitStack() as stack:
        while not reports.complete:
            while len(workers) < min(count, max(reports.chunk_count, _EAGER_WORKERS)):
                worker = Worker("capture.tracking.footage", job | {"worker": len(workers)}, video)
                workers.append(stack.enter_context(worker))
            progress("Tracking", reports.share)
            busy = [worker for worker in workers if not worker.finished]
            for worker in busy:
                wait_s = _POLL_S / len(busy)
                while message := worker.poll(wait_s):
                    reports.take(message)
                    wait_s = 0.0
    if not reports.chunks:
        raise _no_frames(video, request.start, request.end)
    progress("Tracking", 1.0)
    capture = assemble([reports.chunks[number] for number in sorted(reports.chunks)])
    return replace(capture, warnings=tuple(sorted(reports.warnings)))
