"""The whole-clip solver: one skeleton, one floor and one lens fitted to each unbroken stretch of footage."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Body, Capture, Person, select_frames
from ...geometry import Z, about, length
from ...progress import Progress, silent
from ...settings import Settings
from .. import lifting, skeleton
from ..aiming import relaxed_rotations
from ..direct import DirectSolver, standing_root
from ..learned.landmarks import Landmarks
from ..motion import Motion, join_motions
from .optimise import fit_shot
from .placing import heading, place
from .sightings import sight_footage, sight_points

_LONGEST_BRIDGE_S = 1.0  # a body that is lost for longer has left, and comes back as a new shot
_FLICKER_S = 0.25  # a body found for less than this, beside longer shots, is a false alarm
_EASE_S = 0.6  # into and out of rest, while nobody is there
_STEADY_DRIFT = 0.05  # of the picture's long side: a hand-held camera's wander, which is taken out
MOVING_CAMERA = "The camera moves, so the character stays on the spot. Film from a fixed place to get travel."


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


def _looks(person: Person) -> list[Body]:
    return [body for body in (person.body, person.second_look) if body]


def _present(person: Person) -> Array:
    """The frames with a trunk to fit."""
    trunk = [*lm.SHOULDER, *lm.HIP]
    if person.measured is not None:
        return np.isfinite(person.measured[:, trunk]).all((1, 2))
    found = [np.isfinite(body.image[:, trunk, :2]).all((1, 2)) & lifting.trust(body).any(1) for body in _looks(person)]
    return np.any(found, 0)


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


def _steadied(shot: Capture, person: Person, focal: float) -> tuple[list[Landmarks], bool]:
    """The landmarks without the camera's wander, and whether it stayed in place."""
    looks = [Landmarks.of(body, person.face, shot.size, focal) for body in _looks(person)]
    if shot.drift is None:
        return looks, True
    drift = np.nan_to_num(shot.drift - np.nanmedian(shot.drift, 0)) * shot.size[0]
    if np.ptp(drift, axis=0).max() / max(shot.size) > _STEADY_DRIFT:
        return looks, False
    return [replace(look, rays=look.rays - drift[:, None] / focal) for look in looks], True


def _solve_shot(shot: Capture, person: Person, settings: Settings, progress: Progress) -> Motion:
    size = settings.height / skeleton.HEIGHT or 1.0
    warnings: tuple[str, ...] = ()
    if person.measured is None:
        looks, camera_still = _steadied(shot, person, lifting.focal_length(shot.size, settings.fov))
        seen = sight_footage(shot.times, looks, settings.depth_stretch / Settings.depth_stretch, camera_still)
        warnings = (MOVING_CAMERA,) if not camera_still and seen.legs_seen.max() > 0.5 else ()
    else:
        measured_size = _measured_size(person.measured)
        seen = sight_points(shot.times, person.measured / measured_size)
        size = size if settings.height else measured_size
    motion = place(fit_shot(seen, settings.smoothing, progress), seen, shot.size, settings)
    camera = motion.camera and replace(motion.camera, position=motion.camera.position * size)
    return replace(motion, root=motion.root * size, offsets=motion.offsets * size, camera=camera, warnings=warnings)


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
    footage, body_only = (
        replace(capture, people=()),
        replace(person, hands=None, face=person.face if settings.face else None),
    )
    shots = []
    for frames in _shots(capture, _present(person)):

        def report(stage: str, share: float, frames: slice = frames) -> None:
            progress(stage, (frames.start + share * (frames.stop - frames.start)) / len(capture.times))

        shots.append(_solve_shot(select_frames(footage, frames), select_frames(body_only, frames), settings, report))
    if not shots:
        return DirectSolver(settings).solve(capture.times, person.body, capture.size)
    return _stitched(shots, capture.times)
