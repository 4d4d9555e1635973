"""From a folder or a job list to jobs, with every mistake that concerns the whole batch found before it starts."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..capture.footage.sources import PHOTO_SUFFIXES, VIDEO_SUFFIXES
from ..errors import KeyposeError
from ..files import require_file
from ..files.names import clip_paths
from ..settings import Settings, options
from ..settings.clips import Clips, clip_ranges
from ..settings.corrections_file import read_corrections
from .folders import find_inputs
from .jobs import FORMATS, Job
from .lists import read_list

_ALSO_INPUTS = ("bvh", "mp4", "gif")


def absolute(path: Path | str, folder: Path = Path()) -> Path:
    """Links are kept: a cluster's shared storage is often one, and leads elsewhere on each machine."""
    text = str(path)
    if not (folder / text).exists():
        text = text.replace("\\", "/")  # a list that was written on Windows
    return Path(os.path.normpath(folder.absolute() / os.path.expanduser(text)))  # noqa: PTH111  (never raises)


def plan_jobs(
    source: Path,
    folder: Path,
    kind: str,
    settings: Settings,
    rig: Path | None,
    armature: str,
    notes: list[str],
    corrections: Path | None = None,
    clips: Clips = (),
    split: bool = False,
) -> list[Job]:
    """`folder` is where outputs go, and `kind` is their format unless a job names its own output.

    Warnings are added to `notes`.
    """
    source, folder = absolute(source), absolute(folder)
    shared: dict[str, Any] = {"rig": str(absolute(rig)) if rig else "", "armature": armature}
    shared["corrections"] = str(absolute(corrections)) if corrections else ""
    shared |= {"clips": clip_ranges(clips, split), "split": split}
    settings = replace(settings, **_paths({name: getattr(settings, name) for name, _, _ in options(Settings)}, Path()))
    if source.is_dir():
        if source.resolve() == folder.resolve() and kind in _ALSO_INPUTS:
            raise KeyposeError(
                folder, "the outputs would be taken for inputs next time", "Choose another folder for -o"
            )
        ignored = {folder, *(Path(each) for each in (shared["rig"], shared["corrections"], settings.map) if each)}
        entries = {str(path): {"input": str(path)} for path in find_inputs(source, ignored)}
    elif source.suffix.lower() in (*VIDEO_SUFFIXES, *PHOTO_SUFFIXES, ".bvh", ".npz", ".npy", ".trc"):
        raise KeyposeError(source, "this is one input, not a folder or a job list", "Use `keypose bake` for it")
    else:
        listed = read_list(source, notes)
        entries = {f"{source}, {at}": each | _paths(each, source.parent) for at, each in listed.items()}
    if not entries:
        raise KeyposeError(
            source, "there is nothing to bake in it", "Name a folder or a list of videos or keypoint files"
        )

    base = source if source.is_dir() else source.parent
    names = _output_names([Path(entry["input"]) for entry in entries.values()], base)
    jobs = [
        _job(subject, shared | entry, absolute(entry.get("output", f"{name}.{kind}"), folder), settings)
        for (subject, entry), name in zip(entries.items(), names, strict=True)
    ]
    _check_together(jobs)
    return jobs


def _paths(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    names = ("input", "rig", "corrections", *(name for name, _, about in options(Settings) if about.is_path))
    found: dict[str, Any] = {name: str(absolute(values[name], folder)) for name in names if values.get(name)}
    if views := values.get("views"):
        found["views"] = [(str(absolute(path, folder)), offset) for path, offset in views]
    return found


def _output_names(inputs: list[Path], base: Path) -> list[Path]:
    """Each input's place below `base`. It keeps its suffix only where two would otherwise get the same name."""
    places = [path.relative_to(base) if base in path.parents else Path(path.name) for path in inputs]
    stems = [place if path.is_dir() else place.parent / place.stem for path, place in zip(inputs, places, strict=True)]
    counts = Counter(str(stem).casefold() for stem in stems)
    return [stem if counts[str(stem).casefold()] == 1 else place for stem, place in zip(stems, places, strict=True)]


def _job(subject: str, entry: dict[str, Any], output: Path, settings: Settings) -> Job:
    if output.suffix.lower()[1:] not in FORMATS:
        raise KeyposeError(subject, f"a batch does not write {output.name}", f"End it with .{', .'.join(FORMATS)}")
    try:
        settings = replace(settings, **{name: entry[name] for name, _, _ in options(Settings) if name in entry})
        clips = [clip.within(settings) for clip in entry["clips"]]
    except KeyposeError as error:
        raise KeyposeError(f"{subject}, {error.args[0]}", *error.args[1:]) from error
    changed = {name: value for name, default, _ in options(Settings) if (value := getattr(settings, name)) != default}
    changed.pop("cores", None)  # the batch shares them out
    views = entry.get("views", [])
    return Job(
        entry["input"],
        str(output),
        entry["rig"],
        entry["armature"],
        changed,
        views,
        entry["corrections"],
        clips,
        entry["split"],
    )


def _check_together(jobs: list[Job]) -> None:
    for needed in {path for job in jobs for path in (job.rig, job.settings.get("map")) if path}:
        require_file(Path(needed))
    for corrections in {job.corrections for job in jobs}:
        read_corrections(corrections)
    read = {
        os.path.realpath(path).casefold() for job in jobs for path in (job.input, job.rig, *dict(job.views)) if path
    }
    written = set()
    for job in jobs:
        # Its receipt goes by the output's own name, also where each clip gets a file.
        for path in dict.fromkeys([Path(job.output), *clip_paths(Path(job.output), [clip[0] for clip in job.clips])]):
            key = os.path.realpath(path).casefold()
            if key in read:
                raise KeyposeError(path, "writing it would replace a file that the batch reads", "Choose another -o")
            if key in written:
                raise KeyposeError(path, "two jobs would write it", "Give each of them an 'output' of its own")
            written.add(key)
