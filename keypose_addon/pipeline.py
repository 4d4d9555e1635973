"""From any input to a Take. Nothing here needs Blender, so it can run in a worker beside it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .arrays import Array
from .capture.assemble import with_main_first
from .capture.data import Capture, Person, frames_within, seen_frames, trimmed
from .capture.footage.sources import source_files
from .capture.keypoints import is_keypoints
from .capture.storage.capture_file import read_capture
from .capture.track import track_video
from .errors import KeyposeError
from .progress import Progress, silent
from .settings import Settings
from .settings.clips import ClipRange, numbered_clips
from .settings.corrections import NO_CORRECTIONS, Corrections
from .settings.corrections_file import read_corrections
from .settings.views import Views, view_sources
from .solve.motion import Motion
from .take import Take

if TYPE_CHECKING:
    from .solve.cameras.joining import Footage

_NOT_FITTED = "The corrections were not used: they need footage of a body, and Solver set to fit."
_PAST_THE_END_S = 0.25  # a video lasts until the end of its last frame, also at a low rate


def load_capture(source: Path, settings: Settings, progress: Progress = silent) -> Capture:
    """What was seen in a video, a keypoint file or a saved capture, between the settings' start and end."""
    if is_keypoints(source):
        from .capture.keypoints.load import read_keypoints

        capture = read_keypoints(source, settings, progress)
    else:
        capture = read_capture(source) if source.suffix.lower() == ".npz" else track_video(source, settings, progress)
    capture = trimmed(capture, _within(source, capture.times, settings))
    if not any(seen_frames(person).any() for person in capture.people):
        raise KeyposeError(source, "nobody was found in it", "Film one person, well lit and large in the picture")
    return capture


def solve_take(
    source: Path, capture: Capture, settings: Settings, progress: Progress = silent, others: Sequence["Footage"] = ()
) -> Take:
    from .solve.solution import solve  # loads SciPy, which takes most of a second that tracking should not wait for

    person = _chosen_person(source, capture, settings)
    progress("Solving", 0.0)
    if others and person.measured is not None:
        raise KeyposeError(source, "it holds 3D points, which need no further view", "Leave the views out")
    solution = solve(capture, person, settings, progress, others)
    progress("Solving", 1.0)
    return Take(source, _as_take(solution.motion, settings), capture, person, settings.start, solution)


def correct_take(take: Take, corrections: Corrections, settings: Settings, progress: Progress = silent) -> Take:
    """With these corrections in place of any that it had. `settings` are those that it was solved with."""
    if (capture := take.capture) is None or take.solution is None:
        return _warned(take, _NOT_FITTED) if corrections else take
    from .solve.solution import correct

    if not settings.end:
        _require_in_footage(corrections, capture.times)
    solution = correct(take.solution, capture, corrections, settings, progress)
    take = replace(take, motion=_as_take(solution.motion, settings), person=solution.person, solution=solution)
    wanted = corrections.within(*capture.times[[0, -1]])
    used = {entry for each in solution.stretches for entry in each.corrections.entries}
    if unused := [entry.start for entry in wanted.entries if entry not in used]:
        where = f"No body was found at {min(unused):.2f} s, so {len(unused)} of the corrections were not used."
        return _warned(take, where if solution.shots else _NOT_FITTED)
    return take


def _warned(take: Take, warning: str) -> Take:
    return replace(take, motion=replace(take.motion, warnings=(*take.motion.warnings, warning)))


def _require_in_footage(corrections: Corrections, times: Array) -> None:
    starts = {"point": [each.time for each in corrections.points], "range": [each.start for each in corrections.ranges]}
    for kind, listed in starts.items():
        for number, start in enumerate(listed, 1):
            if start > times[-1] + _PAST_THE_END_S:
                cause = f"it is at {start:g} s, and the video ends at {times[-1]:.2f} s"
                raise KeyposeError(f"{corrections.source}, {kind} {number}", cause, "Give it in seconds, or delete it")


def load_take(
    source: Path | str,
    settings: Settings,
    progress: Progress = silent,
    *,
    views: Views = (),
    corrections: Corrections | Path | str | None = None,
) -> Take:
    source, told = Path(source), corrections if isinstance(corrections, Corrections) else read_corrections(corrections)
    if source.suffix.lower() != ".bvh":
        capture, others = _load_views(source, views, settings, progress)
        return correct_take(solve_take(source, capture, settings, progress, others), told, settings, progress)
    if view_sources(views):
        raise KeyposeError(source, "a BVH is already in 3D, and needs no further view", "Leave the views out")
    motion = _as_take(_load_bvh(source, settings), settings)
    return correct_take(Take(source, motion, start=settings.start), told, settings)


def _load_bvh(source: Path, settings: Settings) -> Motion:
    from .retarget.bvh.from_bvh import load_bvh_motion

    motion = load_bvh_motion(source, settings)
    return motion.at(motion.times[_within(source, motion.times, settings)])


def find_clips(source: Path | str, settings: Settings, progress: Progress = silent) -> list[ClipRange]:
    """The movements and idles between the settings' start and end, in order. There is always at least one."""
    source = Path(source)
    if source.suffix.lower() == ".bvh":
        from .review.splitting import spans_of_motion

        return _as_clips(source, spans_of_motion(_load_bvh(source, settings)), settings)
    return _clips_in(source, load_capture(source, settings, progress), settings)


def _clips_in(source: Path, capture: Capture, settings: Settings) -> list[ClipRange]:
    from .review.splitting import shots_of, spans_of_person

    _chosen_person(source, capture, settings)
    spans = []
    for shot in shots_of(capture):
        # As the take of each clip will choose.
        shot = with_main_first(shot) if _is_footage(source) and not settings.person else shot
        spans += spans_of_person(shot.people[max(settings.person, 1) - 1], shot)
    return _as_clips(source, spans or [(capture.times[0], capture.times[-1])], settings)


def _as_clips(source: Path, spans: Sequence[tuple[float, float]], settings: Settings) -> list[ClipRange]:
    """In whole milliseconds, rounded outward so that no frame is lost."""
    rounded = [
        (
            max(math.floor(start * 1000) / 1000, settings.start),
            min((math.floor(end * 1000) + 1) / 1000, settings.end or math.inf),
        )
        for start, end in spans
    ]
    return numbered_clips(source.stem, rounded)


def _is_footage(source: Path) -> bool:
    return not is_keypoints(source) and source.suffix.lower() != ".npz"


def load_takes(
    source: Path,
    settings: Settings,
    people: Sequence[int],
    progress: Progress = silent,
    views: Views = (),
    corrections: Corrections = NO_CORRECTIONS,
) -> list[Take]:
    """A take for each of several people in one video, all in the first one's space. Corrections are the first's."""
    if len(people) == 1:
        return [load_take(source, replace(settings, person=people[0]), progress, views=views, corrections=corrections)]
    capture, others = _load_views(source, views, replace(settings, person=max(people)), progress)
    takes = [solve_take(source, capture, replace(settings, person=person), progress, others) for person in people]
    takes[0] = correct_take(takes[0], corrections, settings, progress)
    return [replace(take, motion=take.motion.beside(takes[0].motion)) for take in takes]


def _load_views(source: Path, views: Views, settings: Settings, progress: Progress) -> tuple[Capture, list["Footage"]]:
    if not (sources := view_sources(views)):
        return load_capture(source, settings, progress), []
    if settings.solver != "fit":
        raise KeyposeError(sources[0].path, "only the fit solver uses further views", "Set Solver to fit")
    for view in sources:  # before minutes of tracking
        if _is_footage(view.path):
            source_files(view.path)
    whole, captures = replace(settings, start=0, end=0), []
    for number, path in enumerate((source, *(view.path for view in sources))):

        def report(stage: str, share: float, number: int = number) -> None:
            progress(stage, (number + share) / (len(sources) + 1))

        captures.append(load_capture(path, whole if number else settings, report))
    from .solve.cameras.joining import Footage

    return captures[0], [
        Footage(path, capture, offset) for (path, offset), capture in zip(sources, captures[1:], strict=True)
    ]


def _as_take(motion: Motion, settings: Settings) -> Motion:
    motion = motion.from_time(settings.start)
    return motion.mirrored() if settings.mirror else motion


def _within(source: Path, times: Array, settings: Settings) -> slice:
    frames = frames_within(times, settings.start, settings.end)
    if frames.start >= frames.stop:
        cause = f"it has no frames between the start and the end (it spans {times[0]:.2f} to {times[-1]:.2f} s)"
        raise KeyposeError(source, cause, "Choose a start and an end within it")
    return frames


def _chosen_person(source: Path, capture: Capture, settings: Settings) -> Person:
    number, count = max(settings.person, 1), len(capture.people)
    if number > count or not seen_frames(capture.people[number - 1]).any():
        raise KeyposeError(source, f"person {number} is not in it ({count} found)", "Choose another person")
    return capture.people[number - 1]
