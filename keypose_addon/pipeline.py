"""From any input to a Take. Nothing here needs Blender, so it can run in a worker beside it."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from .arrays import Array
from .capture.assemble import with_main_first
from .capture.data import Capture, Person, frames_within, seen_frames, shots_of, trimmed
from .capture.footage.sources import source_files
from .capture.keypoints import is_keypoints
from .capture.storage.capture_file import read_capture
from .capture.track import track_video
from .errors import KeyposeError
from .progress import Progress, part_of, silent
from .settings import Settings
from .settings.clips import ClipRange, covering, numbered_clips
from .settings.corrections import NO_CORRECTIONS, Corrections
from .settings.corrections_file import read_corrections
from .settings.views import Views, ViewSource, view_sources
from .solve.motion import Motion
from .take import Take

if TYPE_CHECKING:
    from .solve.cameras.joining import Footage

_NOT_FITTED = "The corrections were not used: they need footage of a body, and Solver set to fit."
_PAST_THE_END_S = 0.25  # a video lasts until the end of its last frame, also at a low rate


class SolvedClip(NamedTuple):
    clip: ClipRange
    takes: list[Take]  # one for each person, all in the first one's space
    views: tuple[ViewSource, ...] = ()  # with the offsets that it was solved with


def load_capture(source: Path, settings: Settings, progress: Progress = silent) -> Capture:
    """What was seen in a video, a keypoint file or a saved capture, between the settings' start and end."""
    if is_keypoints(source):
        from .capture.keypoints.load import read_keypoints

        capture = read_keypoints(source, settings, progress)
    else:
        capture = read_capture(source) if source.suffix.lower() == ".npz" else track_video(source, settings, progress)
    return _trimmed(source, capture, settings)


def _trimmed(source: Path, capture: Capture, settings: Settings) -> Capture:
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


def _warned(take: Take, *warnings: str) -> Take:
    return replace(take, motion=replace(take.motion, warnings=(*take.motion.warnings, *warnings)))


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
    if not _is_bvh(source):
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
    if _is_bvh(source):
        from .review.splitting import spans_of_motion

        return _as_clips(source, spans_of_motion(_load_bvh(source, settings)), settings)
    return _clips_in(source, load_capture(source, settings, progress), settings)


def _clips_in(source: Path, capture: Capture, settings: Settings, cast: Sequence[int] = ()) -> list[ClipRange]:
    """Only those in which all of a `cast` are seen."""
    from .review.splitting import spans_of_person

    _chosen_person(source, capture, settings)
    spans = []
    for shot in (_as_tracked(source, each, settings) for each in shots_of(capture)):
        spans += spans_of_person(shot.people[max(settings.person, 1) - 1], shot)
    for number in cast[1:]:
        seen = seen_frames(_chosen_person(source, capture, replace(settings, person=number)))
        spans = [span for span in spans if seen[frames_within(capture.times, *span)].any()]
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


def _is_bvh(source: Path) -> bool:
    return source.suffix.lower() == ".bvh"


def _is_footage(source: Path) -> bool:
    return not is_keypoints(source) and source.suffix.lower() != ".npz"


def load_clips(
    source: Path,
    settings: Settings,
    people: Sequence[int],
    progress: Progress = silent,
    views: Views = (),
    corrections: Corrections = NO_CORRECTIONS,
    clips: Sequence[ClipRange] = (),
    split: bool = False,
) -> list[SolvedClip]:
    """Each clip solved on its own, from one tracking. Corrections are the first person's, whom `split` follows too.

    With neither `clips` nor `split`, there is one clip without a name, from the settings' start to their end.
    """
    settings, clips = replace(settings, person=people[0]), [clip.within(settings) for clip in clips]
    whole = covering(clips) if clips else ClipRange("", settings.start, settings.end)
    if _is_bvh(source):
        if len(people) > 1:
            raise KeyposeError(source, "a BVH holds one person", "Bake it onto one armature")
        clips = find_clips(source, settings) if split else clips or [whole]

        def solved(clip: ClipRange, report: Progress) -> SolvedClip:
            return SolvedClip(clip, [load_take(source, clip.trim(settings), views=views, corrections=corrections)])
    else:
        everybody = replace(settings, person=max(people))
        capture, others = _load_views(source, views, whole.trim(everybody), progress)
        clips = _clips_in(source, capture, settings, people) if split else clips or [whole]
        in_step = cache(lambda shot: _in_step(source, shots_of(capture)[shot], settings, others))

        def solved(clip: ClipRange, report: Progress) -> SolvedClip:
            seen, joined, warnings = capture, others, list[str]()
            if clip[1:] != whole[1:]:
                seen = _narrowed(source, capture, clip.trim(everybody))
                joined, warnings = in_step(bisect_right(capture.cuts, seen.times[len(seen.times) // 2]))
            own = clip.trim(settings)
            takes = [solve_take(source, seen, replace(own, person=person), report, joined) for person in people]
            takes[0] = _warned(correct_take(takes[0], corrections, own, report), *warnings)
            if len(takes) > 1:
                takes = [replace(take, motion=take.motion.beside(takes[0].motion)) for take in takes]
            return SolvedClip(clip, takes, tuple(ViewSource(each.source, each.offset) for each in joined))

    found = []
    for number, clip in enumerate(clips):
        with clip.named_in_errors():
            found.append(solved(clip, part_of(progress, number, len(clips))))
        first = found[-1].takes[0]
        last = first.start + first.motion.times[-1]
        if clip.name and clip.end > last + _PAST_THE_END_S:
            found[-1].takes[0] = _warned(first, f"{source.name} ends at {last:.2f} s, so the clip does too.")
    return found


def _narrowed(source: Path, capture: Capture, settings: Settings) -> Capture:
    """What `load_capture` would give, from a capture of a longer stretch."""
    return _as_tracked(source, _trimmed(source, capture, settings), settings)


def _as_tracked(source: Path, capture: Capture, settings: Settings) -> Capture:
    """In footage, the main performer is that of the stretch."""
    return with_main_first(capture) if _is_footage(source) and not settings.person else capture


def _in_step(
    source: Path, shot: Capture, settings: Settings, others: list["Footage"]
) -> tuple[list["Footage"], list[str]]:
    """The views with their offsets, found over a whole shot: one clip of it may be too still or too short to tell."""
    from .solve.cameras.joining import join_views, longest_stretch, read_stretch

    unknown, shot = [each for each in others if each.offset is None], _as_tracked(source, shot, settings)
    person = _chosen_person(source, shot, settings)
    if not unknown or person.measured is not None or not (frames := longest_stretch(shot, person)).stop:
        return others, []
    joined, warnings = join_views(read_stretch(shot, person, frames, settings), unknown, settings)
    offsets = {each.source: each.offset for each in joined}
    placed = [replace(each, offset=offsets.get(each.source, each.offset)) for each in others]
    return [each for each in placed if each.offset is not None], warnings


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
        captures.append(load_capture(path, whole if number else settings, part_of(progress, number, len(sources) + 1)))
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
