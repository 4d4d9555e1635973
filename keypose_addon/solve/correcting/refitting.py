"""Fitting a corrected stretch again. The shot's proportions, floor and cameras stay, as does all that is not freed."""

from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.interpolate import PchipInterpolator

from ...arrays import Array
from ...progress import Progress
from ...settings.corrections import LIMBS, PARTS, Corrections, Range
from ..fit import evidence
from ..fit.contacts import find_contacts
from ..fit.model import CENTRE, POINTS, ROOT, SIZE, Pose, Posed
from ..fit.optimise import Fit, Guidance, Step, first_guess, improved
from ..fit.rests import find_rests
from ..fit.scene import SHAPE
from ..fit.sightings import Sightings
from .marks import CHAINS, NUMBERS, frames_of, points_of
from .rereading import Reread

SETTLE_S = 0.25  # beside a correction, in which the body joins the rest of the take
SMOOTHER = {"smooth": 6.0, "sharpen": 1 / 6}  # times the Smoothing setting: less is hard to see
_MOST_SMOOTHER = 200.0  # of several over each other: keeps the equations well posed
_STEPS = (Step(6, finds_contacts=True), Step(4), Step(2, finds_contacts=True), Step(1), Step(1), Step(1))
_NEVER_OUTLIER = 1e6  # as a leniency
_TRUNK = [chain[0] for chain in CHAINS.values()]
_UPPER_BODY = np.arange(SIZE) >= ROOT
_UPPER_BODY[NUMBERS["leg.L"] + NUMBERS["leg.R"]] = False


def _freed(read: Reread, spans: list[tuple[Range, slice]]) -> Array:
    """T x SIZE: which numbers may change. An arm leaves hips and legs alone; all else moves the whole body."""
    touched = read.changed.copy()
    for span, frames in spans:
        touched[frames, points_of(span.part)] = True
    touched = ndimage.maximum_filter1d(touched, 2 * round(SETTLE_S / read.view.step) + 1, 0)
    whole_body = np.delete(touched, points_of("arms"), 1).any(1, keepdims=True)
    return whole_body | (touched.any(1, keepdims=True) & _UPPER_BODY)


def _start(pose: Pose, seen: Sightings, changed: Array) -> Pose:
    """What is corrected starts from the new reading, since the old pose may lie in another valley."""
    guess, angles, whole = first_guess(seen), pose.angles.copy(), changed[:, _TRUNK].all(1)
    for limb in LIMBS:
        own = np.ix_(changed[:, CHAINS[limb]].any(1), np.array(NUMBERS[limb]) - ROOT)
        angles[own] = guess.angles[own]
    angles[whole] = guess.angles[whole]
    return Pose(pose.root, np.where(whole[:, None, None], guess.turn, pose.turn), angles)


def _bridge(pose: Pose, before: Pose, limb: str, frames: slice) -> None:
    """Carry a limb's angles across some frames, from those on either side."""
    count, own = len(pose.angles), np.array(NUMBERS[limb]) - ROOT
    beside = [
        frame for frame in (frames.start - 2, frames.start - 1, frames.stop, frames.stop + 1) if 0 <= frame < count
    ]
    if len(beside) > 1:
        across = np.clip(np.arange(frames.start, frames.stop), beside[0], beside[-1])
        pose.angles[frames, own] = PchipInterpolator(beside, before.angles[np.ix_(beside, own)])(across)


def told_contacts(contacts: Array, ranges: tuple[Range, ...], times: Array) -> Array:
    contacts = contacts.copy()
    for span in ranges:
        if span.fix in ("plant", "free"):
            contacts[frames_of(span, times), [LIMBS.index(leg) - 2 for leg in PARTS[span.part]]] = span.fix == "plant"
    return contacts


def refit(
    fit: Fit, seen: Sightings, read: Reread, corrections: Corrections, smoothing: float, progress: Progress
) -> tuple[Fit, Array]:
    """The new fit, and the frames in which it differs."""
    spans = [(span, frames_of(span, seen.times)) for span in corrections.ranges]
    free, pose = _freed(read, spans), _start(fit.pose, seen, read.changed)
    moved, whole_body = free.any(1), free[:, :1, None]
    smoother = np.ones((len(seen.times), POINTS, 1))
    for span, frames in spans:
        smoother[frames, points_of(span.part) + [CENTRE] * (span.part == "body")] *= SMOOTHER.get(span.fix, 1)
        for limb in PARTS[span.part] if span.fix == "bridge" else ():
            if not read.placed[frames, CHAINS[limb]].any():
                _bridge(pose, fit.pose, limb, frames)
                free[frames, NUMBERS[limb]] = False
    smoothings = smoothing * np.minimum(smoother[1:-1], _MOST_SMOOTHER)

    view = fit.scene.placed(seen.views)[0]
    exact = replace(view, estimate=replace(view.estimate, shift_doubt=np.zeros(read.placed.shape)))
    before, fit = fit.contacts, replace(fit, pose=pose)
    for done, step in enumerate(_STEPS):
        progress("Correcting", done / len(_STEPS))
        posed = Posed(fit.pose, fit.scene.numbers[SHAPE])
        if step.finds_contacts:
            contacts = find_contacts(posed.points, seen, fit.scene, True)
            if fit.rests:
                contacts, rests = find_rests(posed.points, contacts, seen, fit.scene, True)
                fit = replace(fit, rests=rests)
            contacts = np.where(whole_body, contacts, before)
            fit = replace(fit, contacts=told_contacts(contacts, corrections.ranges, seen.times))
        rows = evidence.reprojection(posed.points, exact, read.placed, fit.scene, 0, _NEVER_OUTLIER)
        fit = improved(fit, posed, seen, step, smoothings, True, Guidance((rows,), ~free))
    return fit, moved
