"""Tracking pictures as they happen. Each stage has a thread and takes only the newest of what the last one gave."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...workers.latest_value import Latest
from ..data import Body, Capture, Face, Hands, Person
from ..footage.camera import disconnected
from .body.search import LoneBody
from .detail import DetailTracker

_OPENING_S, _SILENCE_S = 30.0, 5.0  # how long a camera may take over its first picture, and over any other
_DETAIL_NICENESS = 5  # where cores are few, the body comes first


def tracked_pictures(
    pictures: Iterator[tuple[float, Array]], subject: object, models: Path, hands: bool, face: bool
) -> Iterator[tuple[Array, Capture, float]]:
    """Each picture, its one-frame Capture, and the time of the picture that its hands and face are from.

    The body never waits for hands and face: it takes their latest.
    """
    bodies = LoneBody(models)
    newest = Latest[tuple[float, Array]]().feed(pictures)
    wanted, details = Latest[tuple[float, Array, Body]](), Latest[tuple[float, Hands | None, Face | None]]()
    if hands or face:
        details.feed(_details(wanted, models, hands, face))

    detail: tuple[float, Hands | None, Face | None] = (0.0, None, None)
    patience = _OPENING_S
    while shot := newest.take(patience):
        (time, picture), patience = shot, _SILENCE_S
        body = bodies.track(picture)
        wanted.put((time, picture, body))
        detail = details.take() or detail
        people = (Person(body, *detail[1:]),)
        yield picture, Capture(np.array([time]), (picture.shape[1], picture.shape[0]), people), detail[0]
    raise disconnected(subject)


def _details(
    wanted: Latest[tuple[float, Array, Body]], models: Path, hands: bool, face: bool
) -> Iterator[tuple[float, Hands | None, Face | None]]:
    if sys.platform == "linux":  # only there does it apply to one thread, and to those that MediaPipe starts from it
        os.nice(_DETAIL_NICENESS)
    tracker = DetailTracker(models, hands, face)
    while shot := wanted.take(None):
        time, picture, body = shot
        yield time, *tracker.track(picture, body)
