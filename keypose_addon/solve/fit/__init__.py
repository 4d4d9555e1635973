"""The whole-clip solver: one skeleton, one floor and one lens fitted to each unbroken stretch of footage."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...capture.data import Body, Capture, Person, select_frames
from ...geometry import about
from ...progress import Progress, silent
from ...settings import Settings
from .. import lifting
from ..aiming import Z, relaxed_rotations
from ..direct import DirectSolver, standing_root
from ..motion import Motion, join_motions
from .optimise import fit_shot
from .placing import heading, place
from .sightings import sight

_LONGEST_BRIDGE_S = 1.0  # a body that is lost for longer has left, and comes back as a new shot
_FLICKER_S = 0.25  # a body found for less than this, beside longer shots, is a false alarm
_EASE_S = 0.6  # into and out of rest, while nobody is there
_STEADY_DRIFT = 0.05  # of the picture's long side: a hand-held camera's wander, which is taken out
MOVING_CAMERA = "The camera moves, so the character stays on the spot. Film from a fixed place to get travel."
NO_DEPTH = "The input has no depth, so depth is inferred from bone lengths and may be wrong way round."


def _shots(capture: Capture, looks: list[Body]) -> list[slice]:
    seen = np.flatnonzero(np.any([lifting.trust(body).max(1) > 0 for body in looks], 0))
    if not len(seen):
        return []
    times = capture.times[seen]
    longest = max(_LONGEST_BRIDGE_S, 2 * np.median(np.diff(capture.times))) if len(seen) > 1 else 0
    breaks = (np.diff(times) > longest) | (np.diff(np.searchsorted(capture.cuts, times, "right")) > 0)
    runs = np.split(seen, np.flatnonzero(breaks) + 1)
    lasting = [run for run in runs if capture.times[run[-1]] - capture.times[run[0]] >= _FLICKER_S]
    return [slice(run[0], run[-1] + 1) for run in lasting or runs]


def _steadied(looks: list[Body], drift: Array | None, size: tuple[int, int]) -> tuple[list[Body], bool]:
    """The landmarks without the camera's wander, and whether it stayed in place."""
    if drift is None:
        return looks, True
    drift = np.nan_to_num(drift - np.nanmedian(drift, 0))
    if np.ptp(drift, axis=0).max() * size[0] / max(size) > _STEADY_DRIFT:
        return looks, False
    shift = np.pad(drift * (1, size[0] / size[1]), ((0, 0), (0, 1)))[:, None]
    return [replace(body, image=body.image - shift) for body in looks], True


def _solve_shot(shot: Capture, looks: list[Body], settings: Settings, progress: Progress) -> Motion:
    looks, camera_still = _steadied(looks, shot.drift, shot.size)
    seen = sight(shot.times, looks, shot.size, settings)
    motion = place(fit_shot(seen, shot.size, settings, camera_still, progress), seen, shot.size, settings, camera_still)
    return motion if camera_still or seen.legs_seen.max() < 0.5 else replace(motion, warnings=(MOVING_CAMERA,))


def _at_ease(beside: Motion, time: float) -> Motion:
    """One frame of standing where, and facing as, the nearer end of a motion does."""
    still = beside.at(np.array([time]))
    rotations = about(Z, heading(still.rotations[:, 0]))[:, None] @ relaxed_rotations()
    return replace(
        still,
        root=standing_root(still.root, rotations, still.offsets),
        rotations=rotations,
        confidence={part: np.zeros(1) for part in still.confidence},
        contacts=np.zeros((1, 2, 2)),
    )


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
    rests = [_at_ease(pieces[0], pieces[0].times[0] - _EASE_S), _at_ease(pieces[-1], pieces[-1].times[-1] + _EASE_S)]
    for before, after in pairwise(pieces):
        if after.times[0] - before.times[-1] > 2 * _EASE_S + _FLICKER_S:
            rests += [_at_ease(before, before.times[-1] + _EASE_S), _at_ease(after, after.times[0] - _EASE_S)]
    return join_motions(sorted(pieces + rests, key=lambda piece: piece.times[0]), main).at(times)


def solve_fit(capture: Capture, person: Person, settings: Settings, progress: Progress = silent) -> Motion:
    looks = [body for body in (person.body, person.second_look) if body]
    footage, shots = replace(capture, people=()), []
    for frames in _shots(capture, looks):

        def report(stage: str, share: float, frames: slice = frames) -> None:
            progress(stage, (frames.start + share * (frames.stop - frames.start)) / len(capture.times))

        shot_looks = [select_frames(body, frames) for body in looks]
        shots.append(_solve_shot(select_frames(footage, frames), shot_looks, settings, report))
    if not shots:
        return DirectSolver(settings).solve(capture.times, person.body, capture.size)
    return _stitched(shots, capture.times)
