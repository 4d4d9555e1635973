"""Keeping the last few solved takes, so that a change to how it is keyed needs no solving, and no worker."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..capture.footage.sources import VIDEO_SUFFIXES
from ..settings import ExportSettings, KeySettings, PuppetSettings, RigSettings, Settings, options
from ..settings.corrections import NO_CORRECTIONS, Corrections
from ..settings.views import ViewSource

if TYPE_CHECKING:
    from ..take import Take

_AFTER_SOLVING: dict[str, Any] = {
    name: default
    for group in (RigSettings, KeySettings, PuppetSettings, ExportSettings)
    for name, default, _ in options(group)
    if name != "supports"  # which the solver heeds too
} | {"camera": False}

_MOST = 6  # a minute with hands and face takes some tens of megabytes
_kept: "dict[object, tuple[Take, Corrections]]" = {}


def key_of(source: Path, settings: Settings, views: Sequence[ViewSource] = ()) -> object | None:
    """All that a take depends on but its corrections, or None if it must not be kept.

    Ask before solving: the file may change meanwhile.
    """
    files = [source, *(view.path for view in views)]
    # A take made of many files could change unnoticed, and a BVH is read with the rig's settings.
    if not settings.cache or any(file.suffix.lower() not in (*VIDEO_SUFFIXES, ".npz") for file in files):
        return None
    try:
        states = tuple((status.st_size, status.st_mtime_ns) for status in map(Path.stat, files))
    except (OSError, ValueError):  # a pattern, or a fault that loading will put into words
        return None
    return source, tuple(views), states, replace(settings, **_AFTER_SOLVING)


def recall(key: object | None) -> "Take | None":
    return _kept[key][0] if key in _kept else None


def corrections_of(key: object | None) -> Corrections:
    return _kept[key][1] if key in _kept else NO_CORRECTIONS


def remember(key: object | None, take: "Take", corrections: Corrections = NO_CORRECTIONS) -> None:
    if key:
        _kept.pop(key, None)
        _kept[key] = take, corrections
    for old in list(_kept)[:-_MOST]:
        del _kept[old]
