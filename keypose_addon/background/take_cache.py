"""Keeping the last solved take, so that a change to how it is keyed needs no solving."""

from dataclasses import replace
from pathlib import Path

from ..capture.footage.sources import VIDEO_SUFFIXES
from ..pipeline import load_take
from ..progress import Progress
from ..settings import KeySettings, PuppetSettings, RigSettings, Settings, options
from ..take import Take

_AFTER_SOLVING = {
    name: default for group in (RigSettings, KeySettings, PuppetSettings) for name, default, _ in options(group)
}

_last: tuple[object, Take] | None = None


def load_or_reuse_take(source: Path, settings: Settings, progress: Progress) -> Take:
    global _last
    try:
        status = source.stat()
    except (OSError, ValueError):  # a pattern, or a fault that loading will put into words
        return load_take(source, settings, progress)
    key = (source, status.st_size, status.st_mtime_ns, replace(settings, **_AFTER_SOLVING))
    if _last and _last[0] == key:
        return _last[1]
    take = load_take(source, settings, progress)
    # A take made of many files could change unnoticed, and a BVH is read with the rig's settings.
    is_one_file = source.suffix.lower() in (*VIDEO_SUFFIXES, ".npz")
    _last = (key, take) if settings.cache and is_one_file else None
    return take
