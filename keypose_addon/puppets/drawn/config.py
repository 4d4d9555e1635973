"""Reading the YAML files, so that every complaint names the file, the place in it and the nearest valid word."""

import reprlib
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from unicodedata import normalize

import yaml

from ...errors import KeyposeError, suggest
from ...files.text import read_text

_LIMIT_MB = 1
_MOST_ENTRIES = 500  # in one list or mapping: aliases can make a small file describe a huge one
_LARGEST = 1e6  # no pixel, frame number or distance comes near this
_TYPO_LIKENESS = 0.7  # an unknown key this like a known one is a slip, not somebody's own note
_TRUTHS = {"true": True, "false": False, "1": True, "0": False}


class _Loader(yaml.SafeLoader):
    def flatten_mapping(self, node: yaml.MappingNode) -> None:
        super().flatten_mapping(node)
        if len(node.value) > _MOST_ENTRIES:
            raise yaml.MarkedYAMLError(problem="too many entries", problem_mark=node.start_mark)


_Loader.add_constructor("tag:yaml.org,2002:python/tuple", yaml.SafeLoader.construct_sequence)


@dataclass(frozen=True)
class Entry:
    """A value in a file, and where it stands."""

    path: Path
    value: Any
    place: str = ""
    warnings: list[str] = field(default_factory=list)

    def error(self, cause: str, remedy: str) -> KeyposeError:
        return KeyposeError(self.path, f"{self.place or 'the file'} {cause}", remedy)

    def _not(self, wanted: str) -> KeyposeError:
        found = "is missing" if self.value is None else f"is {reprlib.Repr().repr1(self.value, 2)}"
        return self.error(found, f"Give {wanted}")

    def keys(self, *known: str) -> list[str]:
        """The keys of a mapping. With `known`, a misspelt one is refused and any other is warned about."""
        if not isinstance(self.value, dict):
            raise self._not("`key: value` lines" + (f" such as {known[0]}" if known else ""))
        found = [str(key) for key in self.value]
        for key in found:
            if known and key not in known:
                if get_close_matches(key.casefold(), [name.casefold() for name in known], 1, _TYPO_LIKENESS):
                    raise self.error(f"has the unknown key '{key}'", suggest(key, known))
                self.warnings.append(f"{self.path}: the unknown key '{key}' is ignored. {suggest(key, known)}.")
        return found

    def get(self, key: str, default: Any = None) -> "Entry":
        self.keys()
        value = {str(name): value for name, value in self.value.items()}.get(key)
        return replace(self, value=default if value is None else value, place=f"{self.place}.{key}".lstrip("."))

    def items(self, count: int | None = None, may_be_empty: bool = False) -> list["Entry"]:
        least, most = (count, count) if count else (int(not may_be_empty), _MOST_ENTRIES)
        if not isinstance(self.value, list) or not least <= len(self.value) <= most:
            raise self._not(f"a list of {count or f'{least} to {most}'} entries")
        return [replace(self, value=item, place=f"{self.place}[{index}]") for index, item in enumerate(self.value)]

    def number(self, low: float = -_LARGEST, high: float = _LARGEST) -> float:
        try:
            value = float(self.value)  # YAML takes 1e-2 for text
        except (TypeError, ValueError, OverflowError):
            raise self._not("a number") from None
        if isinstance(self.value, bool) or not low <= value <= high:
            raise self._not(f"a number from {low:g} to {high:g}")
        return value

    def whole(self, low: float = 0, high: float = _LARGEST) -> int:
        if not self.number(low, high).is_integer():
            raise self._not("a whole number")
        return int(self.number())

    def numbers(self, count: int, low: float = -_LARGEST, high: float = _LARGEST) -> list[float]:
        return [item.number(low, high) for item in self.items(count)]

    def switch(self) -> bool:
        if not isinstance(self.value, str | int) or str(self.value).casefold() not in _TRUTHS:
            raise self._not("True or False")
        return _TRUTHS[str(self.value).casefold()]

    def text(self) -> str:
        if not isinstance(self.value, str | int) or not str(self.value).strip() or not str(self.value).isprintable():
            raise self._not("a name")
        return str(self.value)

    def one_of(self, valid: Collection[str], kind: str) -> str:
        # An accent may be typed as one character or two.
        match = {normalize("NFC", name): name for name in valid}.get(normalize("NFC", self.text()))
        if match is None:
            raise self.error(f"names '{self.text()}', which is not {kind}", suggest(self.text(), valid))
        return match

    def file(self) -> Path:
        """A path from the working folder, or else from this file's folder or any above it."""
        named = Path(self.text().replace("\\", "/"))
        try:
            for folder in (Path(), *self.path.absolute().parents):
                if (folder / named).is_file():
                    return folder / named
        except OSError as error:
            raise self.error(f"names {named}, which cannot be read ({error.strerror})", "Check the path") from error
        remedy = "Put it there, or give its path from the working folder or from this file"
        raise self.error(f"names {named}, and there is no such file", remedy)


def read_config(path: Path, warnings: list[str]) -> Entry:
    text = read_text(path, _LIMIT_MB)
    try:
        return Entry(path, yaml.load(text, _Loader), warnings=warnings)
    except yaml.MarkedYAMLError as error:
        line = f" at line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise KeyposeError(path, f"it is not plain YAML{line} ({error.problem})", "Mend that place") from error
    except (yaml.YAMLError, RecursionError, ValueError, LookupError, AttributeError) as error:
        # PyYAML lets the last three out for an impossible date or a value that does not fit its tag.
        raise KeyposeError(path, "it is not plain YAML", "Check it for stray characters, tags and dates") from error
