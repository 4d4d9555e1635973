"""The worker that tracks a video file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..data import Capture, Person
from ..messages import Message
from ..store import to_arrays
from ..video import Video
from ..worker import serve
from .body import BodyTracker
from .detail import DetailTracker


def track_file(job: dict[str, Any]) -> Iterator[Message]:
    video, models = Video(Path(job["video"])), Path(job["models"])
    bodies, details = BodyTracker(models), DetailTracker(models, job["hands"], job["face"])
    start, end = job["start"], job["end"]
    span = max(min(end or np.inf, video.stated_duration) - start, 1 / video.fps)
    for time, picture in video.frames(start, end):
        body = bodies.track(picture)
        person = Person(body, *details.track(picture, body))
        frame = Capture(np.array([time]), (picture.shape[1], picture.shape[0]), (person,))
        yield Message({"share": min((time - start) / span, 1.0)}, to_arrays(frame))


if __name__ == "__main__":
    serve(track_file)
