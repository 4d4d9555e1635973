"""`keypose gestures`: measure the recordings that a config lists."""

import argparse
from pathlib import Path

from ..errors import KeyposeError
from ..files import require_file
from ..gestures.config import read_config
from ..gestures.dashboard import DASHBOARD
from ..gestures.documents import json_bytes, write_together
from ..gestures.folder import describe, folder_files, measure_all
from ..gestures.loading import load_recordings
from ..gestures.schema import SCHEMA, read_seeds
from ..pipeline import load_take
from ..settings import GROUPS, options
from .console import progress_line, warn
from .flags import add_settings, read_settings
from .rive import add_wiring_arguments, wire_folder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", type=Path, metavar="CONFIG", help="gestures_config.json: each gesture's video")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    parser.add_argument("--add", nargs=2, metavar=("NAME", "VIDEO"), help="add this gesture to the config too")
    parser.add_argument("--wire", type=Path, metavar="OUT.riv", help="then do what `keypose rive` does")
    add_wiring_arguments(parser)
    keypoint_settings = {name for name, _, _ in options(GROUPS["Keypoint Files"])}
    tracking = {"cache", "cores", "quality", "source_fps", "tracker", "pose_model", "detector_model"}
    add_settings(parser, keypoint_settings | tracking | {"face", "face_rest", "face_rest_time", "hands", "mirror"})


def run(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.output
    for flag in ("riv", "map", "character", "artboard", "view_model"):
        if getattr(arguments, flag) and not arguments.wire:
            raise KeyposeError("command line", f"--{flag.replace('_', '-')} is for wiring", "Add --wire OUT.riv")
    if folder.exists() and not folder.is_dir():
        raise KeyposeError(folder, "this is not a folder", "Name a folder to write into")
    # Whatever can be refused at once is, since tracking takes a while.
    for path in filter(None, (arguments.riv, arguments.map)):
        require_file(path)
    adding = (arguments.add[0], Path(arguments.add[1])) if arguments.add else None
    config, seeds = read_config(arguments.config, adding), read_seeds(folder / SCHEMA)
    with progress_line() as progress:
        recordings, warnings = load_recordings(config.sources, read_settings(arguments), load_take, progress)
        measured = measure_all(recordings)
        files = folder_files(folder, measured, seeds, config.artboards, progress)
    write_together(files | ({config.path: json_bytes(config.content)} if adding else {}))
    warn(config.warnings + warnings + measured.warnings)
    for name, gesture in measured.gestures.items():
        print(f"{name}: {describe(gesture)}" + (" (its seed is kept under _meta)" if name in seeds else ""))
    print(f"Wrote {folder / SCHEMA}. Open {folder / DASHBOARD} to check it")
    if arguments.wire:
        wire_folder(folder, arguments.wire, arguments, adding[:1] if adding else ())
    return 0
