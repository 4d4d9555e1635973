"""`keypose rive`: wire a folder of gestures into a Rive file."""

import argparse
from pathlib import Path

from ..gestures.documents import write_together
from ..gestures.schema import read_gestures
from ..rive.export import Request, export
from ..rive.mapping import MAPPING
from .console import warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder that `keypose gestures` wrote")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT.riv")
    add_wiring_arguments(parser)


def add_wiring_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("wiring")
    group.add_argument("--riv", type=Path, metavar="FILE", help="your export from Rive (default: the sample character)")
    group.add_argument(
        "--map", type=Path, metavar="FILE", help=f"the mapping (default: DIR/{MAPPING}, proposed from node names)"
    )
    group.add_argument("--character", default="", metavar="NAME", help="which of the mapping's characters")
    group.add_argument("--artboard", default="", metavar="NAME", help="(default: the one with the most parts)")
    group.add_argument("--view-model", action="store_true", help="use view-model booleans in place of inputs")


def wire_folder(folder: Path, output: Path, arguments: argparse.Namespace, added: tuple[str, ...] = ()) -> None:
    request = Request(
        output=output,
        mapping=arguments.map or folder / MAPPING,
        proposes=arguments.map is None,
        riv=arguments.riv,
        character=arguments.character,
        artboard=arguments.artboard,
        view_model=arguments.view_model,
        added=added,
    )
    result = export(read_gestures(folder), request)
    write_together(result.files)
    warn(result.warnings)
    print("\n".join(result.summary))


def run(arguments: argparse.Namespace) -> int:
    wire_folder(arguments.folder, arguments.output, arguments)
    return 0
