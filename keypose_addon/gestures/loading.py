"""From the inputs that a config names to recordings."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from ..capture.footage.sources import still_files
from ..errors import KeyposeError
from ..progress import Progress, silent
from ..settings import Settings
from ..take import Take
from .config import Source
from .measuring.recording import Recording, as_recording

LoadTake = Callable[[Path, Settings, Progress], Take]
"""`pipeline.load_take`, which is above this package and so is handed in."""


def load_recordings(
    sources: Mapping[str, Source], settings: Settings, load_take: LoadTake, progress: Progress = silent
) -> tuple[dict[str, Recording], list[str]]:
    """The recordings by gesture, and the warnings from reading them."""
    for name, source in sources.items():
        if not source.video.exists() and not still_files(source.video):
            cause = f"there is no such file (it is the video of '{name}')"
            raise KeyposeError(source.video, cause, "Check the name; in a config it is relative to that file")
    recordings, warnings = {}, []
    for name, source in sources.items():
        # Only the head and the face are taken from the solved motion.
        own = replace(settings, solver="direct", **source.settings)
        take = load_take(source.video, own, _named(name, progress))
        recordings[name] = as_recording(take, own.mirror)
        warnings += [f"{name}: {warning}" for warning in (take.capture or take.motion).warnings]
    return recordings, warnings


def _named(name: str, progress: Progress) -> Progress:
    return lambda stage, share: progress(f"{name}: {stage}", share)
