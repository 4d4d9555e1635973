"""Finding a take's files again after they, or the .blend, have moved."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import bpy

from ...files.identity import footage_id
from ..scene.state import absolute
from .inputs import set_video
from .settings import ABOUT, OF_TAKE, unheard
from .stored import Stored


def file_fields(take: Stored) -> Iterator[tuple[Any, str]]:
    """The group and name of each property that names a file."""
    fields = [(take, "video"), *((view, "filepath") for view in take.views)]
    fields += [(take.settings, name) for name in OF_TAKE if ABOUT[name].is_path]
    return (field for field in fields if getattr(*field))


def file_name(text: str) -> str:
    """Of a path from any system. Read as a Windows path, one that starts with Blender's // would name a server."""
    return PurePosixPath(text.replace("\\", "/")).name


def is_there(path: Path) -> bool:
    """A pattern of numbered pictures is there if its folder is."""
    with suppress(OSError, ValueError):
        return path.exists() or (any(sign in path.name for sign in "#%*") and path.parent.is_dir())
    return False


def _characters() -> list[bpy.types.Object]:
    return [each for each in bpy.data.objects if not each.library and each.type == "ARMATURE" and each.keypose.takes]


def note_places(blend: Path) -> None:
    """Before saving as `blend`. Blender would not adjust a path that starts with // when it saves elsewhere."""
    for armature in _characters():
        _note_places(armature, blend)


def _note_places(armature: bpy.types.Object, blend: Path) -> None:
    known, places = json.loads(armature.keypose.places or "{}"), {}
    with unheard():
        for group, name in (field for take in armature.keypose.takes for field in file_fields(take)):
            if (text := getattr(group, name)).startswith("//") and bpy.data.filepath:
                setattr(group, name, text := os.path.normpath(absolute(text)))
            if text in known and not is_there(absolute(text)):
                places[text] = known[text]  # it may yet be put there
                continue
            with suppress(ValueError):  # on another drive
                places[text] = Path(os.path.relpath(absolute(text), blend.absolute().parent)).as_posix()
    armature.keypose.places = json.dumps(places)


def follow_move() -> None:
    """After opening: use each file that lies where it did, seen from the .blend, or that lies beside it."""
    for armature in _characters():
        _follow_move(armature)


def _follow_move(armature: bpy.types.Object) -> None:
    places, folder = json.loads(armature.keypose.places or "{}"), Path(bpy.data.filepath).parent
    with unheard():
        for take in armature.keypose.takes:
            for group, name in file_fields(take):
                text = getattr(group, name)
                found = [folder / places[text]] if text in places else []
                found += [absolute(text), folder / file_name(text)]
                found = list(filter(is_there, found))
                if name == "video":  # not another recording of the same name, if the right one is to be had
                    found.sort(key=lambda path: footage_id(path) != take.footage)
                if found and found[0] != absolute(text):
                    setattr(group, name, os.path.normpath(found[0]))


def relink(takes: list[Stored], old: Path, new: Path) -> None:
    """`new` stands in for `old`. Other files that are missing are looked for beside it."""
    with unheard():
        for take in takes:
            for group, name in file_fields(take):
                path = absolute(text := getattr(group, name))
                found = new if path == old else new.parent / file_name(text)
                if path == old or (not is_there(path) and is_there(found)):
                    _set_file(take, group, name, found)


def _set_file(take: Stored, group: Any, name: str, path: Path) -> None:
    if name != "video":
        return setattr(group, name, str(path))
    before = take.footage
    set_video(take, str(path))
    for entry in take.corrections:  # it may have been encoded anew
        if entry.video == before:
            entry.video = take.footage
