"""What is to be tracked, and how the work is cut up."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any, Self

from ..errors import KeyposeError
from ..files import require_file
from ..settings import Settings
from .data import Capture

FALLBACK = "MediaPipe was used instead of rtmlib."

MOST_WORKERS = 8  # each takes about half a gigabyte, and all decode the same file
_CHUNK_FRAMES = 230  # starting a chunk costs about fifteen frames' time
_SHORT_CHUNK_FRAMES = 100  # the least, where that lets a short clip use more cores
_LEAST_SPLIT_FRAMES = 48  # for fewer, starting a second worker gains nothing
_SLACK_FRAMES = 2  # so that a header that understates the length a little leaves no tiny last chunk


def tracker_notices(settings: Settings) -> tuple[str, ...]:
    """Why the chosen tracker cannot be used, as far as can be told without loading it."""
    if settings.tracker != "rtmlib":
        unused = settings.pose_model or settings.detector_model
        return ("The ONNX models were not used: set Tracker (--tracker) to rtmlib.",) if unused else ()
    if not find_spec("onnxruntime"):
        return (f"ONNX Runtime is not installed: run `pip install onnxruntime`. {FALLBACK}",)
    if not settings.pose_model:
        return (f"No model was named: set Pose Model (--pose-model) to a whole-body .onnx file. {FALLBACK}",)
    try:
        for name in filter(None, (settings.pose_model, settings.detector_model)):
            require_file(Path(name))
    except KeyposeError as error:
        return (f"{error} {FALLBACK}",)
    return ()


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
    onnx_models: list[str] = field(default_factory=list)  # rtmlib's pose model and perhaps its detector

    @classmethod
    def of(cls, settings: Settings) -> Self:
        # People are numbered over the whole video, so that a number means the same person however it is trimmed.
        everybody = settings.person > 0
        start, end = (0.0, 0.0) if everybody else (settings.start, settings.end)
        best = settings.quality == "best"
        named = (settings.pose_model, settings.detector_model)
        usable = settings.tracker == "rtmlib" and not tracker_notices(settings)
        models = [str(Path(name).absolute()) for name in named if name and usable]
        return cls(start, end, settings.source_fps, settings.hands, settings.face, best, everybody, models)

    def covers(self, other: Self) -> bool:
        """Whether a capture made for this request holds all that `other` asks for."""
        parts = ("hands", "face", "second_look", "everybody")
        return (
            self.start <= other.start
            and (self.end or math.inf) >= (other.end or math.inf)
            and all(getattr(self, part) >= getattr(other, part) for part in parts)
            and (self.source_fps, self.onnx_models) == (other.source_fps, other.onnx_models)
        )

    def stripped(self, capture: Capture) -> Capture:
        """The capture without the parts that were not asked for."""
        unasked: dict[str, Any] = {part: None for part in ("hands", "face", "second_look") if not getattr(self, part)}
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
        # Whole microseconds, as the frames' times are.
        start, end = round(request.start, 6), round(request.end, 6) or math.inf
        frames = (min(end, stated_duration) - start) * fps
        if frames < _LEAST_SPLIT_FRAMES:
            return cls(start, end, _CHUNK_FRAMES / fps, 1)
        # An even number, as core counts are.
        for_every_core = min(2 * int(frames / _SHORT_CHUNK_FRAMES / 2), MOST_WORKERS)
        expected = max(2 * math.ceil(frames / _CHUNK_FRAMES / 2), for_every_core)
        return cls(start, end, math.ceil((frames + _SLACK_FRAMES) / expected) / fps, expected)

    def spans(self, first: int, step: int) -> Iterator[tuple[int, float, float]]:
        """The number, start and end of every `step`th chunk. Both ends count, and no frame is in two."""
        for number in count(first, step):
            start, following = (round(self.start + edge * self.chunk_s, 6) for edge in (number, number + 1))
            if start > self.end:
                return
            yield number, start, round(following - 1e-6, 6)
