"""What a worker saw in one chunk of the footage, before anybody is identified."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Array
from ..workers.messages import Message
from .data import Capture, Person, seen_frames, select_frames
from .storage.capture_file import from_arrays, to_arrays


@dataclass(frozen=True)
class Track:
    """One figure, in the frames in which it was seen."""

    frames: Array  # N rising frame numbers
    person: Person
    looks: Array  # N x 6 x 3, see looks.py


@dataclass(frozen=True)
class Chunk:
    """`capture.people` are unbroken runs of one figure each, and its drift is the step from each frame's last."""

    capture: Capture
    looks: Array  # runs x T x 6 x 3
    change: Array  # T: how unlike the frame before each frame is, from 0 to about 1

    def to_message(self, number: int) -> Message:
        return Message({"chunk": number}, to_arrays(self.capture) | {"looks": self.looks, "change": self.change})

    @classmethod
    def from_message(cls, message: Message) -> Self:
        return cls(from_arrays(message.arrays), message.arrays["looks"], message.arrays["change"])

    def tracks(self, first_frame: int) -> list[Track]:
        tracks = []
        for person, looks in zip(self.capture.people, self.looks, strict=True):
            frames = np.flatnonzero(seen_frames(person))
            track = select_frames(Track(np.arange(len(looks)), person, looks), frames)
            tracks.append(replace(track, frames=frames + first_frame))
        return [track for track in tracks if len(track.frames)]


def points_of(track: Track, clip: Capture) -> Array:
    """The body's points in pixels."""
    return track.person.body.image[..., :2] * clip.size
