"""The work that operators hand to a worker. Each loads what it needs when it runs, so that Blender need not."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..progress import Cancelled, Progress
from ..settings import Settings
from ..settings.corrections import NO_CORRECTIONS, Corrections
from ..settings.views import Views

if TYPE_CHECKING:
    from ..arrays import Array
    from ..gestures.config import Source
    from ..gestures.folder import Measured
    from ..take import Take


def solve(
    source: Path, settings: Settings, progress: Progress, views: Views = (), corrections: Corrections = NO_CORRECTIONS
) -> "Take":
    from ..pipeline import load_take

    return load_take(source, settings, progress, views=views, corrections=corrections)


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
