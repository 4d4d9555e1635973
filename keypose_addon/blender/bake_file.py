"""A whole bake from files to a file. It replaces whatever Blender has open."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..errors import KeyposeError
from ..files.names import clip_paths
from ..files.suffixes import PICTURE_OUTPUTS
from ..pipeline import SolvedClip, load_clips
from ..progress import Progress, part_of, silent
from ..settings import Settings
from ..settings.clips import Clips, clip_ranges
from ..settings.corrections import NO_CORRECTIONS, Corrections
from ..settings.corrections_file import read_corrections
from ..settings.views import Views, view_sources
from .export.formats import OUTPUTS

if TYPE_CHECKING:
    import bpy

    from .takes.stored import Stored


class Row(NamedTuple):
    """Of a take's Report."""

    armature: str
    first_frame: int
    last_frame: int
    reason: str
    advice: str


class BakedClip(NamedTuple):
    name: str  # empty where the input was not parted into clips
    start: float  # seconds of video
    end: float
    output: Path
    preview: Path | None
    rows: tuple[Row, ...]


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
    clips: Clips = (),
    split: bool = False,
    results: list[BakedClip] | None = None,
) -> tuple[str, ...]:
    """Bake `source` onto the character in `rig`, write `output`, and return the warnings.

    `cast` bakes several people in one shared space: it maps each person's number to an armature's name.
    `views` are further videos of the performance. `notes` is given a line on each, and on a camera that moves.
    `corrections` is a file of them; in a cast they are for the person who is named first.
    `clips` are named stretches to bake, and `split` finds them. `results` is given what became of each.
    """
    source, output = Path(source), Path(output)
    rig, preview = Path(rig) if rig else None, Path(preview) if preview else None
    # A .blend may be baked in place, since it keeps all it held; any other rig file would lose something.
    kept_rig = None if output.suffix.lower() == ".blend" else rig
    views, clips = view_sources(views), clip_ranges(clips, split)
    inputs = [source, *(view.path for view in views)]

    def check_paths(outputs: Sequence[Path], previews: Sequence[Path]) -> None:
        for path in outputs:
            _check_output(path, OUTPUTS, [*inputs, kept_rig])
        for path in previews:
            _check_output(path, PICTURE_OUTPUTS, [*inputs, rig, *outputs])

    check_paths([output], [preview] if preview else [])
    cast = cast or {settings.person: armature}

    characters = cache(lambda: _open_characters(rig, list(cast.values()), (output, preview)))

    def report(stage: str, share: float) -> None:
        # Blender loads once the workers are under way, and on this thread: beside another, loading it can deadlock.
        if share:
            characters()
        progress(stage, share)

    told = read_corrections(corrections)
    solved = load_clips(source, settings, list(cast), report, views, told, clips, split)
    names = [each.clip.name for each in solved]
    outputs, previews = clip_paths(output, names), clip_paths(preview, names) if preview else []
    check_paths(outputs, previews)
    if notes is not None:
        notes += _merged(names, [each.takes[0].notes for each in solved])
    armatures = characters()
    from .animation.layering import is_layer
    from .export.outputs import is_for_games, write_output
    from .export.preview import write_preview
    from .takes.places import follow_move
    from .takes.stored import take_by_uid, takes_registered

    warnings: list[str] = []
    keying = settings
    if is_for_games(output):
        keying = replace(settings, root_motion=False)  # the export moves the root, and adds one where there is none
    elif settings.engine != "none" or settings.animation_only:
        warnings.append(f"{output.name}: the export settings concern only .glb and .fbx, so they were not used.")
    with takes_registered():
        follow_move()
        roles = list(zip(cast, armatures, strict=True))
        # A clip of only some parts goes over what the character came with, and not over the clip before it.
        layered = len(solved) > 1 and any(is_layer(take, settings) for each in solved for take in each.takes)
        uids, warned = zip(*(_key_clip(each, roles, keying, told, layered) for each in solved), strict=True)
        warnings += _merged(names, warned)
        for number, (each, own) in enumerate(zip(solved, uids, strict=True)):
            stored = [take_by_uid(armature, uid) for armature, uid in zip(armatures, own, strict=True)]
            is_written, writing = outputs[number] in outputs[:number], part_of(progress, number, len(solved))
            if len(solved) > 1 and (previews or not is_written):
                _select(stored)
            if not is_written:
                warnings += write_output(outputs[number], armatures, writing, settings=settings)
            if previews:
                warnings += write_preview(previews[number], each.takes, armatures, settings.source_fps, writing)
            if results is not None:
                end = each.clip.start + float(each.takes[0].motion.times[-1])
                paths = outputs[number], previews[number] if previews else None
                results.append(BakedClip(each.clip.name, each.clip.start, end, *paths, _rows(stored)))
    return tuple(dict.fromkeys(warnings))


def _key_clip(
    solved: SolvedClip,
    roles: Sequence[tuple[int, "bpy.types.Object"]],
    settings: Settings,
    corrections: Corrections,
    keeps_playing: bool,
) -> tuple[list[str], list[str]]:
    """Gives the uid of each armature's new take, and warnings."""
    from .take_baking import bake_new_take
    from .takes.stacks import put_back

    clip, uids, warnings = solved.clip, list[str](), list[str]()
    for take, (person, armature) in zip(solved.takes, roles, strict=True):
        own, told = replace(clip.trim(settings), person=person), NO_CORRECTIONS if uids else corrections
        with clip.named_in_errors(), put_back(armature) if keeps_playing else nullcontext():
            warnings += bake_new_take(take, armature, own, clip.name, solved.views, told).warnings
            uids.append(armature.keypose.takes[-1].uid)
    return uids, warnings


def _select(takes: Sequence["Stored"]) -> None:
    from .takes.showing import show

    for take in takes:
        show(take)


def _rows(takes: Sequence["Stored"]) -> tuple[Row, ...]:
    return tuple(
        Row(take.id_data.name, row.first_frame, row.last_frame, row.name, row.advice)
        for take in takes
        for row in take.stretches
    )


def _merged(names: Sequence[str], lines: Sequence[Sequence[str]]) -> list[str]:
    """What is said of every clip once, and the rest with its clip's name."""
    named = (
        line if all(line in others for others in lines) else f"{name}: {line}"
        for name, own in zip(names, lines, strict=True)
        for line in own
    )
    return list(dict.fromkeys(named))
