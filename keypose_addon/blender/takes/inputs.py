"""What a take is made from: its video, further views, settings and corrections."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...files.identity import footage_id
from ...settings import Settings
from ...settings.corrections import NO_CORRECTIONS, Corrections, Point, Range
from ...settings.views import ViewSource, view_sources
from ..scene.state import absolute
from .settings import ABOUT, exact, read_settings, unheard, write_settings
from .stored import Stored, remove_where

POINT = "point"  # in place of a range's fix


@dataclass(frozen=True)
class Inputs:
    source: Path
    settings: Settings
    views: tuple[ViewSource, ...] = ()
    corrections: Corrections = NO_CORRECTIONS


def video_of(take: Stored) -> Path | None:
    return absolute(take.video) if take.video else None


def set_video(take: Stored, path: str) -> None:
    take.video, take.footage = path, footage_id(absolute(path)) if path else ""


def read_views(views: Iterable[Any]) -> tuple[ViewSource, ...]:
    return view_sources(
        (absolute(view.filepath), view.offset if view.use_offset else None) for view in views if view.filepath
    )


def is_for(entry: Any, footage: str, person: int) -> bool:
    """Whether a correction is one of this person in this video. Those of others are kept for them."""
    return (entry.video, entry.person) == (footage, max(person, 1))


def which_apply(take: Stored) -> list[bool]:
    return [is_for(entry, take.footage, take.settings.person) for entry in take.corrections]


def as_corrections(entries: Iterable[Any]) -> Corrections:
    points, ranges = [], []
    for entry in entries:
        if entry.fix == POINT:
            points.append(Point(exact(entry.start), entry.part, (exact(entry.at[0]), exact(entry.at[1]))))
        else:
            ranges.append(Range(exact(entry.start), exact(entry.end), entry.fix, entry.part))
    return Corrections(tuple(points), tuple(ranges))


def corrections_of(take: Stored) -> Corrections:
    return as_corrections(entry for entry, applies in zip(take.corrections, which_apply(take), strict=True) if applies)


def add_correction(take: Stored, correction: Point | Range) -> None:
    entry = take.corrections.add()
    entry.video, entry.person = take.footage, max(take.settings.person, 1)
    entry.start, entry.end = correction.start, correction.end
    if isinstance(correction, Point):
        entry.fix, entry.part, entry.at = POINT, correction.joint, correction.at
    else:
        entry.fix, entry.part = correction.fix, correction.part


def read_inputs(take: Stored) -> Inputs:
    return Inputs(absolute(take.video), read_settings(take.settings), read_views(take.views), corrections_of(take))


def write_inputs(take: Stored, inputs: Inputs) -> None:
    with unheard():
        set_video(take, str(inputs.source.absolute()))
        values = asdict(inputs.settings)
        paths = {name: str(Path(value).absolute()) for name, value in values.items() if ABOUT[name].is_path and value}
        write_settings(take.settings, values | paths)
        take.views.clear()
        for path, offset in inputs.views:
            view = take.views.add()
            view.filepath, view.use_offset, view.offset = str(path.absolute()), offset is not None, offset or 0
    take.trim = inputs.settings.start, inputs.settings.end
    remove_where(take.corrections, which_apply(take))
    for correction in inputs.corrections.entries:
        add_correction(take, correction)
