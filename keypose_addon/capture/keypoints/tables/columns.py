"""Tables: a row for each frame (wide) or for each point (long), under one header row or two, as in TRC, or none."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import dropwhile, pairwise, product

import numpy as np

from ....arrays import Array
from ..layouts import COUNTS, FEWEST_POINTS, split_flat
from ..names import label_of, last_number, role_of, split_channel, words_of
from ..readings import BODY, EXPORT_AGAIN, HANDS, OTHER, Label, Readings, Unreadable, as_four, blank_values
from ..slips import slip_note, slips
from .cells import Row, is_missing, is_number, numbers, split_rows
from .unfolding import plain_axes, points_a_frame, unfolded

_MOST_TITLE_ROWS = 100
_COMMENT = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)")  # but not a spreadsheet's error, such as #DIV/0!
_AXES = ("x", "y", "z", "visibility")
_Columns = dict[tuple[str, ...], dict[int, int]]  # from a point's words to the column of each of its channels


def read_table(text: str) -> Readings:
    rows = split_rows(text)
    place = _header_place(rows)
    if place is None:
        rows[:_MOST_TITLE_ROWS] = [Row(row.line, plain_axes(row.cells)) for row in rows[:_MOST_TITLE_ROWS]]
        place = _header_place(rows)
    if place is None:
        return _headless(rows)
    titles, header = rows[:place], rows[place].cells
    body = [row for row in rows[place + 1 :] if row.cells != header and not _COMMENT.match(row.cells[0])]
    if titles and _is_second_header(header, titles[-1].cells):
        header = _joined(titles.pop().cells, header)
    if body and not any(character.isdigit() for cell in body[0].cells for character in cell):  # a row of units
        body.pop(0)
    notes = []
    # Only a missing line end tells a row that was cut from one whose last points were not seen.
    if len(body) > 1 and not text.endswith("\n") and len(body[-1].cells) < min(len(header), len(body[-2].cells)):
        notes.append(f"The file ends in the middle of line {body.pop().line}, which was left out.")
    readings = read_rows(*unfolded(header, body))
    readings.notes += notes
    _read_trc_titles(titles, readings)
    return readings


def _header_place(rows: Sequence[Row]) -> int | None:
    return next((place for place, row in enumerate(rows[:_MOST_TITLE_ROWS]) if _is_header(row.cells)), None)


def _is_header(cells: Sequence[str]) -> bool:
    return {0, 1} <= {found[1] for cell in cells if not is_number(cell) and (found := split_channel(cell))}


def _is_second_header(cells: Sequence[str], above: Sequence[str]) -> bool:
    """Whether these are bare axes (X1 Y1 Z1, or x y likelihood) with a point's name above each x."""
    starts = [place for place, cell in enumerate(cells) if re.fullmatch(r"[xX]\d*", cell)]
    return len(starts) > 3 and all(place < len(above) and above[place] for place in starts)


def _joined(names: Sequence[str], axes: Sequence[str]) -> list[str]:
    header, name = [], ""
    for place, axis in enumerate(axes):
        above = names[place] if place < len(names) else ""
        name = above or name
        header.append(
            f"{name.rpartition(':')[2]} {axis.rstrip('0123456789')}" if split_channel(axis) else above or axis
        )
    return header


def _read_trc_titles(titles: Sequence[Row], readings: Readings) -> None:
    for keys, values in pairwise(titles):
        for column, key in enumerate(keys.cells[: len(values.cells)]):
            if role_of(key) == "rate" and is_number(values.cells[column]):
                readings.rate = float(numbers([values], [column])[0, 0])
            elif role_of(key) == "units":
                readings.units = values.cells[column].lower()


def _headless(rows: list[Row]) -> Readings:
    """Bare numbers: each row is a flat list of points, perhaps after a frame number, or else is one point."""
    start = next((k for k, row in enumerate(rows) if sum(map(is_number, row.cells)) > 30), len(rows))
    if start == len(rows) and (points := list(dropwhile(lambda row: not is_number(row.cells[0]), rows))):
        width = len(points[0].cells) - (points[0].cells[-1] == "")
        if len(points) >= min(COUNTS) and 2 <= width <= len(_AXES):
            return replace(read_rows(_AXES[:width], points), third_unknown=width == 3)
    rows = rows[start:]
    width = max((len(row.cells) - (row.cells[-1] == "") for row in rows), default=0)
    if rows:
        values = numbers(_evened(rows, width), range(width))
        if header := _numbered_groups(values):
            return read_rows(*unfolded(header, rows))
        counts = bool((values[:, 0] % 1 == 0).all() and (np.diff(values[:, 0]) > 0).all())
        for skipped in (1, 0) if counts else (0,):
            if shape := split_flat(width - skipped):
                flat = as_four(values[:, skipped:].reshape(len(rows), *shape))
                labels = [Label(BODY, point) for point in range(shape[0])]
                return Readings(labels, flat, values[:, 0] if skipped else None, third_unknown=shape[1] == 3)
    raise Unreadable("no columns of x and y coordinates were found in it", "Head them like nose_x, nose_y or x0, y0")


def _numbered_groups(values: Array) -> list[str] | None:
    """Headings for bare rows in which each point follows its own number, perhaps after the frame's."""
    for lead, axes in product((0, 1), (2, 3, 4)):
        names = values[:, lead :: axes + 1]
        fits = (values.shape[1] - lead) % (axes + 1) == 0 and (names == names[0]).all()
        if fits and (names[0] % 1 == 0).all() and (np.diff(names[0]) > 0).all():
            return [*["frame"] * lead, "point", *_AXES[:axes]]
    return None


def _evened(rows: Sequence[Row], width: int) -> list[Row]:
    for row in rows:
        if any(row.cells[width:]):
            cause = f"line {row.line} has {len(row.cells)} cells under {width} headings"
            raise Unreadable(cause, "Mend that line; with decimal commas, part the cells by semicolons")
    return [row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in rows]


def _coordinates(header: Sequence[str]) -> _Columns:
    columns: _Columns = {}
    for place, name in enumerate(header):
        if found := split_channel(name):
            channels = columns.setdefault(found[0], {})
            if channels.setdefault(found[1], place) != place and found[1] < 3:
                raise Unreadable(f"two columns are headed '{name}'", "Remove or rename one of them")
    return {words: channels for words, channels in columns.items() if {0, 1} <= set(channels)}


def _values(rows: Sequence[Row], columns: _Columns) -> Array:
    places = [(k, channel, at) for k, channels in enumerate(columns.values()) for channel, at in channels.items()]
    points, channels, ats = zip(*places, strict=True)
    values = blank_values(len(rows), len(columns))
    values[:, points, channels] = numbers(rows, ats)
    return values


def _moment(cell: str) -> float:
    """Seconds, from a clock time or a date."""
    if re.fullmatch(r"(\d+:){1,2}\d+([.,]\d+)?", cell):
        return sum(float(part) * 60**power for power, part in enumerate(reversed(cell.replace(",", ".").split(":"))))
    return datetime.fromisoformat(cell).timestamp()


def _counter(rows: Sequence[Row], column: int | None, is_clock: bool) -> Array | None:
    """The frame numbers or the timestamps, if there is such a column."""
    if column is None or all(is_missing(row.cells[column]) for row in rows):
        return None
    if is_number(rows[0].cells[column]):
        values = numbers(rows, [column])[:, 0]
    else:
        try:
            values = np.array([(_moment if is_clock else last_number)(row.cells[column]) for row in rows], float)
        except (ValueError, OverflowError, OSError):
            return None
    if not np.isfinite(values).any():
        return None
    if len(lacking := np.flatnonzero(~np.isfinite(values))):
        what = "time" if is_clock else "frame number"
        raise Unreadable(f"line {rows[lacking[0]].line} has no {what}", "Fill it in, or remove the line")
    return values


def read_rows(header: Sequence[str], rows: Sequence[Row]) -> Readings:
    columns, rows = _coordinates(header), _evened(rows, len(header))
    if not (rows and columns):
        raise Unreadable("it has no rows of coordinates under its headings", EXPORT_AGAIN)
    roles: dict[str, int] = {}
    for place, name in enumerate(header):
        roles.setdefault(role_of(name), place)
    readings = Readings(
        _labels(list(columns)),
        _values(rows, columns),
        _counter(rows, roles.get("frame"), is_clock=False),
        _counter(rows, roles.get("clock"), is_clock=True),
        [row.cells[roles["identity"]] for row in rows] if "identity" in roles else None,
    )
    stated = {role: numbers(rows[:1], [at])[0, 0] for role, at in roles.items() if is_number(rows[0].cells[at])}
    readings.take_stated(stated)
    if "clock" in roles and readings.clock is None:
        readings.notes.append(f"Its column '{header[roles['clock']]}' was ignored, since not every cell is a time.")
    if any(label.group != OTHER for label in readings.labels):
        readings.notes += _stray_columns(readings)
        return readings
    if readings.frames is None and readings.clock is None and not _is_naming(roles, rows):
        count = points_a_frame(readings.values[:, 0])
        readings.frames = np.arange(len(rows), dtype=float) // count
        readings.notes.append(f"Its rows were taken as one point after another, {count} a frame.")
        return _pivoted(readings, list(columns), None, rows)
    naming = [roles[role] for role in ("group", "point" if "point" in roles else "number") if role in roles]
    names = [" ".join(word for at in naming for word in words_of(row.cells[at].removesuffix(".0"))) for row in rows]
    return _pivoted(readings, list(columns), names if {"point", "number"} & set(roles) else None, rows)


def _is_naming(roles: dict[str, int], rows: Sequence[Row]) -> bool:
    """Whether a column says which point each row is. One that labels the take, or counts the rows, does not."""
    column = roles.get("point", roles.get("number"))
    names = 0 if column is None else len({row.cells[column] for row in rows})
    return names >= FEWEST_POINTS and (names < len(rows) or names in COUNTS or "point" in roles)


def _labels(points: Sequence[tuple[str, ...]]) -> list[Label]:
    """Holistic has two wrists a side. Where one is marked as the pose's, the other is the hand's."""
    labels = [label_of(words) for words in points]
    for side, wrist in enumerate((Label(BODY, "Lwrist"), Label(BODY, "Rwrist"))):
        places = [place for place, label in enumerate(labels) if label == wrist]
        if len(places) == 2:
            labels[min(places, key=lambda place: "pose" in points[place])] = Label(HANDS[side], 0)
    return labels


def _stray_columns(wide: Readings) -> list[str]:
    counts = dict(zip(wide.labels, np.isfinite(wide.values[..., 0]).sum(0).tolist(), strict=True))
    found = slips(counts, rare_ones_too=False)  # a marker that is often hidden has a column too
    return [slip_note("A point", found, counts)] if found else []


def _strays(labels: list[Label], point_of_row: Array, rows: Sequence[Row]) -> list[str]:
    """`labels` has one for each point."""
    counts = dict(zip(labels, np.bincount(point_of_row).tolist(), strict=True))
    if not (found := slips(counts)):
        return []
    return [slip_note(f"Line {rows[int((point_of_row == labels.index(found[0])).argmax())].line}", found, counts)]


def _pivoted(long: Readings, kinds: list[tuple[str, ...]], names: list[str] | None, rows: Sequence[Row]) -> Readings:
    """From a row for each point. `kinds` are the words before each set of coordinates, as in world_x."""
    counter = long.clock if long.frames is None else long.frames
    known = [each for each in (counter, long.identities) if each is not None]
    moments = list(zip(*known, strict=True)) or [()] * len(rows)
    repeats: Counter[tuple] = Counter()
    wide_rows: dict[tuple, int] = {}
    points: dict[str, int] = {}
    places, firsts = [], []
    for index, moment in enumerate(moments):
        name = names[index] if names else str(repeats[moment, ""])
        again = (moment, name if names else "")
        # A point that comes again is another person's, or the next frame's where frames are not counted.
        key = (moment, repeats[again] if names else 0)
        repeats[again] += 1
        if key not in wide_rows:
            firsts.append(index)
        places.append((wide_rows.setdefault(key, len(wide_rows)), points.setdefault(name, len(points))))
    values = blank_values(len(wide_rows), len(points) * len(kinds)).reshape(len(wide_rows), len(points), -1, 4)
    values[tuple(np.array(places).T)] = long.values
    if len(kinds) == 1 and label_of((*kinds[0], "0")).group == OTHER:  # the words of raw_x say nothing
        kinds = [()]
    long.labels = _labels([kind + tuple(name.split()) for name in points for kind in kinds])
    long.notes += _strays(long.labels[:: len(kinds)], np.array(places)[:, 1], rows)
    long.values = values.reshape(len(wide_rows), -1, 4)
    long.frames, long.clock = (None if each is None else each[firsts] for each in (long.frames, long.clock))
    long.identities = long.identities and [long.identities[index] for index in firsts]
    if counter is None:
        long.frames = np.array([repeat for _, repeat in wide_rows], float)
    return long
