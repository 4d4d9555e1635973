"""A photo or an image sequence, read as footage."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import KeyposeError
from ...files import pictures
from .sources import frame_number

_BACKDROP = 200  # the grey behind a transparent render; both dark and white clothes show against it
_MOST_MISSING = 0.5  # of a numbered run's frames; beyond it the numbers are not frame numbers


class Stills:
    def __init__(self, files: Sequence[Path], fps: float) -> None:
        self._files = files
        self._times = np.round(np.array(_places(files)) / fps, 6)
        self._size = read_picture(files[0]).shape
        self.fps = fps
        self.stated_duration = float(self._times[-1]) + 1 / fps
        self.warnings: list[str] = []

    def frames(self, start: float, end: float, wanted: Callable[[float, float], bool]) -> Iterator[tuple[float, Array]]:
        for index in range(np.searchsorted(self._times, start), np.searchsorted(self._times, end)):
            time, file = float(self._times[index]), self._files[index]
            if index and not wanted(self._times[index - 1], time):
                continue
            try:
                picture = read_picture(file)
            except KeyposeError:
                self.warnings.append(f"{file.name} is damaged and was left out.")
                continue
            if picture.shape != self._size:
                cause = f"it is not the size of {self._files[0].name}, so the two are no frames of one shot"
                raise KeyposeError(file, cause, "Name one picture, or a pattern such as walk_####.png")
            yield time, picture

    def reaches(self, time: float) -> bool:
        return bool(self._times[-1] >= time)

    def close(self) -> None:
        """No file stays open between frames."""


def _places(files: Sequence[Path]) -> list[int]:
    """Each picture's frame, counted from 0. Frames missing from a numbered run keep their time."""
    numbers = [number for file in files if (number := frame_number(file)) is not None]
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    if len(numbers) == len(files) and steps and min(steps) == 1 and len(files) >= (1 - _MOST_MISSING) * sum(steps):
        return [number - numbers[0] for number in numbers]
    return list(range(len(files)))


def read_picture(file: Path) -> Array:
    """A picture file as upright 8-bit RGB."""
    try:
        return pictures.laid_over(pictures.decode(file.read_bytes()), _BACKDROP)
    except pictures.TooLarge as error:
        raise KeyposeError(file, "the picture is too large", "Scale it down to under 100 megapixels") from error
    except (pictures.Undecodable, OSError) as error:
        raise KeyposeError(file, "it is not a picture that can be decoded", "Save it again as .png or .jpg") from error
