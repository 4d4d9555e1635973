"""Pictures as they happen: from a camera, or from a video played as one. Times are `time.perf_counter`'s."""

import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from ...arrays import Array
from ...errors import KeyposeError
from ...files.ffmpeg import cv2
from . import macos_camera
from .video import Video

_WANTED_SIZE, _WANTED_FPS = (1280, 720), 30  # enough for fingers at a desk; a camera gives the nearest it has
_RETRY_S, _GIVE_UP_S = 0.05, 2.0  # some cameras fail their first reads, or one now and then
_WINDOWS_PRIVACY = "allow desktop apps under Settings > Privacy & security > Camera"
_CLOSE_OTHERS = "Close the other programs that use it"
_DEVICES = Path("/dev")


class VideoEnded(Exception):
    """A video that was to be played once has been."""


def disconnected(subject: object) -> KeyposeError:
    return KeyposeError(subject, "it stopped sending pictures", "Plug it in again, then start live capture")


def _why_not_opened(name: str, number: int) -> KeyposeError:
    """OpenCV gives no reason. On Linux the device file does."""
    if sys.platform == "darwin":
        return KeyposeError(name, "it is missing or busy", "Plug it in, and close other programs that use it")
    if sys.platform == "win32":
        remedy = f"Plug it in, close other programs that use it, and {_WINDOWS_PRIVACY}"
        return KeyposeError(name, "it is missing, busy or not allowed", remedy)
    device = _DEVICES / f"video{number}"
    if not device.exists():
        others = sorted(each.name.removeprefix("video") for each in _DEVICES.glob("video[0-9]*"))
        remedy = f"Try camera {' or '.join(others)}" if others else "Plug one in, or play a video as the source"
        return KeyposeError(name, "there is no such camera", remedy)
    if not os.access(device, os.R_OK | os.W_OK):
        return KeyposeError(name, "access to it was refused", "Add yourself to the 'video' group and log in again")
    return KeyposeError(name, "it is busy or gives no video", f"{_CLOSE_OTHERS}, or try another number")


def camera_pictures(number: int) -> Iterator[tuple[float, Array]]:
    """Each RGB picture and when it came. It ends only with an error. The camera opens at once, on this thread."""
    name = f"Camera {number}"
    # Windows's default backend can take half a minute to open a camera.
    backend = {"win32": cv2.CAP_DSHOW, "linux": cv2.CAP_V4L2}.get(sys.platform, cv2.CAP_ANY)
    camera = cv2.VideoCapture(number, backend)
    if not camera.isOpened() and sys.platform == "darwin":
        if not macos_camera.is_allowed_once_answered():
            raise KeyposeError(name, "macOS does not allow its use", macos_camera.REMEDY)
        camera = cv2.VideoCapture(number, backend)
    if not camera.isOpened():
        raise _why_not_opened(name, number)
    camera.set(cv2.CAP_PROP_FRAME_WIDTH, _WANTED_SIZE[0])
    camera.set(cv2.CAP_PROP_FRAME_HEIGHT, _WANTED_SIZE[1])
    camera.set(cv2.CAP_PROP_FPS, _WANTED_FPS)
    camera.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))  # uncompressed, USB 2 carries only 10 a second
    return _pictures_from(camera, name)


def _pictures_from(camera: cv2.VideoCapture, name: str) -> Iterator[tuple[float, Array]]:
    last_came, any_came = time.perf_counter(), False
    try:
        while True:
            came, picture = camera.read()
            if came:
                last_came, any_came = time.perf_counter(), True
                yield last_came, cv2.cvtColor(picture, cv2.COLOR_BGR2RGB)
            elif time.perf_counter() - last_came > _GIVE_UP_S:
                raise disconnected(name) if any_came else KeyposeError(name, "it is busy", _CLOSE_OTHERS)
            else:
                time.sleep(_RETRY_S)
    finally:
        camera.release()


def played_pictures(path: Path, repeats: bool = True) -> Iterator[tuple[float, Array]]:
    """A video's RGB pictures at its own pace. Taking the file away is like pulling the plug."""
    video, due = Video(path, threads=1, most_fps=_WANTED_FPS + 1), time.perf_counter()
    while True:
        began = due
        for offset, picture in video.frames():
            due = began + offset
            time.sleep(max(due - time.perf_counter(), 0))
            if not path.exists():
                raise disconnected(path)
            yield time.perf_counter(), picture
        if not repeats:
            raise VideoEnded
        video = Video(path, threads=1, most_fps=_WANTED_FPS + 1)
        due = max(due + 1 / video.fps, time.perf_counter())
