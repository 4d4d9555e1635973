"""The work that operators hand to a worker. Each loads what it needs when it runs, so that Blender need not."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..progress import Progress
from ..settings import Settings
from ..settings.views import Views

if TYPE_CHECKING:
    from ..gestures.config import Source
    from ..gestures.folder import Measured
    from ..take import Take


def solve(source: Path, settings: Settings, progress: Progress, views: Views = ()) -> "Take":
    from ..pipeline import load_take

    return load_take(source, settings, progress, views=views)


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
