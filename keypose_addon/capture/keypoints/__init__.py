"""Keypoint files written by other trackers. This module only tells them from footage, and is light to import."""

import zipfile
from pathlib import Path

from ...files.text import encoding_of
from ..footage.sources import PHOTO_SUFFIXES, VIDEO_SUFFIXES, still_files

KEYPOINT_SUFFIXES = (".json", ".jsonl", ".csv", ".tsv", ".trc", ".npy")
NUMPY_MARK = b"\x93NUMPY"
_SNIFFED_BYTES = 512


def first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_SNIFFED_BYTES) if path.is_file() else b""
    except OSError:
        return b""


def frame_files(folder: Path) -> list[Path]:
    """The files of a folder that may hold one frame each."""
    try:
        files = [file for file in folder.iterdir() if not file.name.startswith(".")]
    except OSError:
        return []
    documents, arrays = ([file for file in files if file.suffix.lower() == kind] for kind in (".json", ".npy"))
    return sorted(arrays if len(arrays) > len(documents) else documents)


def _holds_other_arrays(path: Path) -> bool:
    """Whether an .npz was written by something else than Keypose, whose captures are .npz files too."""
    from ..storage.capture_file import VERSION_KEY

    try:
        with zipfile.ZipFile(path) as archive:
            return f"{VERSION_KEY}.npy" not in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return False


def is_keypoints(source: Path) -> bool:
    """Whether an input is for the keypoint readers: text, a NumPy array, or a folder with a file for each frame."""
    suffix = source.suffix.lower()
    if files := frame_files(source):
        return len(files) >= len(still_files(source))
    if suffix in KEYPOINT_SUFFIXES:
        return True
    if suffix == ".npz":
        return _holds_other_arrays(source)
    if suffix in (*VIDEO_SUFFIXES, *PHOTO_SUFFIXES, ".bvh") or not source.is_file():
        return False
    start = first_bytes(source)
    text = start.decode(encoding_of(start), errors="ignore").lstrip("\ufeff")
    return start.startswith(NUMPY_MARK) or "".join(text.split() or "\0").isprintable()
