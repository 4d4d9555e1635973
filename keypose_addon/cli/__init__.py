"""The `keypose` command. Each subcommand is a module here with `add_arguments(parser)` and `run(arguments)`."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .. import __version__
from ..errors import KeyposeError
from ..workers.installation import MEND
from .console import interruptible, print_any_name

COMMANDS = {
    "bake": "bake a video, capture, keypoint file or BVH onto a character",
    "live": "stream a camera's poses to another program, by the VMC protocol",
    "track": "track a video and save the capture",
    "people": "show who is in a video, to choose with --person",
    "map": "show or save the bone map found for a rig",
    "batch": "bake many inputs; run it again to resume",
    "gestures": "measure gestures from recordings",
    "rive": "wire measured gestures into a Rive file",
    "template": "write a skeleton to draw an SVG puppet on",
    "scene": "run an AnimatedDrawings scene file",
    "doctor": "check the installation, and say how to mend it",
}
BAD_INPUT, INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise KeyposeError("command line", message, f"See `{self.prog} --help`")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="keypose", description="Video to character animation.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"keypose {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # Only the chosen command is imported, so that `doctor` runs whatever else is broken.
        if words and words[0] == name:
            module = import_module(f".{name}", __name__)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments, unknown = parser.parse_known_args(words or ["--help"])
    if unknown:  # argparse would point to the help of the whole program
        commands.choices.get(words[0], parser).error(f"unrecognized arguments: {' '.join(unknown)}")
    return arguments


def main(words: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    # The matrices here are small, so a pool of threads only takes cores from the trackers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    print_any_name()
    try:
        arguments = _parse(sys.argv[1:] if words is None else words)
        with interruptible():
            return int(arguments.run(arguments))
    except KeyposeError as error:
        print(f"keypose: {error}", file=sys.stderr)
        return BAD_INPUT
    except ImportError as error:
        print(f"keypose: a library cannot be loaded ({error}). {MEND}.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("keypose: interrupted", file=sys.stderr)
        return INTERRUPTED
