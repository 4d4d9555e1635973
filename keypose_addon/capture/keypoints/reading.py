"""From a file or a folder to Readings, by its content rather than its suffix."""

import json
import zipfile
import zlib
from collections import Counter
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...files import require_file
from ...files.text import read_json, read_text
from ...progress import Progress, silent
from . import NUMPY_MARK, first_bytes, frame_files
from .documents import Finder, Place
from .layouts import COUNTS
from .names import last_number
from .readings import EXPORT_AGAIN, LIMIT_MB, MOST_FRAMES, MOST_VALUES, Readings, Unreadable
from .tables.columns import read_table

_MOST_PEOPLE_AXIS = 20  # an array's axis that is no longer than this may count people
_LEAST_RUN = 5  # frames that make a take
_LARGEST_FRAME_BYTES = 1e6


def read_readings(source: Path, progress: Progress) -> Readings:
    if source.is_dir():
        return _read_folder(source, progress)
    require_file(source)
    document: Any
    if first_bytes(source).startswith(NUMPY_MARK) or source.suffix.lower() == ".npy":
        document = _read_array(source)
    elif source.suffix.lower() == ".npz":
        document = _read_arrays(source)
    # The names that count are ASCII, so a code page cannot change what a table means.
    elif (text := read_text(source, LIMIT_MB, code_page_notes=[])).lstrip()[:1] in (
        "[",
        "{",
    ) or source.suffix.lower() == ".json":
        document = _read_document(source, text)
    else:
        return read_table(text)
    finder = Finder()
    finder.walk(_without_coco_wrapping(document), Place())
    return finder.readings()


def _read_document(source: Path, text: str) -> Any:
    """JSON, or JSON Lines."""
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    with suppress(ValueError, RecursionError):
        return [json.loads(line) for line in text.split("\n") if line.strip()]
    return read_json(source, LIMIT_MB)  # which says where it is broken


def _read_array(path: Path) -> Array:
    """With frames on the first axis and a point's numbers on the last."""
    try:
        mapped = np.load(path, mmap_mode="r", allow_pickle=False)
        if not isinstance(mapped, np.ndarray) or mapped.dtype.kind not in "fiu":
            raise ValueError("not numbers")
    except Exception as error:  # a damaged header raises whatever Python's parser does
        cause = "it is not a whole NumPy array of numbers (pickled objects are never opened)"
        raise KeyposeError(path, cause, "Save a plain frames x points x 3 array with numpy.save") from error
    if mapped.size > MOST_VALUES or max(mapped.shape, default=0) > MOST_FRAMES:
        raise KeyposeError(path, f"its shape {mapped.shape} is over the limit", "Split it into shorter takes")
    array = np.array(mapped, float)
    if array.ndim >= 2 and array.shape[-1] in COUNTS and array.shape[-2] in (2, 3, 4):
        array = array.swapaxes(-1, -2)
    elif array.ndim == 3 and array.shape[1] not in COUNTS and array.shape[0] in COUNTS:
        array = array.swapaxes(0, 1)
    if array.ndim == 4 and array.shape[0] < min(array.shape[1], _MOST_PEOPLE_AXIS):
        array = array.swapaxes(0, 1)
    return array


def _read_arrays(path: Path) -> dict[str, Array]:
    """What numpy.savez wrote, as in savez(keypoints=..., scores=..., fps=...)."""
    try:
        with np.load(path, allow_pickle=False) as arrays:
            if sum(entry.file_size for entry in arrays.zip.infolist()) > LIMIT_MB * 1e6:
                raise Unreadable(f"its arrays are over the limit of {LIMIT_MB} MB", "Split it into shorter takes")
            named = {"keypoints" if name == "arr_0" else name: arrays[name] for name in arrays}
        return {name: array.astype(float) for name, array in named.items() if array.dtype.kind in "fiu"}
    except (ValueError, OSError, EOFError, AttributeError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        cause = "it is not a Keypose capture, nor whole arrays of numbers (pickled objects are never opened)"
        raise Unreadable(cause, "Save plain arrays with numpy.savez") from error


def _without_coco_wrapping(document: Any) -> Any:
    """A COCO annotation file as a list of people in frames. Most describe unrelated photos, which are no motion."""
    if not (isinstance(document, dict) and {"images", "annotations"} <= set(document)):
        return document
    try:
        images = {image["id"]: image for image in document["images"]}
        frames = {key: last_number(str(image.get("file_name", key))) or 0 for key, image in images.items()}
        shapes = {(image.get("width"), image.get("height")) for image in images.values()}
        people = [person | {"image_id": frames[person["image_id"]], "id": ""} for person in document["annotations"]]
    except (KeyError, TypeError, AttributeError) as error:
        raise Unreadable("its COCO annotations do not match its images", EXPORT_AGAIN) from error
    if len(shapes) > 1:
        cause = f"it annotates {len(images)} separate photos of different sizes, not the frames of one video"
        raise Unreadable(cause, "Bake a photo itself for its pose, or keep one image in the file, or export a video's")
    width, height = shapes.pop() if shapes else (None, None)
    return {"width": width, "height": height, "annotations": people}


def is_frame_folder(folder: Path) -> bool:
    """Whether a folder's numbered files are the frames of one take, rather than a take each."""
    files = [file for file in frame_files(folder) if last_number(file.name) is not None]
    if len(files) < _LEAST_RUN:
        return False
    for file in files[:: len(files) // _LEAST_RUN]:
        with suppress(KeyposeError, Unreadable, OSError):
            if file.stat().st_size > _LARGEST_FRAME_BYTES:
                return False
            readings = read_readings(file, silent)
            if readings.labels and readings.frames is not None:
                return len(set(readings.frames.tolist())) < _LEAST_RUN
    return False


def _read_folder(folder: Path, progress: Progress) -> Readings:
    """A file for each frame, numbered in its name, as OpenPose writes them."""
    files = frame_files(folder)
    if len(files) > MOST_FRAMES:
        raise Unreadable(f"it is over the limit of {MOST_FRAMES:,} frames", "Split it into shorter takes")
    numbered = sorted((number, file) for file in files if (number := last_number(file.name)) is not None)
    if not numbered:
        raise Unreadable("its files have no frame numbers in their names", "Name one file, or use `keypose batch`")
    for (number, file), (following, other) in pairwise(numbered):
        if number == following:
            raise Unreadable(f"{file.name} and {other.name} are the same frame", "Give each video a folder of its own")
    finder, damaged = Finder(), []
    for index, (number, file) in enumerate(numbered):
        progress("Reading", index / len(numbered))
        finder.mark_frame(place := Place(frame=number))
        try:
            finder.walk(_read_array(file) if file.suffix.lower() == ".npy" else read_json(file, LIMIT_MB), place)
        except KeyposeError as error:
            damaged.append(error)
    if 2 * len(damaged) > len(numbered):
        raise damaged[0]
    readings = finder.readings()
    assert readings.frames is not None
    if max(Counter(readings.frames.tolist()).values(), default=0) > 5 * _MOST_PEOPLE_AXIS:
        raise Unreadable("its files hold whole takes, not one frame each", "Name one file, or use `keypose batch`")
    if damaged:
        readings.notes.append(f"{len(damaged)} of the folder's frames were left out. The first: {damaged[0]}")
    return readings
