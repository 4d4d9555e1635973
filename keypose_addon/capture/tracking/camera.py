"""Tracking pictures as they happen. Each stage has a thread and takes only the newest of what the last one gave."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...latest import Latest
from ..camera import disconnected
from ..data import Body, Capture, Face, Hands, Person
from .body import BodyTracker
from .detail import DetailTracker

_OPENING_S, _SILENCE_S = 30.0, 5.0  # how long a camera may take over its first picture, and over any other
_DETAIL_LIFE_S = 0.3  # hands and a face older than this no longer belong to the body


def tracked_pictures(
    pictures: Iterator[tuple[float, Array]], subject: object, models: Path, hands: bool, face: bool
) -> Iterator[tuple[Array, Capture]]:
    """Pictures with their one-frame Captures. The body never waits for hands and face: it takes their latest."""
    newest = Latest[tuple[float, Array]]().feed(pictures)
    bodies = BodyTracker(models)
    wanted, details = Latest[tuple[float, Array, Body]](), Latest[tuple[float, Hands | None, Face | None]]()
    if hands or face:
        details.feed(_details(wanted, models, hands, face))

    detail, patience = None, _OPENING_S
    while shot := newest.take(patience):
        (time, picture), patience = shot, _SILENCE_S
        body = bodies.track(picture)
        wanted.put((time, picture, body))
        detail = details.take() or detail
        person = Person(body, *detail[1:]) if detail and time - detail[0] < _DETAIL_LIFE_S else Person(body)
        yield picture, Capture(np.array([time]), (picture.shape[1], picture.shape[0]), (person,))
    raise disconnected(subject)


def _details(
    wanted: Latest[tuple[float, Array, Body]], models: Path, hands: bool, face: bool
) -> Iterator[tuple[float, Hands | None, Face | None]]:
    tracker = DetailTracker(models, hands, face)
    while shot := wanted.take(None):
        time, picture, body = shot
        yield time, *tracker.track(picture, body)
