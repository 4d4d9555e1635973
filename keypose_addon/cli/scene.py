"""`keypose scene`: run an AnimatedDrawings scene file."""

import argparse
from pathlib import Path

from ..errors import KeyposeError, suggest
from ..files.movie import write_movie
from ..files.suffixes import PICTURE_OUTPUTS
from ..puppets.drawn.film import scene_frames
from ..puppets.drawn.scene import read_scene
from .console import progress_line, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scene", type=Path, metavar="MVC.yaml")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="OUT",
        help="a .mp4, .gif, .png or .blend in place of what the file asks for",
    )


def run(arguments: argparse.Namespace) -> int:
    scene = read_scene(arguments.scene)
    output = arguments.output or scene.output
    suffix, warnings = output.suffix.lower(), scene.warnings
    if suffix == ".blend":
        from ..blender.drawn_scene import save_scene  # Blender is slow to load, and a GIF needs none

        save_scene(scene, output)
    elif suffix in PICTURE_OUTPUTS:
        with progress_line() as progress:
            frames = scene_frames(scene, suffix == ".mp4", progress)
            warnings += write_movie(output, frames, 1 / scene.frame_time, scene.codec)
    else:
        raise KeyposeError(
            output, "a scene cannot be written as this kind of file", suggest(suffix, (*PICTURE_OUTPUTS, ".blend"))
        )
    warn(warnings)
    then = "; open it in Blender and press Space to play" if suffix == ".blend" else ""
    print(f"Wrote {len(scene.frames_of(scene.players[0]))} frames to {output}{then}")
    return 0
