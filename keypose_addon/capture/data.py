"""What was seen: raw landmarks for a whole clip, never filtered.

Points that were not seen are NaN, with confidence 0. Image points have x and z in picture widths and y in picture
heights, from the top left of the upright picture. World points are metres along the camera's axes: x right, y down,
z away. Every array's first axis is the frame.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import pairwise, zip_longest
from typing import Any, TypeVar

import numpy as np

from ..arrays import Array
from .landmarks import BODY_COUNT

Part = TypeVar("Part")

MOST_PEOPLE = 16  # in a capture: each takes memory for the whole clip
CORNERS = 80  # of the background, that are followed at a time
RIVAL_SHARE = 0.25  # of the main performer's prominence, from which somebody else is worth a warning


@dataclass(frozen=True)
class Body:
    image: Array  # T x 33 x 3; z is NaN where the source has no depth
    world: Array  # T x 33 x 3, centred on the hips; NaN where the source has no depth
    confidence: Array  # T x 33
    # T x 33 x 4, from the tracker's heat maps: the heat at the landmark, then x, y and heat of its best other place
    heat: Array | None = None


@dataclass(frozen=True)
class Hands:
    image: Array  # T x 2 x 21 x 3, left then right
    world: Array  # T x 2 x 21 x 3, centred on each hand
    confidence: Array  # T x 2


@dataclass(frozen=True)
class Face:
    image: Array  # T x 478 x 3
    blendshapes: Array  # T x 52, in the order of landmarks.BLENDSHAPES
    rotation: Array  # T x 3 x 3, x right, y up, z toward the camera along the line of sight; known in profile too
    confidence: Array  # T


@dataclass(frozen=True)
class Person:
    body: Body
    hands: Hands | None = None
    face: Face | None = None
    second_look: Body | None = None  # the same body from an independent pass over the footage
    measured: Array | None = None  # T x 33 x 3: true 3D points from a keypoint file, metres, Z up


@dataclass(frozen=True)
class Capture:
    times: Array  # T, rising, in seconds of video
    size: tuple[int, int]  # width and height of the upright picture, in square pixels
    people: tuple[Person, ...]  # the main performer first
    drift: Array | None = None  # T x 2: how far the background has moved since the first frame, in picture widths
    cuts: tuple[float, ...] = ()  # the time of the first frame of each new shot
    warnings: tuple[str, ...] = ()
    # T x CORNERS x 3: x and y of points of the background, and the time of their finding, which tells them apart
    corners: Array | None = None
    fov: float = 0.0  # degrees across the long side, where the file states its lens

    def pixels(self, image_points: Array) -> Array:
        """Image points with all three axes in pixels."""
        width, height = self.size
        return image_points * np.array([width, height, width])


def unseen_body(frames: int = 1) -> Body:
    nowhere = np.full((frames, BODY_COUNT, 3), np.nan, np.float32)
    return Body(nowhere, nowhere.copy(), np.zeros((frames, BODY_COUNT), np.float32))


def seen_frames(person: Person) -> Array:
    """For each frame, whether any part of the person was seen."""
    parts = [part.confidence for part in (person.body, person.hands, person.face) if part is not None]
    return np.any([confidence.reshape(len(confidence), -1).any(1) for confidence in parts], axis=0)


def select_frames(part: Part, frames: slice | Array) -> Part:
    """A Capture, or any part of one, with only some of its frames."""
    whole: Any = part
    if isinstance(whole, np.ndarray):
        whole = whole[frames]
    elif isinstance(whole, tuple):
        whole = tuple(select_frames(item, frames) for item in whole)
    elif is_dataclass(whole) and not isinstance(whole, type):
        whole = replace(whole, **{f.name: select_frames(getattr(whole, f.name), frames) for f in fields(whole)})
    return whole


def frames_within(times: Array, start: float, end: float) -> slice:
    """Both ends count, and an `end` of 0 is the last."""
    return slice(np.searchsorted(times, start), np.searchsorted(times, end or np.inf, "right"))


def trimmed(capture: Capture, frames: slice) -> Capture:
    """A stretch of at least one frame, with its drift measured from its own start and only its own cuts."""
    capture = select_frames(capture, frames)
    first, last = capture.times[[0, -1]]
    drift = None if capture.drift is None else capture.drift - np.nan_to_num(capture.drift[0])
    return replace(capture, drift=drift, cuts=tuple(cut for cut in capture.cuts if first < cut <= last))


def shots_of(capture: Capture) -> list[Capture]:
    edges = [0, *np.searchsorted(capture.times, capture.cuts), len(capture.times)]
    return [trimmed(capture, slice(first, stop)) for first, stop in pairwise(edges) if first < stop]


def unseen_like(part: Part, frames: int) -> Part:
    """The same kind of part, or a whole Person, for `frames` frames in which nothing was seen."""
    whole: Any = part
    if isinstance(whole, np.ndarray):
        whole = np.full((frames, *whole.shape[1:]), np.nan, whole.dtype)
    elif whole is not None:
        whole = replace(whole, **{f.name: unseen_like(getattr(whole, f.name), frames) for f in fields(whole)})
        if hasattr(whole, "confidence"):
            whole.confidence[:] = 0
    return whole


def joined(parts: Sequence[Any], lengths: Sequence[int]) -> Any:
    """Parts of one kind end to end, where None stands for a stretch in which the part was not seen."""
    model = next((part for part in parts if part is not None), None)
    if model is None:
        return None
    filled = [unseen_like(model, count) if part is None else part for part, count in zip(parts, lengths, strict=True)]
    if isinstance(model, np.ndarray):
        return np.concatenate(filled)
    return replace(model, **{f.name: joined([getattr(p, f.name) for p in filled], lengths) for f in fields(model)})


def join_captures(pieces: Sequence[Capture]) -> Capture:
    """Stretches of one clip end to end. A person keeps their place in `people` from piece to piece."""
    lengths = [len(piece.times) for piece in pieces]
    return Capture(
        times=np.concatenate([piece.times for piece in pieces]),
        size=pieces[0].size,
        people=tuple(joined(person, lengths) for person in zip_longest(*(piece.people for piece in pieces))),
        drift=joined([piece.drift for piece in pieces], lengths),
        cuts=tuple(cut for piece in pieces for cut in piece.cuts),
        warnings=tuple(dict.fromkeys(warning for piece in pieces for warning in piece.warnings)),
        corners=joined([piece.corners for piece in pieces], lengths),
        fov=pieces[0].fov,
    )
