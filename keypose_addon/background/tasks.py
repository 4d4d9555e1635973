"""The work that operators hand to a worker. Each loads what it needs when it runs, so that Blender need not."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..capture.footage.sources import VIDEO_SUFFIXES
from ..errors import KeyposeError
from ..progress import Cancelled, Progress
from ..settings import Settings
from ..settings.corrections import JOINTS, NO_CORRECTIONS, Corrections
from ..settings.views import Views

if TYPE_CHECKING:
    from ..arrays import Array
    from ..gestures.config import Source
    from ..gestures.folder import Measured
    from ..review.skeletons import Skeletons
    from ..settings.clips import ClipRange
    from ..take import Take
    from ..workers.job import Work
    from .footage_preview import Facts


_TRACKED_WHOLE_S = 300  # for a short take of a longer video, nobody would wait until all of it is tracked


def solve(
    source: Path, settings: Settings, progress: Progress, views: Views = (), corrections: Corrections = NO_CORRECTIONS
) -> "Take":
    from ..pipeline import load_take

    return load_take(source, settings, progress, views=views, corrections=corrections)


def after_tracking_all(source: Path, settings: Settings, work: "Work", progress: Progress) -> Any:
    """Track and cache the whole video before working on a stretch of it, so that no other take has to."""
    from ..capture.footage.video import Video
    from ..pipeline import load_capture

    if settings.cache and (settings.start or settings.end) and source.suffix.lower() in VIDEO_SUFFIXES:
        with closing(Video(source, settings.source_fps)) as video:
            is_short = 0 < video.stated_duration <= _TRACKED_WHOLE_S
        if is_short:
            load_capture(source, replace(settings, start=0, end=0), progress)
    return work(progress)


def in_turn(works: Sequence["Work"], progress: Progress) -> list[Any]:
    """The result of each, or its KeyposeError: one bad take must not cost the others."""
    results = []
    for number, work in enumerate(works):

        def report(stage: str, share: float, number: int = number) -> None:
            progress(stage, share if stage == "Tracking" else (number + share) / len(works))

        try:
            results.append(work(report))
        except KeyposeError as error:
            results.append(error)
    return results


def solve_if_tracked(
    source: Path, settings: Settings, progress: Progress, views: Views = (), corrections: Corrections = NO_CORRECTIONS
) -> "Take | None":
    """Only a bake may start the tracker, so this gives up if nothing is cached."""

    def unless_tracking(stage: str, share: float) -> None:
        if stage == "Tracking" and share < 1:
            raise Cancelled

    try:
        return solve(source, replace(settings, cache=True), unless_tracking, views, corrections)
    except Cancelled:
        return None


def correct(take: "Take", corrections: Corrections, settings: Settings, progress: Progress) -> "Take":
    from ..pipeline import correct_take

    return correct_take(take, corrections, settings, progress)


def find_people(source: Path, settings: Settings, progress: Progress) -> list[tuple[str, "Array"]]:
    """When each person is seen, and their portrait. A bake of any of them then needs no more tracking."""
    from ..pipeline import load_capture
    from ..review.portraits import portraits, when_seen

    capture = load_capture(source, replace(settings, person=1, start=0, end=0), progress)
    pictures = portraits(source, capture, settings.source_fps)
    return [(when_seen(capture, person), picture) for person, picture in zip(capture.people, pictures, strict=True)]


def find_clips(source: Path, settings: Settings, progress: Progress) -> list["ClipRange"]:
    from .. import pipeline

    return pipeline.find_clips(source, settings, progress)


def read_recording(source: Path, settings: Settings, progress: Progress) -> tuple["Facts", "Skeletons | None"]:
    """The length of an input without pictures, and the skeleton to show in their place."""
    import numpy as np

    from ..pipeline import load_capture, load_take
    from ..review.skeletons import Skeletons
    from .footage_preview import Facts

    settings, seen = replace(settings, start=0, end=0), None
    if source.suffix.lower() == ".bvh":
        times = load_take(source, settings, progress).motion.times
    else:
        capture = load_capture(source, settings, progress)
        person = capture.people[min(max(settings.person, 1), len(capture.people)) - 1]
        unsolved = np.full((len(times := capture.times), len(JOINTS), 2), np.nan), np.zeros((len(times), 2), bool)
        seen = Skeletons(times, capture.size, person, *unsolved)
    step = float(np.median(np.diff(times))) if len(times) > 1 else 1.0
    return Facts(float(times[-1]) + step * (len(times) > 1), 1 / step, seen.size if seen else (0, 0)), seen


def find_loop(source: Path, settings: Settings, progress: Progress) -> list[float]:
    """The seconds of the video between which the take repeats best."""
    from ..curves.loop import best_loop

    take = solve(source, replace(settings, solver="direct"), progress)
    return [take.start + time for time in best_loop(take.motion)]


def measure_gestures(
    sources: dict[str, "Source"], settings: Settings, progress: Progress
) -> tuple["Measured", list[str]]:
    from ..gestures.folder import measure_all
    from ..gestures.loading import load_recordings

    recordings, warnings = load_recordings(sources, settings, solve, progress)
    return measure_all(recordings), warnings
