"""Checking inputs, writing outputs whole, and where Keypose keeps its own files. Plain formats have a module each."""

import os
from pathlib import Path

from ..errors import KeyposeError
from .drafts import written_whole as written_whole

_PACKAGE = Path(__file__).resolve().parents[1]
IN_EXTENSION = __name__.startswith("bl_ext.") or bool(os.environ.get("KEYPOSE_IN_EXTENSION"))
"""Whether this is the installed extension or one of its workers. It may run no pip, and uses no network."""
_cache_override: Path | None = None


def require_file(path: Path) -> None:
    """Refuse a path that is missing, a folder, empty or unreadable."""
    try:
        if not path.exists():
            raise KeyposeError(path, "there is no such file", "Check the name and the folder")
        if not path.is_file():
            raise KeyposeError(path, "this is not a file", "Name a file instead")
        with path.open("rb") as file:
            if not file.read(1):
                raise KeyposeError(path, "the file is empty", "Copy or export it again")
    except OSError as error:
        raise KeyposeError(path, f"it cannot be read ({error.strerror})", "Check its name and permissions") from error


def use_cache_folder(folder: Path | None) -> None:
    """Keep caches in `folder`: an installed extension may write only in the one Blender gives it."""
    global _cache_override
    _cache_override = folder


def cache_folder() -> Path:
    if named := os.environ.get("KEYPOSE_CACHE"):
        return Path(named)
    if _cache_override:
        return _cache_override
    from platformdirs import user_cache_path

    return user_cache_path("keypose", appauthor=False)


def recordings_folder() -> Path:
    return cache_folder() / "recordings"


def sample_file(name: str) -> Path:
    """A file of sample_rigs/, which lies inside the package in a pip install and beside it elsewhere."""
    inside = _PACKAGE / "sample_rigs"
    return (inside if inside.is_dir() else _PACKAGE.parent / "sample_rigs") / name
