"""The worker that tracks its share of a video's chunks."""

from collections import deque
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from ...workers.child import serve
from ...workers.messages import Message
from ..assemble import CUT_CHANGE, CUT_CONTRAST
from ..chunk import Chunk
from ..data import Capture
from ..footage.lens import stated_fov
from ..footage.video import Video
from ..glimpses import GLIMPSE_EVERY_S, glimpse_message
from ..request import Plan, Request
from .body.crowd import Frame
from .reader import Reader
from .readers import reader_maker
from .scenery import Scenery

_LEAD_IN_FRAMES = 2.5  # read before a chunk, to compare its first frame with those before
_TRACE_BACK_S = 2.0  # of frames are kept, to trace back people who are found late
_MOST_KEPT_BYTES = 170_000_000  # two seconds of 720p at 30 frames a second


def track_file(job: dict[str, Any]) -> Iterator[Message]:
    request = Request(**job["request"])
    video = Video(Path(job["video"]), request.source_fps, job["threads"])
    plan = Plan.of(request, video.stated_duration, video.fps)
    yield Message({"expected": plan.expected})
    new_reader, warnings, is_watched = None, list[str](), job.get("watched", False) and job["worker"] == 0
    for number, start, end in plan.spans(job["worker"], job["workers"]):
        if video.reaches(start - _LEAD_IN_FRAMES / video.fps):
            new_reader = new_reader or reader_maker(Path(job["models"]), request, warnings)
            with closing(new_reader()) as reader:
                yield from _track_chunk(video, reader, number, start, min(end, plan.end), is_watched)
        is_last = end >= plan.end or not video.reaches(round(end + 1e-6, 6))
        yield Message({"done": number, "is_last": is_last, "warnings": [*warnings, *video.warnings]})
        if is_last:
            return


def _track_chunk(
    video: Video, reader: Reader, number: int, start: float, end: float, is_watched: bool
) -> Iterator[Message]:
    scenery, kept, shown_at = Scenery(), deque[Frame](), 0.0
    rows, corners, size, last_change = [], [], (0, 0), 0.0
    for time, picture in video.frames(start - _LEAD_IN_FRAMES / video.fps, end):
        change = scenery.change(picture)
        new_shot, last_change = change > max(CUT_CHANGE, CUT_CONTRAST * last_change), change
        if time < start:
            # Only a reference to measure from: nobody is masked yet, so a performer would pass for the background.
            scenery.step([], True, time)
            continue
        kept.append(Frame(time, picture))
        reader.follow(kept, new_shot)
        rows.append((time, change, *scenery.step(kept[-1].figures(), new_shot, time)))
        corners.append(scenery.corners())
        size = picture.shape[1], picture.shape[0]
        while len(kept) > 1 and (time - kept[0].time > _TRACE_BACK_S or len(kept) * picture.nbytes > _MOST_KEPT_BYTES):
            reader.finish(kept.popleft())
        if is_watched and monotonic() - shown_at > GLIMPSE_EVERY_S:
            shown_at = monotonic()
            yield glimpse_message(time, picture, kept[-1].bodies.values())
        yield Message({"chunk": number, "share": (time - start) / max(end - start, 1 / video.fps)})
    while kept:
        reader.finish(kept.popleft())
        yield Message({})  # still alive
    if rows:
        table, (people, looks) = np.array(rows), reader.runs()
        capture = Capture(
            table[:, 0], size, people, table[:, 2:], corners=np.array(corners), fov=stated_fov(video.first_file)
        )
        yield Chunk(capture, looks, table[:, 1]).to_message(number)


if __name__ == "__main__":
    serve(track_file)
