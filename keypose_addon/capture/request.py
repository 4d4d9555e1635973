"""What is to be tracked, and how the work is cut up."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Self

from ..settings import Settings
from .data import Capture

_CHUNK_FRAMES = 160  # starting a chunk costs about ten frames' time
_LEAST_SPLIT_FRAMES = 48  # for fewer, starting a second worker gains nothing
_SLACK_FRAMES = 2  # so that a header that understates the length a little leaves no tiny last chunk


@dataclass(frozen=True)
class Request:
    """Everything that decides a capture, besides the footage itself."""

    start: float
    end: float  # 0 for all
    source_fps: float
    hands: bool
    face: bool
    second_look: bool
    everybody: bool  # search for people however small and brief, not only for those who might be the performer

    @classmethod
    def of(cls, settings: Settings) -> Self:
        # People are numbered over the whole video, so that a number means the same person however it is trimmed.
        everybody = settings.person > 0
        start, end = (0.0, 0.0) if everybody else (settings.start, settings.end)
        best = settings.quality == "best"
        return cls(start, end, settings.source_fps, settings.hands, settings.face, best, everybody)

    def covers(self, other: Self) -> bool:
        """Whether a capture made for this request holds all that `other` asks for."""
        parts = ("hands", "face", "second_look", "everybody")
        span = {"start": other.start, "end": other.end}
        return (
            self.start <= other.start
            and (self.end or math.inf) >= (other.end or math.inf)
            and all(getattr(self, part) >= getattr(other, part) for part in parts)
            and replace(self, **span, **{part: getattr(other, part) for part in parts}) == other
        )

    def stripped(self, capture: Capture) -> Capture:
        """The capture without the parts that were not asked for."""
        unasked = {part: None for part in ("hands", "face", "second_look") if not getattr(self, part)}
        return replace(capture, people=tuple(replace(person, **unasked) for person in capture.people))


@dataclass(frozen=True)
class Plan:
    """Chunks that are tracked independently. They depend on the footage alone, never on the number of cores."""

    start: float
    end: float  # infinite for all
    chunk_s: float
    expected: int  # chunks, if the header tells the truth

    @classmethod
    def of(cls, request: Request, stated_duration: float, fps: float) -> Self:
        end = request.end or math.inf
        frames = (min(end, stated_duration) - request.start) * fps
        if frames < _LEAST_SPLIT_FRAMES:
            return cls(request.start, end, _CHUNK_FRAMES / fps, 1)
        expected = 2 * math.ceil(frames / _CHUNK_FRAMES / 2)  # even, as core counts are
        return cls(request.start, end, math.ceil((frames + _SLACK_FRAMES) / expected) / fps, expected)

    def spans(self, first: int, step: int) -> Iterator[tuple[int, float, float]]:
        """The number, start and end of every `step`th chunk. Both ends count, and no frame is in two."""
        for number in count(first, step):
            # Times are whole microseconds.
            start, following = (round(self.start + edge * self.chunk_s, 6) for edge in (number, number + 1))
            end = following - 1e-6
            if start > self.end:
                return
            yield number, start, end
