"""A whole bake from files to a file. It replaces whatever Blender has open."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from ..errors import KeyposeError
from ..pipeline import load_takes
from ..progress import Cancelled, Progress, silent
from ..settings import Settings
from ..take import Take

RIG_OUTPUTS = (".blend", ".glb", ".fbx", ".bvh")
PICTURE_OUTPUTS = (".mp4", ".gif", ".png")
PUPPET_OUTPUTS = (".svg",)


@contextmanager
def _loading(
    source: Path, settings: Settings, people: Sequence[int], progress: Progress
) -> Iterator[Callable[[], list[Take]]]:
    """Track and solve on a thread while Blender opens the character. Yields a way to wait for it."""
    stop = threading.Event()

    def report(stage: str, share: float) -> None:
        if stop.is_set():
            raise Cancelled
        progress(stage, share)

    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(load_takes, source, settings, people, report).result
        finally:
            stop.set()


def _check_output(path: Path, suffixes: Sequence[str], others: Sequence[Path | None]) -> None:
    if path.suffix.lower() not in suffixes:
        raise KeyposeError(path, "Keypose does not write this kind of file", f"End it with {', '.join(suffixes)}")
    if any(other and other.resolve() == path.resolve() for other in others):
        raise KeyposeError(path, "writing it would replace another file of this bake", "Choose another name")


def bake_file(
    source: Path,
    output: Path,
    settings: Settings,
    *,
    rig: Path | None = None,
    armature: str = "",
    cast: Mapping[int, str] | None = None,
    preview: Path | None = None,
    progress: Progress = silent,
) -> tuple[str, ...]:
    """Bake `source` onto the character in `rig`, write `output`, and return the warnings.

    `cast` bakes several people in one shared space: it maps each person's number to an armature's name.
    """
    # A .blend may be baked in place, since it keeps all it held; any other rig file would lose something.
    kept_rig = None if output.suffix.lower() == ".blend" else rig
    _check_output(output, RIG_OUTPUTS + PICTURE_OUTPUTS + PUPPET_OUTPUTS, [source, kept_rig])
    if preview:
        _check_output(preview, PICTURE_OUTPUTS, [source, rig, output])
    cast = cast or {settings.person: armature}
    if len(cast) > 1 and output.suffix.lower() in RIG_OUTPUTS[1:]:
        raise KeyposeError(output, "this kind of file is written for one character", "Write a .blend instead")

    # Not at the top, so that a batch can plan without Blender. Not beside the thread: loading bpy would deadlock.
    from .bake import bake
    from .characters import find_armature, open_character
    from .outputs import check_output, write_output, write_preview

    with _loading(source, settings, list(cast), progress) as wait_for_takes:
        open_character(rig)
        armatures = [find_armature(name) for name in cast.values()]
        check_output(output, armatures[0])
        takes = wait_for_takes()

    warnings: tuple[str, ...] = ()
    for take, target in zip(takes, armatures, strict=True):
        warnings += take.warnings + bake(take, target, settings).warnings
    warnings += write_output(output, armatures, progress)
    if preview:
        warnings += write_preview(preview, takes, armatures, settings.source_fps, progress)
    return tuple(dict.fromkeys(warnings))
