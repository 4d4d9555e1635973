"""A video file, decoded by OpenCV's FFmpeg into upright frames with square pixels and true timestamps."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from ...arrays import Array
from ...errors import KeyposeError
from . import containers

# FFmpeg would print its own complaints beside our one line.
os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
os.environ.setdefault("OPENCV_LOG_LEVEL", "OFF")

import cv2

_SEEK_FRAMES = 150  # a seek decodes from the keyframe before, so a shorter way is quicker walked
_SEEK_MARGIN_S = 0.5  # OpenCV aims by the mean frame rate
_MOST_BAD_PACKETS = 30  # in a row, before the file counts as ended
_CONVERT = "Convert it to an H.264 .mp4"


class Decoder:
    def __init__(self, path: Path, fallback_fps: float, threads: int) -> None:
        self._path, self._threads = path, threads
        self._open()
        stated = self._reader.get(cv2.CAP_PROP_FPS)
        self.fps = stated if stated > 0 else fallback_fps
        # Only a guess: the header's count is wrong in trimmed files, and absent from some recordings.
        self.stated_duration = max(self._reader.get(cv2.CAP_PROP_FRAME_COUNT), 0) / self.fps
        self._stretch = self._pixel_stretch()
        self._can_seek = containers.has_index(path)
        self.warnings: list[str] = []

    def _open(self) -> None:
        name = str(self._path.absolute())
        if any("\ud800" <= letter <= "\udfff" for letter in name):  # OpenCV crashes on these
            raise KeyposeError(ascii(name), "its path is in an old text encoding", "Rename the file or its folder")
        if containers.is_text(self._path):
            raise self._refusal(opened=False)
        self._reader = cv2.VideoCapture(name, cv2.CAP_FFMPEG, [cv2.CAP_PROP_N_THREADS, self._threads])
        self._reader.set(cv2.CAP_PROP_ORIENTATION_AUTO, 1)
        if self._is_text_art():
            raise self._refusal(opened=False)
        if not self._grab():
            raise self._refusal(self._reader.isOpened())
        self._first_ms = self._reader.get(cv2.CAP_PROP_POS_MSEC)
        # Of the frame grabbed and not yet given, and of the one before.
        self._time, self._previous, self._ended = 0.0, -1.0, False

    def _codec(self) -> bytes:
        return (int(self._reader.get(cv2.CAP_PROP_FOURCC)) & 0xFFFFFFFF).to_bytes(4, "little").rstrip(b"\0").lower()

    def _is_text_art(self) -> bool:
        """Going by a file's suffix, FFmpeg draws any bytes as a screen of characters."""
        paletted = self._reader.get(cv2.CAP_PROP_CODEC_PIXEL_FORMAT) == int.from_bytes(b"PAL\x08", "little")
        return self._codec() == b"ansi" or (paletted and self._reader.get(cv2.CAP_PROP_FRAME_COUNT) <= 0)

    def _refusal(self, opened: bool) -> KeyposeError:
        if self._path.suffix.lower() in (".heic", ".heif", ".avif", ".exr"):
            return KeyposeError(self._path, "this kind of picture cannot be decoded", "Save it as .jpg or .png")
        if containers.is_cut_short(self._path):
            cause = "the video is cut short, and no frame of it can be decoded"
            return KeyposeError(self._path, cause, "Copy or export it again")
        if opened and self._codec() == b"av01":
            return KeyposeError(self._path, "AV1 video cannot be decoded", _CONVERT)
        return KeyposeError(
            self._path, "it is not a video that can be decoded", "Use an .mp4, .mov, .webm or .avi file"
        )

    def _pixel_stretch(self) -> tuple[float, float]:
        """What makes the upright picture's pixels square, without losing any."""
        across, down = self._reader.get(cv2.CAP_PROP_SAR_NUM), self._reader.get(cv2.CAP_PROP_SAR_DEN)
        if min(across, down) <= 0:
            return 1.0, 1.0
        if self._reader.get(cv2.CAP_PROP_ORIENTATION_META) % 180:
            across, down = down, across
        return max(across / down, 1.0), max(down / across, 1.0)

    def _grab(self) -> bool:
        return any(self._reader.grab() for _ in range(_MOST_BAD_PACKETS))

    def _stamp(self) -> float:
        return round((self._reader.get(cv2.CAP_PROP_POS_MSEC) - self._first_ms) / 1000, 6)

    def _advance(self) -> None:
        if self._grab():
            stamp = self._stamp()
            self._previous, self._time = (
                self._time,
                stamp if stamp > self._time else round(self._time + 1 / self.fps, 6),
            )
            return
        self._ended = True
        if containers.is_cut_short(self._path):
            self.warnings.append(f"{self._path.name} is cut short: only its first {self._time:.1f} s could be read.")

    def _seek(self, time: float) -> None:
        """Jump to shortly before `time`, or else go back to the first frame and never try again."""
        self._reader.set(cv2.CAP_PROP_POS_MSEC, (time - _SEEK_MARGIN_S) * 1000)
        if self._reader.grab() and 0 < self._stamp() < time:
            self._time = self._stamp()
        else:
            self._can_seek = False
            self._open()

    def reaches(self, time: float) -> bool:
        """Whether there is a frame from `time` on. Those before it are passed over."""
        if self._can_seek and not self._ended and (time - self._time) * self.fps > _SEEK_FRAMES:
            self._seek(time)
        while not self._ended and self._time < time:
            self._advance()
        return not self._ended

    def frames(self, start: float, end: float, wanted: Callable[[float, float], bool]) -> Iterator[tuple[float, Array]]:
        if max(start, 0) <= self._previous:
            self._open()
        while self.reaches(start) and self._time < end:
            if wanted(self._previous, self._time) and (picture := self._reader.retrieve()[1]) is not None:
                if self._stretch != (1, 1):
                    picture = cv2.resize(picture, None, fx=self._stretch[0], fy=self._stretch[1])
                yield self._time, cv2.cvtColor(picture, cv2.COLOR_BGR2RGB)
            self._advance()

    def close(self) -> None:
        self._reader.release()
