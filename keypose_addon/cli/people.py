"""`keypose people`: who is in a video, as a list and a picture."""

import argparse
from dataclasses import replace
from pathlib import Path

from ..errors import KeyposeError
from ..files import written_whole
from ..files.pictures import encode
from ..pipeline import load_capture
from ..review.portraits import people_picture, when_seen
from .console import progress_line, warn
from .flags import add_settings, read_settings

_SUFFIXES = (".png", ".jpg", ".jpeg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="PICTURE",
        help="a .png or .jpg (default: INPUT's name + _people.png, here)",
    )
    add_settings(parser, {"source_fps", "cores", "cache", "tracker", "pose_model", "detector_model"})


def run(arguments: argparse.Namespace) -> int:
    source: Path = arguments.input
    output = arguments.output or Path(f"{source.absolute().stem.strip('#*_ ')}_people.png")
    if output.suffix.lower() not in _SUFFIXES:
        raise KeyposeError(output, "the picture is a .png or .jpg file", "End the name with .png")
    if output.resolve() == source.resolve():
        raise KeyposeError(output, "this is the input", "Choose another name for the picture")
    # Choosing any person makes the tracker search for everybody.
    settings = replace(read_settings(arguments), person=1, hands=False, face=False)
    with progress_line() as progress:
        capture = load_capture(source, settings, progress)
    with written_whole(output) as draft:
        draft.write_bytes(encode(people_picture(source, capture, settings.source_fps), output.suffix.lower()))
    warn(capture.warnings)
    for number, person in enumerate(capture.people, start=1):
        print(f"--person {number}  {when_seen(capture, person)}{'  (main performer)' if number == 1 else ''}")
    print(f"See who is who in {output}")
    return 0
