"""The worker process of live capture. It tracks and solves, so that Blender has only to pose."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import cv2

from ..arrays import Array
from ..capture.data import Capture, Person
from ..capture.footage.camera import VideoEnded, camera_pictures, played_pictures
from ..capture.models import models_folder
from ..capture.tracking.camera import tracked_pictures
from ..review.overlay import draw_person
from ..settings import Settings
from ..settings.stream import Stream
from ..solve.live import Performer
from ..workers.child import serve
from ..workers.latest_value import Latest
from ..workers.messages import Message
from .frame import Frame, to_message
from .vmc import Sender

_SWITCH_S = 0.0005  # the tracker needs Python's lock many times a frame, and would wait 5 ms on the solver each time
_PREVIEW_SIDE = 480  # pixels along the longer side


def _preview(picture: Array, person: Person, mirror: bool) -> Array:
    scale = _PREVIEW_SIDE / max(picture.shape)
    small = cv2.resize(picture, None, fx=scale, fy=scale, interpolation=cv2.INTER_LINEAR)
    draw_person(small, person, 0)
    return cv2.flip(small, 1) if mirror else small


def follow(job: dict[str, Any]) -> Iterator[Message]:
    cv2.setNumThreads(1)  # the stages have threads of their own, and Blender needs a core
    sys.setswitchinterval(_SWITCH_S)
    settings, source, seconds = Settings(**job["settings"]), job["source"], job["seconds"]
    sender = Sender(Stream(*job["stream"])) if job["stream"] else None
    repeats = job["shown"] or seconds > 0
    pictures = camera_pictures(source) if isinstance(source, int) else played_pictures(Path(source), repeats)
    performer, began = Performer(settings), None
    tracked = tracked_pictures(pictures, job["subject"], models_folder(), settings.hands, settings.face)
    newest = Latest[tuple[Array, Capture, float]]().feed(tracked)
    with suppress(VideoEnded):
        while shot := newest.take(None):
            picture, capture, detail_time = shot
            began = began or capture.times[0]
            elapsed = float(capture.times[0] - began)
            if 0 < seconds <= elapsed:
                return
            motion = performer.pose(capture)
            if sender:
                sender.send(replace(motion, root=motion.root * (0, 0, 1)) if settings.in_place else motion, elapsed)
            if job["shown"]:
                preview = _preview(picture, capture.people[0], settings.mirror)
                yield to_message(Frame(capture, motion, preview, detail_time))
            else:
                yield Message({"seconds": elapsed})


if __name__ == "__main__":
    serve(follow)
