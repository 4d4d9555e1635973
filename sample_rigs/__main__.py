"""Rebuild the sample characters and clips."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import bpy

from .character import build_character, save_character
from .clips import CLIPS, film
from .variants import VARIANTS

HERE = Path(__file__).resolve().parent
OLDEST_BLENDER = (4, 2)


def _build(folder: Path, only: str | None) -> None:
    if only != "clips":
        for name, variant in VARIANTS.items():
            build_character(variant)
            save_character(folder / f"{name}.blend")
    if only != "characters":
        for name, clip in CLIPS.items():
            film(clip, folder / f"{name}.mp4")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m sample_rigs", description=__doc__)
    parser.add_argument("--only", choices=("characters", "clips"))
    parser.add_argument("-o", "--output", type=Path, default=HERE, help="folder (default: sample_rigs itself)")
    arguments = parser.parse_args()
    folder = arguments.output.resolve()
    if arguments.only != "clips" and folder == HERE and bpy.app.version[:2] != OLDEST_BLENDER:
        parser.error("the shipped characters must open in Blender 4.2: run this with bpy 4.2, or give -o FOLDER")
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=folder) as scratch:  # an interrupted run leaves the old files as they were
        _build(Path(scratch), arguments.only)
        for made in Path(scratch).iterdir():
            made.replace(folder / made.name)


if __name__ == "__main__":
    main()
