"""`keypose live`: a camera in, poses out by the VMC protocol. It needs no Blender."""

import argparse
import math
import os
import sys
from contextlib import suppress
from pathlib import Path

from ..capture.footage.camera_names import camera_called, camera_names
from ..errors import KeyposeError
from ..live.session import start_worker
from ..settings.stream import FACES, USUAL_ADDRESS, Stream
from .console import interruptible
from .flags import add_settings, read_settings

_SETTINGS = (
    "solver", "depth_stretch", "head_gain", "smoothing", "fov", "height", "mirror",
    "hands", "face", "face_rest", "face_strength", "foot_lock", "in_place",
)  # fmt: skip
_POLL_S = 0.1  # how soon Ctrl-C takes effect


def _source(text: str) -> int | Path:
    if text.isascii() and text.isdecimal() and len(text) < 3:
        return int(text)
    if os.path.exists(text):  # noqa: PTH110  (never raises)
        return Path(text)
    if (number := camera_called(text)) is not None:
        return number
    if names := camera_names():
        listed = ", ".join(f"'{name}' ({number})" for number, name in names.items())
        raise KeyposeError(text, "it is neither a file nor the name of one camera", f"Name a video, or one of {listed}")
    return Path(text)


def _seconds(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError(f"'{text}' should be a number above 0")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--vmc", required=True, metavar="HOST:PORT", help=f"where to send, such as {USUAL_ADDRESS}")
    faces = "; ".join(f"{name}: {text}" for name, text in FACES.items())
    parser.add_argument("--vmc-face", choices=list(FACES), default="presets", help=f"{faces} (default: presets)")
    parser.add_argument(
        "--source",
        type=_source,
        default=0,
        metavar="VIDEO_OR_CAMERA",
        help="a video to play as a camera, or a camera's number or name (default: 0)",
    )
    parser.add_argument(
        "--seconds",
        type=_seconds,
        default=0.0,
        metavar="N",
        help="how long to stream, playing a video over and over (default: until Ctrl-C, or the video's end)",
    )
    add_settings(parser, _SETTINGS)


def run(arguments: argparse.Namespace) -> int:
    stream, times = Stream.to(arguments.vmc, arguments.vmc_face), list[float]()
    worker = start_worker(arguments.source, read_settings(arguments), stream, shown=False, seconds=arguments.seconds)
    with worker, interruptible(), suppress(KeyboardInterrupt):
        while not worker.finished:
            if message := worker.poll(_POLL_S):
                if not times:
                    print(f"Streaming to {arguments.vmc}. Ctrl-C stops.", file=sys.stderr, flush=True)
                times.append(message.header["seconds"])
    rate = f", {(len(times) - 1) / times[-1]:.0f} a second" if len(times) > 1 else ""
    print(f"Sent {len(times)} poses to {arguments.vmc}{rate}")
    return 0
