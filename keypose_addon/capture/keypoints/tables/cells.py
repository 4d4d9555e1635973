"""Delimited text as spreadsheets and scripts of any country write it."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....arrays import Array
from ..readings import EXPORT_AGAIN, Unreadable

_SAMPLED_LINES = 60
_MISSING = frozenset(("", "nan", "-nan", "na", "n/a", "#n/a", "none", "null", "-", "--", "?"))
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_NUMBER = re.compile(r"[-+\u2212]?[\d.,]*\d[.,]?([eE][-+]?\d+)?")


class Row(NamedTuple):
    line: int
    cells: list[str]
    columns: Sequence[int] = ()  # where each cell was in the file, if it has been moved


def _delimiter(lines: Sequence[str]) -> str:
    """Commas come late, since they may be decimal marks. A title or two may hold any of them."""
    sample = [re.sub(r'"[^"]*"', "", line) for line in lines[: _SAMPLED_LINES * 4] if line.strip()][:_SAMPLED_LINES]
    widest = sorted(sample, key=len)[len(sample) // 2 :]
    return next((mark for mark in "\t;|," if 2 * sum(line.count(mark) >= 2 for line in widest) >= len(widest)), " ")


def split_rows(text: str) -> list[Row]:
    """The rows that hold anything, with their cells trimmed."""
    lines = text.split("\n")
    delimiter = _delimiter(lines)
    reader = csv.reader(
        map(str.strip, lines) if delimiter == " " else lines, delimiter=delimiter, skipinitialspace=True
    )
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise Unreadable(f"line {reader.line_num} is not a row of a table ({error})", EXPORT_AGAIN) from error
    return [row for row in rows if any(row.cells)]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _decimal_mark(cells: Sequence[str]) -> str:
    """The mark that most cells can only mean as one. 1,234 alone could group thousands, but coordinates seldom do."""
    votes = {".": 0.0, ",": 0.0}
    for cell in cells:
        if (place := max(cell.rfind("."), cell.rfind(","))) >= 0:
            votes[cell[place]] += 1e-6 if _GROUPED[cell[place]].fullmatch(cell) else 1
    return max(votes, key=votes.__getitem__)


def _number(cell: str, mark: str) -> float:
    if is_missing(cell):
        return np.nan
    whole, _, fraction = re.sub(r"[\s']", "", cell).replace("\u2212", "-").partition(mark)
    grouping = "," if mark == "." else "."
    if grouping in whole and not _GROUPED[grouping].fullmatch(whole):
        raise ValueError(cell)
    return float(whole.replace(grouping, "") + ("." + fraction if fraction else ""))


def numbers(rows: Sequence[Row], columns: Sequence[int]) -> Array:
    """Rows x columns, NaN for an empty cell."""
    cells = [row.cells[column] for row in rows for column in columns]
    try:
        return np.array([float(cell or "nan") for cell in cells]).reshape(len(rows), len(columns))
    except ValueError:
        mark, values = _decimal_mark(cells), np.empty(len(cells))
    for place, cell in enumerate(cells):
        try:
            values[place] = _number(cell, mark)
        except ValueError:
            row, column = divmod(place, len(columns))
            column = rows[row].columns[columns[column]] if rows[row].columns else columns[column]
            cause = f"line {rows[row].line}, column {column + 1} holds '{cell[:30]}' where a number belongs"
            raise Unreadable(cause, f"Write it like 12{mark}5, as the other rows do, or empty the cell") from None
    return values.reshape(len(rows), len(columns))
