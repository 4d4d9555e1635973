"""Reading and writing the JSON files that users edit, with errors that name the place."""

import json
import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from ..errors import KeyposeError, suggest
from ..files import written_whole
from ..files.text import read_json

_LIMIT_MB = 50
_LARGEST = 1e6  # beyond any angle, place or count of frames
_ONE_LINE = {"frame", "gain", "x", "video", "type"}  # a flat table with one of these is short


@dataclass(frozen=True)
class Entry:
    """A value in a JSON file, and the way to it."""

    value: Any
    path: Path
    place: str = ""

    def refuse(self, cause: str, remedy: str = "Mend it there") -> NoReturn:
        raise KeyposeError(self.path, f"{self.place or 'its content'} {cause}", remedy)

    def table(self) -> dict[str, Any]:
        if not isinstance(self.value, dict):
            self.refuse("is missing" if self.value is None else "is not a table", 'Write it as {"name": value}')
        return self.value

    def at(self, key: str, default: Any = None) -> "Entry":
        value = self.table().get(key)
        return Entry(default if value is None else value, self.path, f"{self.place} > {key}" if self.place else key)

    def items(self) -> Iterator[tuple[str, "Entry"]]:
        """The members of a table. Those whose names start with _ or $ are notes."""
        return ((key, self.at(key)) for key in self.table() if not key.startswith(("_", "$")))

    def only(self, keys: Collection[str]) -> None:
        for key, entry in self.items():
            if key not in keys:
                entry.refuse("is not a setting", suggest(key, keys))

    def members(self) -> list["Entry"]:
        if not isinstance(self.value, list):
            self.refuse("is not a list", "Write it in [square brackets]")
        return [Entry(value, self.path, f"{self.place} > {number}") for number, value in enumerate(self.value, 1)]

    def text(self, choices: Collection[str] = ()) -> str:
        if not isinstance(self.value, str):
            self.refuse("is missing" if self.value is None else "is not text", 'Write it in "quotes"')
        if choices and self.value not in choices:
            self.refuse(f"cannot be '{self.value}'", suggest(self.value, choices))
        return self.value

    def number(self, low: float = -_LARGEST, high: float = _LARGEST) -> float:
        if isinstance(self.value, bool) or not isinstance(self.value, int | float):
            self.refuse("is not a number", "Write it as digits with a point, without quotes")
        if not low <= self.value <= high:
            self.refuse("is out of range", f"Use a value from {low:g} to {high:g}")
        return float(self.value)

    def flag(self) -> bool:
        if not isinstance(self.value, bool):
            self.refuse("is not true or false", "Write one of those, without quotes")
        return self.value


def read_document(path: Path, newest: int) -> Entry:
    """The file's top table, unless its `meta.version` is after `newest`."""
    document = Entry(read_json(path, _LIMIT_MB), path)
    version = document.at("meta", {}).at("version", newest)
    major = str(version.value).partition(".")[0]
    if not major.isdecimal():
        version.refuse("is not a version number")
    if float(major) > newest:
        raise KeyposeError(path, f"its version, {version.value}, is from a newer Keypose", "Update Keypose")
    return document


def as_json(content: Any, indent: str = "") -> str:
    """Indented, except that a key or a point stays on one line."""
    inner = indent + "  "
    if isinstance(content, dict) and content and not (_ONE_LINE & content.keys() and _is_flat(content)):
        lines = (f"{inner}{as_json(key)}: {as_json(value, inner)}" for key, value in content.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(content, list) and any(isinstance(item, dict) for item in content):
        return "[\n" + ",\n".join(inner + as_json(item, inner) for item in content) + f"\n{indent}]"
    return json.dumps(None if isinstance(content, float) and math.isnan(content) else content, ensure_ascii=False)


def json_bytes(content: Any) -> bytes:
    return (as_json(content) + "\n").encode(errors="backslashreplace")


def write_together(files: Mapping[Path, bytes]) -> None:
    """No file is replaced until all have been written."""
    with ExitStack() as drafts:
        for path, content in files.items():
            drafts.enter_context(written_whole(path)).write_bytes(content)


def _is_flat(table: dict[str, Any]) -> bool:
    return not any(isinstance(value, dict | list) for value in table.values())
