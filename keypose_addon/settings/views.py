"""Further videos of one performance. They belong to an input, so they are no setting."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import KeyposeError

MOST_VIEWS = 7  # besides the first video


class ViewSource(NamedTuple):
    path: Path
    offset: float | None = None  # the second of the first video at which it starts; None finds it


Views = Iterable[Path | str | tuple[Path | str, float | None]]


def view_sources(views: Views | Path | str) -> tuple[ViewSource, ...]:
    sources = []
    for view in [views] if isinstance(views, Path | str) else views:
        path, offset = (view, None) if isinstance(view, Path | str) else view
        if offset is not None and not math.isfinite(offset):
            raise KeyposeError(path, f"its offset cannot be {offset}", "Give it in seconds")
        sources.append(ViewSource(Path(path), offset))
    if len(sources) > MOST_VIEWS:
        raise KeyposeError(sources[-1].path, "there are too many views", f"Use at most {MOST_VIEWS} further ones")
    return tuple(sources)


def with_offsets(paths: Sequence[Path | str], offsets: Sequence[str]) -> tuple[ViewSource, ...]:
    """From offsets as they are typed: seconds or "auto" for each view in turn. Those left out are found."""
    if len(offsets) > len(paths):
        raise KeyposeError("View Offset", "there are more offsets than views", "Give at most one for each view")
    views = []
    for path, text in zip(paths, [*offsets, *[""] * len(paths)], strict=False):
        try:
            views.append((path, None if text.strip().casefold() in ("", "auto") else float(text.replace(",", "."))))
        except ValueError:
            raise KeyposeError(path, f"its offset cannot be '{text}'", "Give it in seconds, or as auto") from None
    return view_sources(views)
