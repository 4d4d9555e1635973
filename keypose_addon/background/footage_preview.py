"""A take's footage, small and with its skeleton drawn on, ready to show at any time of the video."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..progress import Cancelled, Progress
from ..settings import Settings
from ..workers.job import Job, Work

if TYPE_CHECKING:
    from ..take import Take

_LONG_SIDE = 640  # pixels
_MOST_PICTURES = 4000  # about 120 MB; a longer take is shown at a lower rate
_JPEG_QUALITY = 80


def _pictures_of_take(take: "Take", source_fps: float, progress: Progress) -> Iterator[Array]:
    """First the times of all the pictures, then each as a JPEG."""
    from ..files.ffmpeg import cv2
    from ..review.overlay import footage_frames

    if take.capture is None or take.person is None:
        return
    capture = take.capture
    yield (times := capture.times[:: -(-len(capture.times) // _MOST_PICTURES)])
    height = round(_LONG_SIDE * capture.size[1] / max(capture.size))
    for picture in footage_frames(take.source, capture, [take.person], times.tolist(), height, source_fps):
        yield cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1]


def _pictures_if_tracked(source: Path, settings: Settings, progress: Progress) -> Iterator[Array]:
    """Only a bake may start the tracker, so this gives up if nothing is cached."""
    from ..pipeline import load_take

    def unless_tracking(stage: str, share: float) -> None:
        if stage == "Tracking" and share < 1:
            raise Cancelled

    try:
        take = load_take(source, replace(settings, solver="direct", cache=True), unless_tracking)
    except Cancelled:
        return
    yield from _pictures_of_take(take, settings.source_fps, progress)


class FootagePreview:
    """Decoded by a worker. Blender's own movie player goes by frame count, which drifts on phone footage."""

    def __init__(self, work: Work) -> None:
        self.job = Job(work, alone=True)

    @classmethod
    def of_take(cls, take: "Take", source_fps: float = 0.0) -> "FootagePreview":
        return cls(partial(_pictures_of_take, take, source_fps))

    @classmethod
    def of_source(cls, source: Path, settings: Settings) -> "FootagePreview":
        """For a reopened file, whose take is no longer in memory."""
        return cls(partial(_pictures_if_tracked, source, settings))

    @property
    def has_nothing(self) -> bool:
        return self.job.done and not self.job.values

    def index_at(self, time: float) -> int | None:
        """Which picture is nearest to this second of the video; None while it has not come."""
        if not (values := self.job.values):
            return None
        index = int(np.abs(values[0] - time).argmin())
        return index if index + 1 < len(values) else None

    def picture(self, index: int) -> Array:
        """RGB, top row first."""
        from ..files.ffmpeg import cv2

        picture = cv2.imdecode(self.job.values[index + 1], cv2.IMREAD_COLOR)
        assert picture is not None
        return picture
