"""Job lists: a path on each line, a table with an `input` column, or JSON or YAML entries."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import KeyposeError, suggest
from ..files.text import read_json, read_text, require_distinct
from ..settings import Settings, options
from ..settings.clips import ClipRange, clip_range, clip_ranges, parse_clip
from ..settings.views import with_offsets

VERSION = 1
_LIMIT_MB = 50  # about half a million jobs
_OWN_KEYS = ("input", "output", "rig", "armature", "corrections")
_VIEW_KEY = re.compile(r"views?_?(\d{1,2})?(_offset)?s?_?(\d{1,2})?")  # view, views, view 2, view 2 offset
_CLIP_KEY = re.compile(r"clips?_?\d{0,3}")  # clip, clips, clip 2
# Up to the mark after its times, so that a name may hold one. The rest is found too, and then refused.
_CLIP_IN_CELL = re.compile(r".*?=[\d., ]*:[\d., ]*?(?:[;\r\n]|,(?! ?\d+ *(?:[;,\r\n]|$))|$)|.+", re.DOTALL)
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
_DEFAULTS = dict.fromkeys(_OWN_KEYS, "") | {"split": False} | {name: default for name, default, _ in options(Settings)}
_SWITCHES = dict.fromkeys(("true", "yes", "on", "1"), True) | dict.fromkeys(("false", "no", "off", "0"), False)


def read_list(path: Path, notes: list[str]) -> dict[str, dict[str, Any]]:
    """Each job's values, under the place in the file by which errors name it."""
    entries = (_from_document if path.suffix.lower() in (".json", ".yaml", ".yml") else _from_lines)(path, notes)
    return {place: _checked(f"{path}, {place}", entry) for place, entry in entries.items()}


def _from_document(path: Path, notes: list[str]) -> dict[str, Any]:
    document = read_json(path, _LIMIT_MB, notes) if path.suffix.lower() == ".json" else _read_yaml(path, notes)
    if isinstance(document, dict):
        document = {key.casefold(): value for key, value in document.items()}
        if str(document.get("version", VERSION)).removesuffix(".0") != str(VERSION):
            raise KeyposeError(path, "it is a job list of a newer Keypose", "Update Keypose")
        if unknown := sorted(set(document) - {"version", "jobs"}):
            raise KeyposeError(
                path, f"'{unknown[0]}' is no part of a job list", suggest(unknown[0], ("version", "jobs"))
            )
        document = document.get("jobs")
    if not isinstance(document, list):
        raise KeyposeError(path, "it is not a list of jobs", 'Write it like [{"input": "walk.mp4"}]')
    return {f"job {number}": entry for number, entry in enumerate(document, 1)}


def _read_yaml(path: Path, notes: list[str]) -> Any:
    import yaml

    class Loader(yaml.BaseLoader):  # all text, so that a file may be called 007
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            require_distinct(f"{path}, line {node.start_mark.line + 1}", (str(key.value) for key, _ in node.value))
            return super().construct_mapping(node, deep)

    try:
        return yaml.load(read_text(path, _LIMIT_MB, notes), Loader)
    except (yaml.YAMLError, RecursionError) as error:
        raise KeyposeError(path, f"it is not valid YAML ({' '.join(str(error).split())[:200]})", "Mend it") from error


def _is_used(line: str) -> bool:
    return bool(line.strip(' \t,;"')) and line.strip()[0] != "#"


def _from_lines(path: Path, notes: list[str]) -> dict[str, Any]:
    lines = read_text(path, _LIMIT_MB, notes).split("\n")
    used = [(number, line) for number, line in enumerate(lines, 1) if _is_used(line)]
    for number, line in used:
        if "input" in (cell.strip(' "').casefold() for cell in re.split("[\t;,]", line)):
            return _from_table(path, lines, number)
    if path.suffix.lower() in (".csv", ".tsv") and any(re.search("[\t;,]", line) for _, line in used):
        raise KeyposeError(
            path, "it has no column headed 'input'", "Add that heading, or use `keypose bake` for one file"
        )
    return {f"line {number}": line.strip().strip('"') for number, line in used}


def _rows(path: Path, lines: list[str], first: int) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row from line `first` on, with the line on which it starts. A quoted cell may span lines."""
    delimiter, number = max("\t;,", key=lines[first - 1].count), first
    while number <= len(lines):
        if not _is_used(lines[number - 1]):
            number += 1
            continue
        # The extra line is reached only by a quote that is never closed.
        rest = (lines[place] + "\n" if place < len(lines) else "" for place in range(number - 1, len(lines) + 1))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True)
        try:
            cells = next(reader)
        except csv.Error as error:
            raise KeyposeError(path, f"line {number} is not a row of a table ({error})", "Save it as CSV") from error
        if number + reader.line_num > len(lines) + 1:
            raise KeyposeError(path, f"line {number} opens a quote that is never closed", "Close it, or remove it")
        yield number, cells
        number += reader.line_num


def _from_table(path: Path, lines: list[str], first: int) -> dict[str, Any]:
    (_, header), *rows = _rows(path, lines, first)
    require_distinct(f"{path}, line {first}", (name for name in map(_setting_name, header) if name not in _REMARKS))
    entries = {}
    for number, row in rows:
        if any(row[len(header) :]):
            raise KeyposeError(path, f"line {number} has more cells than there are headings", "Quote cells with commas")
        entries[f"line {number}"] = dict(zip(header, row, strict=False))
    return entries


def _setting_name(key: str) -> str:
    return re.sub(r"[-\s]+", "_", key.strip().lstrip("-").casefold())


def _checked(subject: str, entry: Any) -> dict[str, Any]:
    values: dict[str, Any] = {}
    views: dict[str, dict[int, str]] = {"view": {}, "view_offset": {}}
    clips = []
    for key, value in (entry if isinstance(entry, dict) else {"input": entry}).items():
        name = _setting_name(key)
        if name in _REMARKS or value is None or (isinstance(value, str) and not value.strip()):
            continue
        if found := _VIEW_KEY.fullmatch(name):
            items = enumerate(value if isinstance(value, list) else [value], int(found[1] or found[3] or 1))
            views[f"view{found[2] or ''}"] |= {place: _view_text(subject, name, item) for place, item in items}
            continue
        if _CLIP_KEY.fullmatch(name):
            clips.append(value)
            continue
        if name not in _DEFAULTS:
            raise KeyposeError(
                subject, f"'{key}' is not something a job can set", suggest(name, [*_DEFAULTS, *views, "clips"])
            )
        values[name] = _typed(subject, name, value)
    if "input" not in values:
        raise KeyposeError(subject, "it names no input", "Give each job an 'input'")
    paths, offsets = views.values()
    if offsets.keys() - paths.keys():
        raise KeyposeError(subject, "it has an offset for a view that it does not name", "Give it that 'view'")
    try:
        if paths:
            values["views"] = with_offsets([*paths.values()], [offsets.get(place, "") for place in paths])
        named = clip_ranges([clip for value in clips for clip in _clips(value)], values.get("split", False))
    except KeyposeError as error:
        raise KeyposeError(f"{subject}, {error.args[0]}", *error.args[1:]) from error
    if named or values.get("split"):  # in place of the command's
        values |= {"clips": named, "split": not named}
    return values


def _clips(value: Any) -> list[ClipRange]:
    """From a cell that holds one or more, from a list of them, or from each name with its times."""
    if isinstance(value, dict) and "name" not in map(_setting_name, value):
        return [_clip(_with_name(name, times)) for name, times in value.items()]
    if isinstance(value, list | dict):
        return [_clip(each) for each in (value if isinstance(value, list) else [value])]
    return [parse_clip(text) for found in _CLIP_IN_CELL.findall(str(value)) if (text := found.strip(",; \t\r\n"))]


def _with_name(name: str, times: Any) -> Any:
    if isinstance(times, dict):
        return times | {"name": name}
    return [name, *times] if isinstance(times, list) else f"{name}={times}"


def _clip(value: Any) -> ClipRange:
    if isinstance(value, dict):
        given = {_setting_name(key): each for key, each in value.items()}
        if unknown := sorted(given.keys() - {*ClipRange._fields, *_REMARKS}):
            raise KeyposeError("clips", f"'{unknown[0]}' is no part of a clip", suggest(unknown[0], ClipRange._fields))
        value = [given.get(key) for key in ClipRange._fields]
    if not isinstance(value, list):
        return parse_clip(str(value))
    if len(value) != len(ClipRange._fields) or any(isinstance(each, list | dict) for each in value):
        raise KeyposeError("clips", "one is not a name, a start and an end", 'Write it like "walk=2:6.5"')
    return clip_range(*("" if each is None else str(each) for each in value))


def _view_text(subject: str, name: str, value: Any) -> str:
    if isinstance(value, list | dict) or re.search("[\0\n]", str(value).strip()):
        raise KeyposeError(subject, f"its {name} is not a list of single values", "Give it text or numbers")
    return "" if value is None else str(value).strip()


def _typed(subject: str, name: str, value: Any) -> Any:
    kind = type(_DEFAULTS[name])
    wanted = {bool: "yes or no", str: "text", int: "a whole number", float: "a number"}[kind]
    if isinstance(value, list | dict) or re.search("[\0\n]", str(value).strip()):
        raise KeyposeError(subject, f"its {name} is not a single value", f"Give it {wanted}")
    text = str(value).strip()
    try:
        if kind is bool:
            return _SWITCHES[text.casefold()]
        if kind is str:
            choices = next((about.choices for each, _, about in options(Settings) if each == name), None)
            return text.casefold() if choices else text
        return kind(text.replace(",", ".") if kind is float else text.removesuffix(".0"))
    except (KeyError, ValueError):
        raise KeyposeError(subject, f"its {name} cannot be '{text}'", f"Give it {wanted}") from None
