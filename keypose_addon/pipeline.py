"""From any input to a Take. Nothing here needs Blender, so it can run in a worker beside it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from .arrays import Array
from .capture.data import Capture, Person, frames_within, seen_frames, trimmed
from .capture.footage.sources import source_files
from .capture.keypoints import is_keypoints
from .capture.storage.capture_file import read_capture
from .capture.track import track_video
from .errors import KeyposeError
from .progress import Progress, silent
from .settings import Settings
from .settings.views import Views, view_sources
from .solve.motion import Motion
from .take import Take

if TYPE_CHECKING:
    from .solve.cameras.joining import Footage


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
    # These load SciPy, which takes most of a second that tracking should not wait for.
    from .solve.detail import add_detail
    from .solve.direct import DirectSolver
    from .solve.fit import solve_fit

    person = _chosen_person(source, capture, settings)
    progress("Solving", 0.0)
    if others and person.measured is not None:
        raise KeyposeError(source, "it holds 3D points, which need no further view", "Leave the views out")
    if settings.solver == "fit" or person.measured is not None:
        motion, views = solve_fit(capture, person, settings, progress, others)
    else:
        motion, views = (
            DirectSolver(replace(settings, fov=settings.fov or capture.fov)).solve(
                capture.times, person.body, capture.size
            ),
            [],
        )
    motion = add_detail(motion, capture, person, settings, settings.solver == "fit", views)
    progress("Solving", 1.0)
    return Take(source, _as_take(motion, settings), capture, person, settings.start)


def load_take(source: Path | str, settings: Settings, progress: Progress = silent, *, views: Views = ()) -> Take:
    source = Path(source)
    if source.suffix.lower() != ".bvh":
        capture, others = _load_views(source, views, settings, progress)
        return solve_take(source, capture, settings, progress, others)
    if view_sources(views):
        raise KeyposeError(source, "a BVH is already in 3D, and needs no further view", "Leave the views out")
    from .retarget.bvh.from_bvh import load_bvh_motion

    motion = load_bvh_motion(source, settings)
    motion = motion.at(motion.times[_within(source, motion.times, settings)])
    return Take(source, _as_take(motion, settings), start=settings.start)


def load_takes(
    source: Path, settings: Settings, people: Sequence[int], progress: Progress = silent, views: Views = ()
) -> list[Take]:
    """A take for each of several people in one video, all in the first one's space."""
    if len(people) == 1:
        return [load_take(source, replace(settings, person=people[0]), progress, views=views)]
    capture, others = _load_views(source, views, replace(settings, person=max(people)), progress)
    takes = [solve_take(source, capture, replace(settings, person=person), progress, others) for person in people]
    return [replace(take, motion=take.motion.beside(takes[0].motion)) for take in takes]


def _load_views(source: Path, views: Views, settings: Settings, progress: Progress) -> tuple[Capture, list["Footage"]]:
    if not (sources := view_sources(views)):
        return load_capture(source, settings, progress), []
    if settings.solver != "fit":
        raise KeyposeError(sources[0].path, "only the fit solver uses further views", "Set Solver to fit")
    for view in sources:  # before minutes of tracking
        if not is_keypoints(view.path) and view.path.suffix.lower() != ".npz":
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
