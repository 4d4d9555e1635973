"""Putting what was solved again into the uncorrected motion, which stays exactly as it is everywhere else."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...arrays import Array, resample
from ...capture import landmarks as lm
from ...capture.data import Body, Person
from ...capture.figure import middle
from ...geometry import length, slerp
from ...settings.corrections import Corrections
from ..fit.model import LANDMARKS, POINT
from ..fit.shot import Shot
from ..motion import Motion
from ..smoothing import ramp
from .refitting import told_contacts
from .stretches import Solved, Stretch

_BLEND_S = 0.1  # hides what head and hands, which are worked out over the whole clip, make of a correction
_OWN_HAND_TRUNKS = 0.25  # a tracked hand that is further from the corrected wrist belongs to the tracker's error


def _on_frames(values: Array, shot: Shot, solved: Solved, times: Array) -> Array:
    """A stretch's flags at a capture's times."""
    whole = np.zeros((len(shot.seen.times), *values.shape[1:]))
    whole[solved.frames] = values
    return resample(whole, shot.seen.times, times) > 0


def corrected_person(
    person: Person, joints: Array, times: Array, shots: Sequence[Shot], stretches: Mapping[Stretch, Solved]
) -> Person:
    """With its corrected landmarks where the solved `joints` are, for hands and flat characters to go by."""
    changed = np.zeros(joints.shape[:2], bool)
    for stretch, solved in stretches.items():
        shot = shots[stretch.shot]
        changed[shot.frames] |= _on_frames(solved.changed, shot, solved, times[shot.frames])
    image, confidence = person.body.image.copy(), person.body.confidence.copy()
    frames, points = np.nonzero(changed)
    marks = np.array(LANDMARKS)[points]
    image[frames, marks, :2], confidence[frames, marks] = joints[frames, points], 1
    if hands := person.hands:
        wrists, trunk = (
            [POINT[mark] for mark in lm.WRIST],
            length((middle(image, lm.SHOULDER) - middle(image, lm.HIP))[:, :2]),
        )
        apart = length(hands.image[:, :, 0, :2] - joints[:, wrists]) > _OWN_HAND_TRUNKS * trunk[:, None]
        near = changed[:, wrists] & ~apart & (hands.confidence > 0)
        image[:, lm.WRIST, :2] = np.where(near[..., None], hands.image[:, :, 0, :2], image[:, lm.WRIST, :2])
        hands = replace(hands, confidence=hands.confidence * ~(changed[:, wrists] & apart))
    return replace(person, body=Body(image, person.body.world, confidence, person.body.heat), hands=hands)


def spliced(
    before: Motion, after: Motion, shots: Sequence[Shot], stretches: Mapping[Stretch, Solved], told: Corrections
) -> Motion:
    times, count = before.times, len(before.times)
    moved, root = np.zeros(count, bool), before.root.copy()
    for number in {stretch.shot for stretch in stretches}:
        # Beside its shot, a body eases to rest from the shot's last pose.
        shot, first = shots[number], shots[number - 1].frames.stop if number else 0
        around = slice(first, shots[number + 1].frames.start if number + 1 < len(shots) else count)
        flags = [_on_frames(v.moved, shot, v, times[around]) for k, v in stretches.items() if k.shot == number]
        moved[around] |= np.any(flags, 0)
        # A path is added up from its first frame, so a change anywhere shifts all that follows.
        drift, still = (after.root - before.root)[shot.frames], ~moved[shot.frames]
        shift = resample(drift[still], times[shot.frames][still], times[around]) if still.any() else drift.mean(0)
        root[around] = np.where(np.any(flags, 0)[:, None], after.root[around] - shift, root[around])
    step = float(np.median(np.diff(times))) if count > 1 else 1.0
    share = ramp(ndimage.distance_transform_cdt(moved) * step, 0, _BLEND_S) if not moved.all() else np.ones(count)
    rotations = before.rotations.copy()
    rotations[moved] = slerp(rotations[moved], after.rotations[moved], share[moved, None])

    def blend(old: Array, new: Array) -> Array:
        return old + (new - old) * share.reshape(-1, *[1] * (old.ndim - 1))

    contacts = before.contacts
    if contacts is not None and after.contacts is not None:
        contacts = told_contacts(blend(contacts, after.contacts), told.within(times[0], times[-1]).ranges, times)
    confidence = {part: blend(old, after.confidence.get(part, old)) for part, old in before.confidence.items()}
    if before.misfit is not None and after.misfit is not None:
        before = replace(before, misfit=blend(before.misfit, after.misfit))
    return replace(before, root=blend(before.root, root), rotations=rotations, contacts=contacts, confidence=confidence)
