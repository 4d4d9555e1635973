"""A take's footage, small and with its skeleton drawn on, ready to show at any time of the video."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..progress import Progress
from ..workers.job import Job

if TYPE_CHECKING:
    from ..arrays import Array
    from ..take import Take

_LONG_SIDE = 640  # pixels
_MOST_PICTURES = 4000  # about 120 MB; a longer take is shown at a lower rate
_JPEG_QUALITY = 80


class Reel:
    """Decodes on a thread. Blender's own movie player goes by frame count, which drifts on phone footage."""

    def __init__(self, load: Callable[[Progress], "Take"], source_fps: float = 0.0) -> None:
        self._source_fps = source_fps
        self.take: Take | None = None
        self._times: Array | None = None
        self._pictures: list[Array] = []
        self.job = Job(lambda progress: self._fill(load(progress), progress))

    def _fill(self, take: "Take", progress: Progress) -> None:
        from ..capture.footage.decoder import cv2
        from ..review.overlay import footage_frames

        if take.capture is None or take.person is None:
            return
        capture = take.capture
        self._times = times = capture.times[:: -(-len(capture.times) // _MOST_PICTURES)]
        self.take = take
        height = round(_LONG_SIDE * capture.size[1] / max(capture.size))
        for picture in footage_frames(take.source, capture, [take.person], times.tolist(), height, self._source_fps):
            progress("Reading", len(self._pictures) / len(times))
            self._pictures.append(cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1])

    def index_at(self, time: float) -> int | None:
        """Which picture is nearest to this second of the video; None while it has not been read."""
        if self._times is None:
            return None
        index = int(abs(self._times - time).argmin())
        return index if index < len(self._pictures) else None

    def picture(self, index: int) -> "Array":
        """RGB, top row first."""
        from ..capture.footage.decoder import cv2

        picture = cv2.imdecode(self._pictures[index], cv2.IMREAD_COLOR)
        assert picture is not None
        return picture
