"""The one place where users' text files are decoded."""

import codecs
import json
import locale
import sys
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import KeyposeError
from . import require_file

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(data: bytes) -> str:
    """The encoding that a file's first bytes show; UTF-8 where they show none."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def _in_code_page(path: Path, data: bytes, notes: list[str]) -> str | None:
    """As Excel and older Notepads save text: in this Windows's own code page, or elsewhere the Western one."""
    code_page = locale.getencoding() if sys.platform == "win32" else "cp1252"
    with suppress(UnicodeDecodeError):
        if b"\0" not in data and encoding_of(data) == "utf-8":
            text = data.decode(code_page)
            notes.append(
                f"{path.name} is not UTF-8, so it was read as {code_page}. If letters are wrong, save it as UTF-8."
            )
            return text
    return None


def read_text(path: Path, limit_mb: float, code_page_notes: list[str] | None = None) -> str:
    """The file's text with plain line ends.

    A legacy code page cannot be told from the bytes. It is refused, unless there is a list to note the guess in.
    """
    require_file(path)
    if path.stat().st_size > limit_mb * 1e6:
        raise KeyposeError(path, f"it is over the limit of {limit_mb:g} MB for its kind", "Split or simplify it")
    data = path.read_bytes()
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        if code_page_notes is None or (guess := _in_code_page(path, data, code_page_notes)) is None:
            line = data.count(b"\n", 0, error.start) + 1
            cause = f"line {line} is not UTF-8 or UTF-16 text"
            raise KeyposeError(path, cause, "Save it with UTF-8 encoding") from error
        text = guess
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def require_distinct(subject: object, names: Iterable[str]) -> None:
    """Of a table's keys or headings, where the last would silently win. Notes (_, $ or / first) may repeat."""
    for name, count in Counter(names).items():
        if count > 1 and name and not name.startswith(("_", "$", "/")):
            raise KeyposeError(subject, f"'{name}' is given {count} times in one place", "Rename or remove one")


def read_json(path: Path, limit_mb: float, code_page_notes: list[str] | None = None) -> Any:
    def table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(members := dict(pairs)) < len(pairs):
            require_distinct(path, (name for name, _ in pairs))
        return members

    text = read_text(path, limit_mb, code_page_notes)
    try:
        return json.loads(text, object_pairs_hook=table)
    except json.JSONDecodeError as error:
        cause = f"it is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg})"
        raise KeyposeError(path, cause, "Mend that place, or export the file again") from error
    except (RecursionError, ValueError) as error:
        raise KeyposeError(path, "its JSON is nested too deeply or has a huge number", "Export it again") from error
