"""The names that people give to bones, shape keys, nodes, columns and clips: taking them apart, and naming files."""

import re
import unicodedata
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from .suffixes import WITH_MANY_CLIPS

_PIECE = re.compile(r"\d+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]+")
# What some system forbids in a file's name, and what would make it a pattern of numbered frames.
_UNSAFE = re.compile(r'[<>:"/\\|?*#%\x00-\x1f\x7f\ud800-\udfff]')
_LONGEST_FILE_NAME = 240  # bytes: systems allow 255, and a receipt or a frame's number adds a few


def pieces_of(name: str) -> list[str]:
    """In lower case, split at marks, capitals and numbers, and where plain Latin letters meet others."""
    return [piece.lower() for piece in _PIECE.findall(name)]


def latin_words(name: str) -> list[str]:
    return [piece for piece in pieces_of(name) if piece.isascii() and piece.isalpha()]


def clip_path(path: Path, name: str, others: Iterable[str] = ()) -> Path:
    """STEM_NAME.suffix beside `path`: the file of one clip, for a format that holds no more.

    A name that had to be changed gets a checksum, so that it stays apart from every other. So does one that differs
    only in case or in how its accents are encoded from an earlier one of `others`, the names of all the clips: Windows
    and macOS would take them for one file.
    """
    room = _LONGEST_FILE_NAME - len(f"{path.name}_-00000000".encode(errors="replace"))
    safe = _UNSAFE.sub("_", name).encode()[: max(room, 0)].decode(errors="ignore")
    first_alike = next((other for other in others if _as_compared(other) == _as_compared(name)), name)
    if safe != name or first_alike != name:
        safe += f"-{zlib.crc32(name.encode(errors='backslashreplace')):08x}"
    return path.with_name(f"{path.stem}_{safe}{path.suffix}")


def clip_paths(path: Path, names: Sequence[str]) -> list[Path]:
    """The file that each clip goes into when `path` is asked for. One without a name is the whole of its input."""
    return [
        clip_path(path, name, names) if name and path.suffix.lower() not in WITH_MANY_CLIPS else path for name in names
    ]


def _as_compared(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()
