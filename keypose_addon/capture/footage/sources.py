"""Which files a picture input stands for. Light enough to import anywhere."""

import re
from pathlib import Path

from ...errors import KeyposeError
from ...files import require_file

VIDEO_SUFFIXES = (
    ".mp4", ".mov", ".m4v", ".webm", ".mkv", ".avi", ".gif", ".mpg", ".mpeg", ".mts", ".m2ts", ".ts", ".wmv", ".flv",
    ".3gp", ".ogv", ".mxf", ".y4m",
)  # fmt: skip
PHOTO_SUFFIXES = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".bmp", ".tga", ".heic", ".heif", ".hif", ".avif")

_PLACEHOLDER = re.compile(r"#+|%0?\d*d|\*")
_LAST_NUMBER = re.compile(r"(\d+)\D*$")
_LEAST_DIGITS = 3  # exporters pad frame numbers; pose1.png and pose2.png are separate pictures
_LEAST_RUN = 5  # fewer numbered pictures than this are no footage


def frame_number(file: Path) -> int | None:
    found = _LAST_NUMBER.search(file.stem)
    return int(found[1]) if found else None


def _pictures_in(folder: Path, name: str = ".*") -> list[Path]:
    """The pictures whose names match a regular expression, with numbers in their natural order."""
    try:
        files = [file for file in folder.iterdir() if file.suffix.lower() in PHOTO_SUFFIXES]
    except OSError:
        return []
    files = [file for file in files if re.fullmatch(name, file.name) and not file.name.startswith(".")]
    return sorted(files, key=lambda file: re.sub(r"\d+", lambda digits: digits[0].zfill(20), file.name))


def _is_from_camera(photo: Path) -> bool:
    from ...files.pictures import is_from_camera

    try:
        return is_from_camera(photo.read_bytes())
    except OSError:  # reading it as footage reports that
        return False


def _run_from(photo: Path) -> list[Path]:
    """The numbered frames that start with this picture, or the picture alone."""
    found = _LAST_NUMBER.search(photo.stem)
    if not found or len(found[1]) < _LEAST_DIGITS:
        return [photo]
    name = re.escape(photo.name[: found.start(1)]) + r"\d+" + re.escape(photo.name[found.end(1) :])
    run, first = _pictures_in(photo.parent, name), int(found[1])
    starts_run = [frame_number(file) for file in run[:_LEAST_RUN]] == list(range(first, first + _LEAST_RUN))
    return run if starts_run and not _is_from_camera(photo) else [photo]


def still_files(source: Path) -> list[Path]:
    """The pictures of a photo, a folder, a pattern (walk_####.png) or a first frame. Empty for anything else."""
    try:
        is_folder, exists = source.is_dir(), source.exists()
    except OSError:
        return []
    if is_folder:
        return _pictures_in(source)
    if source.suffix.lower() not in PHOTO_SUFFIXES:
        return []
    if exists:
        return _run_from(source)
    name = (".*" if "*" in source.name else r"\d+").join(map(re.escape, _PLACEHOLDER.split(source.name)))
    return _pictures_in(source.parent, name)


def source_files(source: Path) -> list[Path]:
    """Every file of a picture input, each checked to be there and readable."""
    files = still_files(source)
    for file in files:
        require_file(file)
    if files:
        return files
    try:
        require_file(source)
    except KeyposeError as error:
        if error.args[1] == "this is not a file":
            raise KeyposeError(source, "it is not a file, nor a folder of pictures", "Name a video") from None
        raise
    return [source]
