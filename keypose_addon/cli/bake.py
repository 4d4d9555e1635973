"""`keypose bake`: an input and a character in, an animated file out."""

import argparse
from pathlib import Path

from ..blender.bake_file import BakedClip, bake_file
from ..blender.export.formats import OUTPUTS
from ..settings.views import with_offsets
from .console import progress_line, warn
from .flags import add_clips, add_settings, read_settings


def _role(text: str) -> tuple[int, str]:
    person, _, armature = text.partition("=")
    if not (person.isdecimal() and armature):
        raise argparse.ArgumentTypeError(f"'{text}' should be a person's number and an armature's name, as in 2=Bob")
    return int(person), armature


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", type=Path, metavar="INPUT", help="a video, photo, capture, keypoint file or BVH")
    parser.add_argument(
        "--rig",
        type=Path,
        metavar="FILE",
        help=".blend, .glb, .gltf, .vrm, .fbx, .svg, .png or char_cfg.yaml (default: the sample character)",
    )
    parser.add_argument("--armature", default="", metavar="NAME", help="which armature, if the file has several")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="OUT", help=", ".join(OUTPUTS))
    parser.add_argument("--preview", type=Path, metavar="FILE", help="a video of the footage beside the character")
    parser.add_argument(
        "--cast",
        type=_role,
        action="append",
        metavar="PERSON=ARMATURE",
        help="bake several people onto several armatures in one shared space: give it once for each",
    )
    parser.add_argument(
        "--view",
        type=Path,
        action="append",
        default=[],
        metavar="VIDEO",
        help="another video of the same performance, from another side: give it once for each",
    )
    parser.add_argument(
        "--view-offset",
        action="append",
        default=[],
        metavar="SECONDS",
        help="the second of the first video at which a view starts, for each in turn (default: auto)",
    )
    parser.add_argument(
        "--corrections", type=Path, metavar="FILE", help="corrections of the take, as the panel saves them"
    )
    add_clips(parser)
    add_settings(parser)


def run(arguments: argparse.Namespace) -> int:
    settings, notes, results = read_settings(arguments), list[str](), list[BakedClip]()
    with progress_line() as progress:
        warnings = bake_file(
            arguments.input,
            arguments.output,
            settings,
            rig=arguments.rig,
            armature=arguments.armature,
            cast=dict(arguments.cast or ()),
            preview=arguments.preview,
            views=with_offsets(arguments.view, arguments.view_offset),
            notes=notes,
            corrections=arguments.corrections,
            progress=progress,
            clips=arguments.clip,
            split=arguments.split,
            results=results,
        )
    warn(warnings)
    for note in notes:
        print(note)
    for clip in results:
        what = f"'{clip.name}' ({clip.start:.2f} to {clip.end:.2f} s)" if clip.name else arguments.input
        print(f"Baked {what} into {clip.output}")
        for row in clip.rows:
            frames = "-".join(map(str, sorted({row.first_frame, row.last_frame})))
            whose = f" ({row.armature})" if len(arguments.cast or ()) > 1 else ""
            print(f"  {frames} {row.reason}{whose}. {row.advice}".rstrip())
        if clip.preview:
            print(f"The preview is {clip.preview}")
    return 0
