"""`keypose template`: a skeleton to draw an SVG puppet on."""

import argparse
from pathlib import Path

from ..puppets.svg.template import write_template


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, default=Path("template.svg"), metavar="FILE.svg")
    parser.add_argument("--body-only", action="store_true", help="leave out the face's joints")


def run(arguments: argparse.Namespace) -> int:
    write_template(arguments.output, face=not arguments.body_only)
    print(f"Wrote {arguments.output}")
    return 0
