"""gestures_config.json: which recording shows which gesture."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import KeyposeError
from ..files.text import read_json
from .documents import Entry, read_document
from .parameters import ARTBOARD

VERSION = 1
_LONGEST_S = 86400
_KEYPOINTS_MB = 1000


@dataclass(frozen=True)
class Source:
    video: Path
    settings: dict[str, Any] = field(default_factory=dict)  # of settings.Settings, for this recording alone


@dataclass(frozen=True)
class Config:
    path: Path
    content: dict[str, Any]
    sources: dict[str, Source]
    artboards: dict[str, tuple[float, float]]  # width and height, by character
    warnings: list[str]


def check_name(name: str) -> None:
    if not name.strip() or name.startswith(("_", "$")) or not name.isprintable():
        raise KeyposeError(repr(name), "this cannot name a gesture", "Start with a letter, as in celebrating")


def is_config(path: Path) -> bool:
    """Whether this is a list of recordings, and not itself one, as a JSON file of keypoints is."""
    content = read_json(path, _KEYPOINTS_MB) if path.suffix.lower() == ".json" else None
    return isinstance(content, dict) and "gestures" in content


def read_size(artboard: Entry) -> tuple[float, float]:
    return artboard.at("width", ARTBOARD).number(1), artboard.at("height", ARTBOARD).number(1)


def read_config(path: Path, adding: tuple[str, Path] | None = None) -> Config:
    """With `adding`, the config as it will be with that gesture and video; the file need not exist yet."""
    document = Entry({"gestures": {}}, path) if adding and not path.exists() else read_document(path, VERSION)
    gestures = document.at("gestures")
    warnings = []
    if adding:
        name, video = adding
        check_name(name)
        entry = {"video": _from_folder(video, path.parent)}
        if gestures.table().get(name, entry) not in (entry, entry["video"]):
            warnings.append(f"{path.name} had a gesture '{name}' already, which {video.name} has replaced.")
        gestures.table()[name] = entry
    sources = {name: _source(name, entry) for name, entry in gestures.items()}
    if not sources:
        gestures.refuse("is empty", 'Add a line such as "waving": {"video": "waving.mp4"}')
    artboards = {name: read_size(entry.at("artboard")) for name, entry in document.at("characters", {}).items()}
    return Config(path, document.table(), sources, artboards, warnings)


def _from_folder(video: Path, folder: Path) -> str:
    if not video.exists() and (folder / video).exists():
        return video.as_posix()
    try:
        return Path(os.path.relpath(video.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return video.resolve().as_posix()


def _source(name: str, entry: Entry) -> Source:
    if not name.strip() or not name.isprintable():
        entry.refuse("cannot name a gesture", "Use a name such as celebrating")
    if isinstance(entry.value, str):
        entry = Entry({"video": entry.value}, entry.path, entry.place)
    entry.only(("video", "start", "end", "person", "mirror", "description"))
    video = entry.at("video").text()
    if not video.strip() or "\0" in video:
        entry.at("video").refuse("is not a file name")
    given = {key for key, value in entry.items() if value.value is not None}
    settings: dict[str, Any] = {key: entry.at(key).number(0, _LONGEST_S) for key in given & {"start", "end"}}
    if 0 < settings.get("end", 0) <= settings.get("start", 0):
        entry.at("end").refuse("is not after the start")
    if "person" in given:
        settings["person"] = round(entry.at("person").number(0, 99))
    if "mirror" in given:
        settings["mirror"] = entry.at("mirror").flag()
    # A config written on Windows works elsewhere too.
    return Source(entry.path.parent / video.replace("\\", "/"), settings)
