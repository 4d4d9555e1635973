"""The one place where users' text files are decoded."""

import codecs
import json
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


def read_text(path: Path, limit_mb: float) -> str:
    """The file's text with plain line ends. A legacy code page is refused, since it cannot be told from the bytes."""
    require_file(path)
    if path.stat().st_size > limit_mb * 1e6:
        raise KeyposeError(path, f"it is over the limit of {limit_mb:g} MB for its kind", "Split or simplify it")
    data = path.read_bytes()
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise KeyposeError(path, f"line {line} is not UTF-8 or UTF-16 text", "Save it with UTF-8 encoding") from error
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def read_json(path: Path, limit_mb: float) -> Any:
    text = read_text(path, limit_mb)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"it is not valid JSON at line {error.lineno}, column {error.colno} ({error.msg})"
        raise KeyposeError(path, cause, "Mend that place, or export the file again") from error
    except (RecursionError, ValueError) as error:
        raise KeyposeError(path, "its JSON is nested too deeply or has a huge number", "Export it again") from error
