"""The inputs in a folder and below it. A run of frames, as pictures or as keypoints, is one input."""

import os
from collections.abc import Iterator, Set
from pathlib import Path

from ..capture.footage.sources import PHOTO_SUFFIXES, VIDEO_SUFFIXES, still_files
from ..capture.keypoints import KEYPOINT_SUFFIXES, frame_files
from ..capture.keypoints.reading import is_frame_folder
from ..errors import KeyposeError
from .report import REPORT_NAME

_SUFFIXES = (*VIDEO_SUFFIXES, *PHOTO_SUFFIXES, *KEYPOINT_SUFFIXES, ".npz", ".bvh")


def _refuse(error: OSError) -> None:
    raise KeyposeError(error.filename, f"it cannot be listed ({error.strerror})", "Check its permissions")


def find_inputs(root: Path, ignored: Set[Path]) -> Iterator[Path]:
    """In order of name. `ignored` are the files and folders that the batch itself reads or writes."""
    for name, below, names in os.walk(root, onerror=_refuse):
        folder = Path(name)
        below[:] = sorted(each for each in below if not each.startswith(".") and folder / each not in ignored)
        taken = set()
        if is_frame_folder(folder):
            taken = {*frame_files(folder), *still_files(folder)}  # OpenPose saves its drawings beside its points
            yield folder
        for file in (folder / each for each in sorted(names) if not each.startswith(".") and each != REPORT_NAME):
            if file.suffix.lower() in _SUFFIXES and file not in taken and file not in ignored:
                taken.update(still_files(file))
                yield file
