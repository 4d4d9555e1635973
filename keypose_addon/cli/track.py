"""`keypose track`: tracking only."""

import argparse
from pathlib import Path

from ..capture.storage.capture_file import save_capture
from ..errors import KeyposeError
from ..pipeline import load_capture
from ..settings import FootageSettings, options
from .console import progress_line, warn
from .flags import add_settings, read_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="VIDEO")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="TAKE.npz")
    add_settings(parser, {name for name, _, _ in options(FootageSettings)} - {"person"} | {"hands", "face"})


def run(arguments: argparse.Namespace) -> int:
    if arguments.output.suffix.lower() != ".npz":
        raise KeyposeError(arguments.output, "a capture is an .npz file", "End the name with .npz")
    with progress_line() as progress:
        capture = load_capture(arguments.input, read_settings(arguments), progress)
    save_capture(capture, arguments.output)
    warn(capture.warnings)
    print(f"Tracked {len(capture.times)} frames into {arguments.output}")
    return 0
