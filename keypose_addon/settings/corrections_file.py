"""Corrections as a JSON file."""

import json
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from ..errors import KeyposeError, suggest
from ..files import written_whole
from ..files.text import read_json
from .corrections import BEYOND_PICTURE, FIXES, JOINTS, NO_CORRECTIONS, Corrections, Point, Range

FORMAT, VERSION = "keypose corrections", 1
_LIMIT_MB = 20  # every joint in every frame of five minutes
_LATEST_S = 86400.0  # as for Start and End
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
_QUOTED_LETTERS = 40  # of a bad value

Entry = TypeVar("Entry", Point, Range)


class _Bad(Exception):
    """The cause and the remedy."""


def _quoted(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)[:_QUOTED_LETTERS]


def _folded(entry: dict[str, Any]) -> dict[str, Any]:
    return {key.strip().casefold(): value for key, value in entry.items()}


def _require_known(keys: Iterable[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in (*known, *_REMARKS):
            raise _Bad(f"{_quoted(key)} means nothing here", suggest(key, known))


def _values(entry: Any, *keys: str) -> list[Any]:
    wanted = f"Give it {', '.join(map(_quoted, keys))}"
    if not isinstance(entry, dict):
        raise _Bad(f"{_quoted(entry)} is not a set of named values", wanted)
    _require_known(entry := _folded(entry), keys)
    if missing := [key for key in keys if key not in entry]:
        raise _Bad(f'it has no "{missing[0]}"', wanted)
    return [entry[key] for key in keys]


def _number(value: Any, low: float, high: float) -> float | None:
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, bool) and low <= float(value) <= high:
            return float(value)
    return None


def _seconds(key: str, value: Any) -> float:
    if (seconds := _number(value, 0, _LATEST_S)) is None:
        raise _Bad(f'its "{key}" cannot be {_quoted(value)}', "Give it in seconds from the start of the video")
    return seconds


def _choice(key: str, value: Any, choices: Collection[str]) -> str:
    for choice in choices:
        if choice.casefold() == str(value).strip().casefold():
            return choice
    raise _Bad(f'its "{key}" cannot be {_quoted(value)}', f"Use one of: {', '.join(choices)}")


def _point(entry: Any) -> Point:
    time, joint, at = _values(entry, "time", "joint", "at")
    pair = at if isinstance(at, list) and len(at) == 2 else (None, None)
    x, y = (_number(share, -BEYOND_PICTURE, 1 + BEYOND_PICTURE) for share in pair)
    if x is None or y is None:
        remedy = "Give two shares of the picture from its top left, each from 0 to 1, as in [0.41, 0.12]"
        raise _Bad(f'its "at" cannot be {_quoted(at)}', remedy)
    return Point(_seconds("time", time), _choice("joint", joint, JOINTS), (x, y))


def _range(entry: Any) -> Range:
    start, end, fix, part = _values(entry, "start", "end", "fix", "part")
    start, end, fix = _seconds("start", start), _seconds("end", end), _choice("fix", fix, FIXES)
    if end < start:
        raise _Bad(f"it ends at {end:g} s, before it starts", 'Exchange its "start" and "end"')
    return Range(start, end, fix, _choice("part", part, FIXES[fix]))


def _entries(path: Path, kind: str, listed: Any, read: Callable[[Any], Entry]) -> tuple[Entry, ...]:
    if not isinstance(listed, list | None):
        raise KeyposeError(path, f'its "{kind}s" are not a list', "Put them between [ and ]")
    entries = []
    for number, entry in enumerate(listed or (), 1):
        try:
            entries.append(read(entry))
        except _Bad as fault:
            raise KeyposeError(f"{path}, {kind} {number}", *fault.args) from None
    return tuple(entries)


def read_corrections(path: Path | str | None) -> Corrections:
    """None at all where no file is named."""
    if not path:
        return NO_CORRECTIONS
    document = read_json(path := Path(path), _LIMIT_MB)
    document = _folded(document) if isinstance(document, dict) else {}
    if str(document.get("format")).strip().casefold() != FORMAT:
        remedy = f'Save one from the panel, or begin it with {{"format": "{FORMAT}", "version": {VERSION}'
        raise KeyposeError(path, "it is not a corrections file", remedy)
    if (version := _number(document.get("version"), 1, float("inf"))) is None:
        raise KeyposeError(path, "it states no version", f'Give it "version": {VERSION}')
    if version > VERSION:
        raise KeyposeError(path, "its version is that of a newer Keypose", "Update Keypose")
    try:
        _require_known(document, ("format", "version", "points", "ranges"))
    except _Bad as fault:
        raise KeyposeError(path, *fault.args) from None
    points = _entries(path, "point", document.get("points"), _point)
    return Corrections(points, _entries(path, "range", document.get("ranges"), _range), str(path))


def write_corrections(path: Path, corrections: Corrections) -> None:
    """An entry a line."""
    lists = "".join(
        f',\n "{name}": [' + ",".join(f"\n  {json.dumps(entry._asdict())}" for entry in entries) + "\n ]"
        for name, entries in (("points", corrections.points), ("ranges", corrections.ranges))
    )
    with written_whole(path) as draft:
        draft.write_text(f'{{"format": "{FORMAT}", "version": {VERSION}{lists}}}\n', encoding="utf-8")
