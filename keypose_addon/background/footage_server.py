"""The worker process of `footage_preview.FootagePreview`: it decodes whichever second of a video it is asked for."""

import json
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from ..capture.footage.video import Video
from ..capture.glimpses import small_jpeg
from ..workers.child import connected, outcome_reported
from ..workers.messages import Message

_LONG_SIDE = 1280  # pixels: enough to place a wrist on a performer who fills a third of the picture
_INSTANT_S = 2e-6  # before the next second, whose first frame is not this one's


@lru_cache(maxsize=1)
def _opened(path: str, fps: float) -> Video:
    return Video(Path(path), fps)


def _pictures(video: Video, second: int) -> Iterator[Message]:
    for time, picture in video.frames(second, second + 1 - _INSTANT_S):
        facts = [video.stated_duration, video.stated_fps, picture.shape[1::-1]]
        yield Message({"time": time, "facts": facts}, {"jpeg": small_jpeg(picture, _LONG_SIDE)})
    yield Message({"is_last": not video.reaches(second + 1)})


def serve_seconds() -> None:
    with connected() as outbox:
        for request in map(json.loads, sys.stdin.buffer):
            with outcome_reported(outbox):
                for message in _pictures(_opened(request["video"], request["fps"]), request["second"]):
                    outbox.put(message)


if __name__ == "__main__":
    serve_seconds()
