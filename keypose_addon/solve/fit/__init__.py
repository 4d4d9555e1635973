"""The whole-clip solver: one skeleton, one floor and one lens fitted to each unbroken stretch of footage."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...arrays import Array, resample
from ...capture import landmarks as lm
from ...capture.data import Capture, Person
from ...geometry import length
from ...progress import Progress, silent
from ...settings import Settings
from .. import skeleton
from ..cameras.joining import Footage, Joined, join_views, longest_stretch, read_stretch, with_anchors
from ..cameras.reading import believed_frames, is_doubted, trunk_seen
from ..cameras.viewpoint import Viewpoint
from ..direct import DirectSolver
from ..learned.body_inputs import FPS
from ..motion import Camera, Motion, join_motions
from ..series import Grid
from .agreement import moving_note, view_notes
from .optimise import fit_shot
from .placing import place
from .shot import Shot
from .sightings import sight_points, sight_views

_LONGEST_BRIDGE_S = 1.0  # a body that is lost for longer has left, and comes back as a new shot
_FLICKER_S = 0.25  # a body found for less than this, beside longer shots, is a false alarm
_MINOR_SHARE = 0.3  # of the longest shot: a doubted one that is shorter is better left to the pose before it
_BLEND_S = 0.6  # from a pose that was held while nobody was there, to the next one seen
_NOT_JOINED = "The further views were left out: the first video shows a body too briefly to be matched with them."
_PARTLY_JOINED = "The first video has cuts, so the further views were used only for its longest shot."


def _shots(capture: Capture, present: Array) -> list[slice]:
    seen = np.flatnonzero(present)
    if not len(seen):
        return []
    times = capture.times[seen]
    longest = max(_LONGEST_BRIDGE_S, 2 * np.median(np.diff(capture.times))) if len(seen) > 1 else 0
    breaks = (np.diff(times) > longest) | (np.diff(np.searchsorted(capture.cuts, times, "right")) > 0)
    runs = np.split(seen, np.flatnonzero(breaks) + 1)
    lasting = [run for run in runs if capture.times[run[-1]] - capture.times[run[0]] >= _FLICKER_S]
    return [slice(run[0], run[-1] + 1) for run in lasting or runs]


def _measured_size(points: Array) -> float:
    """How large true 3D points are beside the skeleton, by whichever of trunk, thigh and shin they have."""
    rest = skeleton.joint_positions(np.zeros(3), np.tile(np.eye(3), (len(skeleton.JOINTS), 1, 1)), skeleton.OFFSETS)
    heights = -np.diff([rest[skeleton.INDEX[f"{name}.L"], 2] for name in ("upper_arm", "thigh", "shin", "foot")])
    theirs, ours = 0.0, 0.0
    for (start, end), height in zip(pairwise((lm.SHOULDER, lm.HIP, lm.KNEE, lm.ANKLE)), heights, strict=True):
        lengths = length(points[:, list(end)] - points[:, list(start)])
        if np.isfinite(lengths).any():
            theirs, ours = theirs + float(np.nanmedian(lengths)), ours + height
    return theirs / ours or 1.0


def _scaled(motion: Motion, size: float) -> Motion:
    camera = motion.camera and replace(motion.camera, position=motion.camera.position * size)
    return replace(motion, root=motion.root * size, offsets=motion.offsets * size, camera=camera)


def _solve_points(times: Array, points: Array, settings: Settings, progress: Progress) -> Motion:
    size = _measured_size(points)
    seen = sight_points(times, points / size)
    return _scaled(
        place(fit_shot(seen, settings.smoothing, progress, settings.supports), seen, settings)[0],
        settings.height / skeleton.HEIGHT or size,
    )


def _fit_views(views: Sequence[Viewpoint], frames: slice, settings: Settings, progress: Progress) -> Shot:
    seen = sight_views(with_anchors(views))
    return Shot(frames, seen, fit_shot(seen, settings.smoothing, progress, settings.supports))


def _placed(shot: Shot, others: Sequence[Joined], settings: Settings) -> tuple[Motion, list[Camera]]:
    motion, cameras = place(shot.fit, shot.seen, settings)
    notes = view_notes(shot.fit, shot.seen.views, others) if others else ()
    if cameras[0].times is not None and motion.shows_legs:
        notes += (moving_note(cameras[0]),)
    return _scaled(replace(motion, notes=notes), settings.height / skeleton.HEIGHT or 1.0), cameras[1:]


def _held(shot: Motion, time: float) -> Motion:
    """One frame of the pose at a shot's nearer end, which nothing vouches for."""
    still = shot.at(np.array([time]))
    return replace(still, confidence={part: np.zeros(1) for part in still.confidence})


def _one_camera(shots: list[Motion], main: Motion) -> Camera | None:
    """A moving camera that is each shot's own while that lasts."""
    poses = [(shot.times, *shot.camera.at(shot.times)) for shot in shots if shot.camera]
    times, rotation, position = map(np.concatenate, zip(*poses, strict=True))
    return main.camera and replace(main.camera, rotation=rotation, position=position, times=times)


def _stitched(shots: list[Motion], times: Array) -> Motion:
    """Each shot goes on from where the last one ended, so that nobody sweeps across the scene."""
    main = max(shots, key=lambda shot: len(shot.times))
    pieces, end = [], np.zeros(3)
    for shot in shots:
        shift = (end - shot.root[0]) * (1, 1, 0)
        camera = shot.camera and replace(shot.camera, position=shot.camera.position + shift)
        pieces.append(replace(shot, root=shot.root + shift, camera=camera))
        end = pieces[-1].root[-1]
        if shot is main:
            main = pieces[-1]
    holds = [_held(pieces[0], pieces[0].times[0] - _FLICKER_S), _held(pieces[-1], pieces[-1].times[-1] + _FLICKER_S)]
    for before, after in pairwise(pieces):
        if after.times[0] - before.times[-1] > _BLEND_S + _FLICKER_S:
            holds += [_held(before, before.times[-1] + _FLICKER_S), _held(before, after.times[0] - _BLEND_S)]
    if any(piece.camera and piece.camera.times is not None for piece in pieces):
        main = replace(main, camera=_one_camera(pieces, main))
    return join_motions(sorted(pieces + holds, key=lambda piece: piece.times[0]), main).at(times)


def motion_of(shots: Sequence[Shot], times: Array, settings: Settings) -> Motion:
    return _stitched([_placed(shot, (), settings)[0] for shot in shots], times)


def solve_fit(
    capture: Capture, person: Person, settings: Settings, progress: Progress = silent, footages: Sequence[Footage] = ()
) -> tuple[Motion, list[tuple[Joined, Camera]], list[Shot]]:
    """The motion, the further views that went into it, and its shots of footage."""
    present, body = trunk_seen(person), replace(person, hands=None)
    others, warnings, shared = list[Joined](), list[str](), slice(0, 0)
    if footages and (shared := longest_stretch(capture, body)).stop:
        # The other cameras also see the performer before they enter this picture, and after they leave it.
        shot_of = np.searchsorted(capture.cuts, capture.times, "right")
        shared = slice(*np.searchsorted(shot_of, shot_of[shared.start] + np.arange(2)))
        first = read_stretch(capture, body, shared, settings)
        others, warnings = join_views(first, footages, settings)
        for other in others:
            present[shared] |= resample(other.view.presence, first.times, capture.times[shared]) > 0.5
    solved, shots, spans = [], [], _shots(capture, present)
    if footages and not (shared.stop and all(shared.start <= span.start < shared.stop for span in spans)):
        warnings.append(_PARTLY_JOINED if shared.stop else _NOT_JOINED)
    longest = max((span.stop - span.start for span in spans), default=0)
    for frames in spans:

        def report(stage: str, share: float, frames: slice = frames) -> None:
            progress(stage, (frames.start + share * (frames.stop - frames.start)) / len(capture.times))

        if person.measured is not None:
            solved.append(
                (_solve_points(capture.times[frames], person.measured[frames], settings, report), list[Camera]())
            )
        elif others and shared.start <= frames.start < shared.stop:
            grid = Grid(capture.times[frames], FPS)
            views = [view.at(grid.times, grid.step) for view in (first, *(other.view for other in others))]
            shots.append(_fit_views(views, frames, settings, report))
            solved.append(_placed(shots[-1], others, settings))
        else:
            view = read_stretch(capture, body, frames, settings)
            if frames.stop - frames.start < _MINOR_SHARE * longest and is_doubted(view):
                continue
            if (kept := believed_frames(view, capture.times, frames)) != frames:
                view = read_stretch(capture, body, kept, settings)
            shots.append(_fit_views([view], kept, settings, report))
            solved.append(_placed(shots[-1], (), settings))
    if not solved:
        return DirectSolver(settings).solve(capture.times, person.body, capture.size), [], []
    told, cameras = max(solved, key=lambda shot: (len(shot[1]), len(shot[0].times)))
    motion = _stitched([shot for shot, _ in solved], capture.times)
    return replace(motion, warnings=tuple(warnings), notes=told.notes), list(zip(others, cameras, strict=False)), shots
