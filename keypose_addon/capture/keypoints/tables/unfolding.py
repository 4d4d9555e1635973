"""Tables whose headings describe one point and not a whole row, brought to a row for each point."""

import re
from collections.abc import Sequence

import numpy as np

from ....arrays import Array
from ..layouts import COUNTS, FEWEST_POINTS
from ..names import role_of, split_channel
from ..readings import Unreadable
from .cells import Row, is_missing

Table = tuple[list[str], list[Row]]
_NAMING = ("point", "number")  # the roles of a column that says which point it is
_MOST_POINTS = 600  # Holistic has 543
_JUDGED_ROWS = 3000
_REPEATING = 0.6  # rows a frame apart differ by less than this share of what rows usually differ by
_AS_GOOD = 1.5  # times the best difference; whole multiples of the frame's length come close to it by chance


def plain_axes(cells: Sequence[str]) -> list[str]:
    """Headings like px, py, pz or xpos, ypos as x, y, z. Others stay as they are."""
    lower = [cell.lower() for cell in cells]
    for cell in lower:
        if found := re.fullmatch(r"([a-z]*)x|x([a-z]+)", cell):
            axes = {f"{found[1] or ''}{axis}{found[2] or ''}": axis for axis in "xyz"}
            if set(list(axes)[:2]) <= set(lower):
                return [axes.get(name, heading) for name, heading in zip(lower, cells, strict=True)]
    return list(cells)


def _used_width(cells: Sequence[str]) -> int:
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _group_in_header(header: Sequence[str], first_axis: int) -> tuple[range, int] | None:
    """The columns of a group whose headings come again and again, and the column after the last of them."""
    names = [re.sub(r"\.\d+$", "", cell).lower() for cell in header]  # pandas numbers the repeats
    if names.count(names[first_axis]) < FEWEST_POINTS or header[first_axis].lower() != names[first_axis]:
        return None
    width = names.index(names[first_axis], first_axis + 1) - first_axis
    start = end = first_axis
    while start and first_axis - start < width - 2 and names[start - 1] == names[start - 1 + width]:
        start -= 1
    while end < len(names) and names[end] == names[start + (end - start) % width]:
        end += 1
    return range(start, start + width), end - (end - start) % width


def _group_beyond_header(header: Sequence[str], rows: Sequence[Row], first_axis: int) -> tuple[range, int] | None:
    """The same, where only the first group has headings. A few cells too many are rather decimal commas."""
    longest = max((_used_width(row.cells) for row in rows), default=0)
    named = first_axis > 0 and role_of(header[first_axis - 1]) in _NAMING
    for start in (first_axis - 1, first_axis) if named else (first_axis,):
        width = _used_width(header) - start
        if (longest - start) % width == 0 and (longest - start) // width >= FEWEST_POINTS:
            cells = next(row.cells for row in rows if _used_width(row.cells) == longest)
            if start == first_axis or not any(
                re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell) for cell in cells[start::width]
            ):
                return range(start, start + width), longest
    return None


def unfolded(header: list[str], rows: list[Row]) -> Table:
    """A row that repeats a group of columns, such as point, x, y, z, becomes a row for each group."""
    first_axis = next(place for place, cell in enumerate(header) if split_channel(cell))
    found = _group_in_header(header, first_axis) or _group_beyond_header(header, rows, first_axis)
    if not found:
        return header, rows
    group, end = found
    shared = ["" if role_of(name) in _NAMING else name for name in header[: group.start] + header[end:]]
    own = header[group.start : group.stop]
    own = ["point" if role_of(name) in _NAMING else name for name in own]
    is_named = "point" in own
    is_counted = bool({"frame", "clock"} & set(map(role_of, shared + own)))
    others = [*range(group.start), *range(end, len(header))]
    points = []
    for number, row in enumerate(rows):
        cells = row.cells + [""] * (max(end, len(header)) - len(row.cells))
        for point, start in enumerate(range(group.start, end, len(group))):
            if not (is_named and all(map(is_missing, cells[start : start + len(group)]))):
                columns = [*range(start, start + len(group)), *others]
                points.append(Row(row.line, [*(cells[at] for at in columns), str(number), str(point)], columns))
    return [*own, *shared, "" if is_counted else "frame", "" if is_named else "point"], points


def points_a_frame(values: Array) -> int:
    """For rows x numbers that hold one point after another: the step at which the rows nearly repeat."""
    places = np.nan_to_num(values[:_JUDGED_ROWS, :2], posinf=0, neginf=0)
    steps = np.arange(FEWEST_POINTS, min(len(places) // 2, _MOST_POINTS) + 1)
    gaps = np.array([np.abs(places[step:] - places[:-step]).mean() for step in steps])
    repeats = len(steps) and gaps.min() < _REPEATING * np.median(gaps)
    good = steps[gaps <= _AS_GOOD * gaps.min()].tolist() if repeats else []
    known = [step for step in good if step in COUNTS]
    if whole := [count for count in (*known, len(values)) if count in COUNTS and len(values) % count == 0]:
        return whole[0]
    if known:  # one row more or less would shift every point after it
        cause = f"its {len(values)} rows are points, {known[0]} a frame, but some frame has more or fewer"
        raise Unreadable(cause, "Remove that frame, or write a row of nan for each point that was not seen")
    if good:
        return good[0]
    raise Unreadable("its rows are single points, and where each frame begins cannot be told", "Add a frame column")
