"""A whole bake from files to a file. It replaces whatever Blender has open."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import KeyposeError
from ..files.suffixes import PICTURE_OUTPUTS
from ..pipeline import load_takes
from ..progress import Progress, silent
from ..settings import Settings
from ..settings.corrections import NO_CORRECTIONS
from ..settings.corrections_file import read_corrections
from ..settings.views import Views, view_sources
from .export.formats import OUTPUTS

if TYPE_CHECKING:
    import bpy


def _open_characters(
    rig: Path | None, names: Sequence[str], outputs: Sequence[Path | None]
) -> list["bpy.types.Object"]:
    from .characters.opening import find_armature, open_character
    from .export.outputs import check_output

    open_character(rig)
    armatures = [find_armature(name) for name in names]
    for output in filter(None, outputs):
        check_output(output, armatures)
    return armatures


def _check_output(path: Path, suffixes: Sequence[str], others: Sequence[Path | None]) -> None:
    if path.suffix.lower() not in suffixes:
        raise KeyposeError(path, "Keypose does not write this kind of file", f"End it with {', '.join(suffixes)}")
    if any(other and other.resolve() == path.resolve() for other in others):
        raise KeyposeError(path, "writing it would replace another file of this bake", "Choose another name")


def bake_file(
    source: Path | str,
    output: Path | str,
    settings: Settings,
    *,
    rig: Path | str | None = None,
    armature: str = "",
    cast: Mapping[int, str] | None = None,
    preview: Path | str | None = None,
    progress: Progress = silent,
    views: Views = (),
    notes: list[str] | None = None,
    corrections: Path | str | None = None,
) -> tuple[str, ...]:
    """Bake `source` onto the character in `rig`, write `output`, and return the warnings.

    `cast` bakes several people in one shared space: it maps each person's number to an armature's name.
    `views` are further videos of the performance. `notes` is given a line on each, and on a camera that moves.
    `corrections` is a file of them; in a cast they are for the person who is named first.
    """
    source, output = Path(source), Path(output)
    rig, preview = Path(rig) if rig else None, Path(preview) if preview else None
    # A .blend may be baked in place, since it keeps all it held; any other rig file would lose something.
    kept_rig = None if output.suffix.lower() == ".blend" else rig
    views = view_sources(views)
    inputs = [source, *(view.path for view in views)]
    _check_output(output, OUTPUTS, [*inputs, kept_rig])
    if preview:
        _check_output(preview, PICTURE_OUTPUTS, [*inputs, rig, output])
    cast = cast or {settings.person: armature}

    characters = cache(lambda: _open_characters(rig, list(cast.values()), (output, preview)))

    def report(stage: str, share: float) -> None:
        # Blender loads once the workers are under way, and on this thread: beside another, loading it can deadlock.
        if share:
            characters()
        progress(stage, share)

    told = read_corrections(corrections)
    takes = load_takes(source, settings, list(cast), report, views, told)
    if notes is not None:
        notes += takes[0].notes
    armatures = characters()
    from .export.outputs import is_for_games, write_output
    from .export.preview import write_preview
    from .take_baking import bake_new_take
    from .takes.places import follow_move
    from .takes.stored import takes_registered

    warnings: tuple[str, ...] = ()
    keying = settings
    if is_for_games(output):
        keying = replace(settings, root_motion=False)  # the export moves the root, and adds one where there is none
    elif settings.engine != "none" or settings.animation_only:
        warnings += (f"{output.name}: the export settings concern only .glb and .fbx, so they were not used.",)
    with takes_registered():
        follow_move()
        for number, (take, (person, _), target) in enumerate(zip(takes, cast.items(), armatures, strict=True)):
            own = replace(keying, person=person)
            warnings += bake_new_take(take, target, own, "", views, NO_CORRECTIONS if number else told).warnings
        warnings += write_output(output, armatures, progress, settings=settings)
    if preview:
        warnings += write_preview(preview, takes, armatures, settings.source_fps, progress)
    return tuple(dict.fromkeys(warnings))
