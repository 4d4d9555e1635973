"""Writing a baked scene as whichever kind of file is asked for."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import bpy

from ...errors import KeyposeError, suggest
from ...files.suffixes import PICTURE_OUTPUTS
from ...progress import Progress, silent
from ...settings import Settings
from ..characters.kinds import character_of
from ..scene.state import fps_of, frames_of
from ..takes.stacks import notice_changes
from ..takes.stored import require_known_takes, takes_registered
from .format import Export, Format, GameFormat
from .formats import OUTPUTS

_MOVIE_SIZE = 720  # pixels along the longer side


def _format_of(path: Path) -> Format:
    suffix = path.suffix.lower()
    if suffix not in OUTPUTS:
        raise KeyposeError(path, "Keypose does not write this kind of file", suggest(suffix, OUTPUTS))
    return import_module(".movie" if suffix in PICTURE_OUTPUTS else f".formats{suffix}", __package__).FORMAT()


def is_for_games(path: Path) -> bool:
    return isinstance(_format_of(path), GameFormat)


def check_output(path: Path, armatures: Sequence[bpy.types.Object]) -> None:
    """Refuse a kind of file that cannot hold these characters."""
    _format_of(path).check(path, [character_of(armature) for armature in armatures])


def write_output(
    path: Path,
    armatures: Sequence[bpy.types.Object],
    progress: Progress = silent,
    size: int = _MOVIE_SIZE,
    settings: Settings | None = None,
) -> tuple[str, ...]:
    """Write the characters with their takes, and return warnings. Pictures are of the scene's frames."""
    check_output(path, armatures)
    if bpy.context.object and bpy.context.object.mode == "EDIT":
        bpy.ops.object.mode_set(mode="OBJECT")
    scene, characters = bpy.context.scene, [character_of(armature) for armature in armatures]
    metres = 1.0 if scene.unit_settings.system == "NONE" else scene.unit_settings.scale_length
    export = Export(path, characters, frames_of(scene), fps_of(scene), size, progress, settings or Settings(), metres)
    with takes_registered():
        for armature in armatures:
            require_known_takes(armature)
            if not armature.library:
                notice_changes(armature)
        return _format_of(path).write(export)
