"""A stretch as the motion model reads it once the corrections are among its landmarks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import length
from ...settings.corrections import JOINTS, PARTS, Corrections, Range
from ..cameras.viewpoint import Viewpoint, read_landmarks
from ..fit.model import LANDMARKS, Posed
from ..learned.body import Estimate
from ..learned.body_inputs import FPS
from ..learned.landmarks import Landmarks
from ..series import Grid, blur, bridge
from ..smoothing import ramp
from .depths import put_at_depth, settle_depths
from .following import follow
from .marks import CHAINS, HANDS, LIMB_OF, bones_to, frames_of, landmarks_of, points_of

ASTRAY_M = 0.08  # from a landmark to where its joint really is: beyond this its depth is no good either
PATH_DOUBT_M = (0.015, 0.06)  # of a corrected path: where it is known, and where it is guessed
_IGNORED_DOUBT_M = 3.0  # the most that the model ever has
_PLANTED_DOUBT_M = 0.15  # a foot that has to be planted by hand was seen to move, and so seen badly
_HAND_OVER_S = 0.05  # between depths read with the tracker's and without them
_WAKING_S = 0.2  # in which a limb that was left to rest joins a corrected path
_UP = np.array([1, -1])  # from a landmark's rays to a Viewpoint's


@dataclass(frozen=True)
class Reread:
    view: Viewpoint
    placed: Array  # T x 16: whether the user placed a joint in this frame
    changed: Array  # T x 16: whether a correction says anything new of where it is


def _swap(look: Landmarks, span: Range, frames: slice) -> None:
    marks = list(range(lm.BODY_COUNT)) if span.part == "body" else landmarks_of(points_of(span.part))
    for values in (look.rays, look.depths, look.world, look.belief, look.heat):
        values[frames, marks] = values[frames][:, np.array(lm.OTHER_SIDE)[marks]]
    if span.part == "body":  # the same picture with the sides exchanged is the body turned round
        look.depths[frames] *= -1
        look.world[frames, :, 2] *= -1


def _forget(look: Landmarks, frames: slice | Array, marks: list[int]) -> None:
    for values in (look.rays, look.depths, look.world, look.heat):
        values[np.arange(len(values))[frames, None], marks] = np.nan


def _paths(look: Landmarks, view: Viewpoint, corrections: Corrections) -> tuple[Array, Array, Array]:
    """T x 16 x 2 corrected rays, NaN elsewhere; how far each is guessed; and where one was placed."""
    times, metres = view.times, float(np.median(view.path[:, 1])) / view.zoom
    tracked, usual = look.rays[:, LANDMARKS] * metres, view.estimate.rays * _UP * view.zoom * metres
    known = np.isfinite(tracked).all(-1)
    roots = np.where(known.any(0)[:, None], bridge(tracked, known), usual)
    places, guessed, placed = np.full_like(tracked, np.nan), np.zeros(known.shape), np.zeros_like(known)
    for point, joint in enumerate(JOINTS):  # shoulders and hips come before their limbs
        own = {int(np.abs(times - each.time).argmin()): each for each in corrections.points if each.joint == joint}
        if not own:
            continue
        placed[list(own), point] = True
        given = {each.time: np.subtract(each.at, 0.5) * view.size / view.focal * metres for each in own.values()}
        first = CHAINS[LIMB_OF[point]][0]
        root = roots[:, first] if point != first else usual[:, [chain[0] for chain in CHAINS.values()]].mean(1)
        for path in follow(times, given, tracked[:, point], tracked[:, point ^ 1], root):
            places[path.frames, point] = roots[path.frames, point] = path.places
            guessed[path.frames, point] = path.guessed
    return places / metres, guessed, placed


def _move(look: Landmarks, rays: Array, metres: Array) -> Array:
    """Put the landmarks on the corrected rays. Gives the frames and points in which they were astray."""
    corrected = np.isfinite(rays[..., 0])
    astray = corrected & ~(length(rays - look.rays[:, LANDMARKS]) * metres < ASTRAY_M)
    for point in np.flatnonzero(corrected.any(0)):
        mark, frames = LANDMARKS[point], corrected[:, point]
        shift = rays[frames, point] - look.rays[frames, mark]
        for finger in HANDS.get(point, ()):
            look.rays[frames, finger] += shift
        _forget(look, astray[:, point], landmarks_of([point]))
        look.rays[frames, mark], look.belief[frames, mark] = rays[frames, point], 1
        for finger in HANDS.get(point, ()):
            look.rays[astray[:, point], finger] = rays[astray[:, point], point]
    return astray


def _doubt(found: Estimate, points: list[int], frames: slice, metres: float) -> None:
    found.shift_doubt[frames, points] = found.bone_doubt[frames, bones_to(points)] = metres


def _let_go(found: Estimate, arm: str, frames: slice | Array) -> None:
    """An arm goes where the user says, whatever the model takes its hand to touch."""
    found.touches[frames, PARTS["arms"].index(arm)] = found.touches[frames, -1] = 0


def _read(view: Viewpoint, looks: Sequence[Landmarks], stretch: float) -> Viewpoint:
    if not any(np.isfinite(look.rays).any() for look in looks):  # only another camera saw this stretch
        return view.at(view.times, view.step)
    return read_landmarks(Grid(view.times, FPS), looks, stretch, not view.moves).zoomed(view.zoom)


def _flat(look: Landmarks) -> Landmarks:
    """As a tracker without depths gives them. The model knows such bodies, but none that lacks only some depths."""
    unknown = {name: getattr(look, name) * np.nan for name in ("depths", "world", "heat", "head")}
    return replace(look, face_read=0 * look.face_read, **unknown)


def _take_limbs(found: Estimate, flat: Estimate, astray: Array, step: float) -> None:
    """Where a limb was astray, it is as the model reads it from the picture alone."""
    for root, *chain in CHAINS.values():
        share = np.minimum(2 * blur(astray[:, chain].any(1), _HAND_OVER_S, step), 1)[:, None, None]
        ours, theirs = (each.points[:, chain] - each.points[:, [root]] for each in (found, flat))
        found.points[:, chain] += share * (theirs - ours)
        found.bone_doubt[:, bones_to(chain)] += share * (flat.bone_doubt - found.bone_doubt)[:, bones_to(chain)]


def _wake(view: Viewpoint, corrected: Array, spans: list[tuple[Range, slice]]) -> None:
    """A limb that was left to rest is followed where the user says what it does. The legs rest and wake together."""
    told = corrected.copy()
    for span, frames in spans:
        told[frames, points_of(span.part)] |= span.fix in ("bridge", "plant")
    for part in ("arm.L", "arm.R", "legs"):
        if len(when := view.times[told[:, points_of(part)].any(1)]):
            awake, marks = ramp(np.abs(view.times[:, None] - when).min(1), _WAKING_S, 0), landmarks_of(points_of(part))
            view.in_view[:, marks] = np.maximum(view.in_view[:, marks], awake[:, None])


def reread(view: Viewpoint, looks: Sequence[Landmarks], posed: Posed, told: Corrections, stretch: float) -> Reread:
    """`looks` and `posed`, the uncorrected fit, are frame for frame with `view`. `stretch` scales the depths."""
    looks, times = [look.each(np.copy) for look in looks], view.times
    spans = [(span, frames_of(span, times)) for span in told.ranges]
    changed = np.zeros((len(times), len(JOINTS)), bool)
    for span, frames in spans:
        changed[frames, points_of(span.part)] |= span.fix in ("swap", "front", "behind", "bridge")
        for look in looks:
            if span.fix == "swap":
                _swap(look, span, frames)
            elif span.fix == "bridge":
                _forget(look, frames, landmarks_of(points_of(span.part)))
    rays, guessed, placed = _paths(looks[0], view, told)
    corrected = np.isfinite(rays[..., 0])
    astray = np.any([_move(look, rays, view.path[:, 1:2] / view.zoom) for look in looks], 0)

    read = _read(view, looks, stretch)
    view = replace(view, estimate=read.estimate, trust=read.trust, in_view=np.maximum(read.in_view, view.in_view))
    found = view.estimate
    if astray.any():
        _take_limbs(found, _read(view, [_flat(look) for look in looks], stretch).estimate, astray, view.step)
    found.rays[corrected] = rays[corrected] * _UP / view.zoom
    for arm in PARTS["arms"]:
        if (own := corrected[:, CHAINS[arm][1:]].any(1)).any():
            settle_depths(view, posed, arm, own)
            _let_go(found, arm, own)
    for span, frames in spans:
        if span.fix in ("front", "behind"):
            put_at_depth(view, span, frames)
            if span.part in PARTS["arms"]:
                _let_go(found, span.part, frames)
        elif span.fix == "bridge":
            _doubt(found, points_of(span.part), frames, _IGNORED_DOUBT_M)
        elif span.fix == "plant":
            _doubt(found, [point for leg in PARTS[span.part] for point in CHAINS[leg][2:]], frames, _PLANTED_DOUBT_M)
    _wake(view, corrected, spans)
    found.shift_doubt[corrected] = np.interp(guessed[corrected], (0, 1), PATH_DOUBT_M)
    return Reread(view, placed, changed | corrected)
