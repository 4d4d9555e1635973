"""Which stretches of a take deserve a second look, and how to film the next one better."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..arrays import Array
from ..capture import landmarks as lm
from ..capture.data import Capture, Person, seen_frames
from ..settings import Settings
from ..settings.corrections import LIMBS, PARTS, in_words
from ..solve.lifting import trust
from ..take import Take
from .likely_errors import REASONS, likely_errors
from .report_words import CUT, GUESSED, HIDDEN, LOST, NOBODY, TANGLED, row_words
from .runs import runs

_SURE = 0.5  # confidence below which a part is more guessed than seen
_SHORTEST_S = 0.25  # the solver bridges a shorter gap unnoticed
_JOIN_S = 0.5  # gaps this close together are one stretch to an animator
_RISKY = 1.78  # times a good take's error: flags a fifth of the frames in the benchmark's tuning clips
_JOIN_ERRORS_S, _SHORTEST_ERROR_S = 0.2, 0.1  # errors are briefer than gaps
_MOST_OF_A_KIND = 12  # gaps, hidden parts or cuts: more would bury the errors
_WHOLE_BODY = 0.8  # share of the frames with a foot in view, from which the whole body was meant to be filmed
_DETAILS = {"face", "hand.L", "hand.R"}  # often too small to track where the whole body is filmed, which is no fault
_MOSTLY = 0.5  # a part seen for less of the take than this gets a tip, not a marker at each gap
_SMALL_TORSO = 0.1  # of the picture's short side; a body that fills the height has 0.3
_LEAST_FPS = 20.0  # quick moves fall between the frames below this
_MOVING_CAMERA = 0.03  # picture widths of background drift
_TURNED_AWAY = 0.15  # share of the frames with the back to the camera that is worth a word


@dataclass(frozen=True)
class Stretch:
    start: float  # seconds from the start of the take
    end: float
    reason: str  # what is wrong, in a few words
    part: str = "body"  # as a correction names it
    worst: float | None = None  # the second to look at first
    advice: str = ""  # what to try, in a sentence


def doubtful_stretches(take: Take) -> list[Stretch]:
    """Where the motion is most likely wrong, the worst first."""
    if take.capture is None or take.person is None:
        return []
    times, absent = take.motion.times, ~seen_frames(take.person)
    errors, whole_body = _likely_wrong(take), _shows_feet(take.person)
    tangled = take.solution.tangled if take.solution and take.solution.tangled is not None else np.zeros_like(absent)
    lost = _unfitted(take) & ~absent & ~tangled
    gaps = [
        _worded(Stretch(times[run][0], times[run][-1], kind))
        for kind, frames in ((NOBODY, absent & ~tangled), (TANGLED, tangled), (LOST, lost))
        for run in runs(times, frames, _JOIN_S, _SHORTEST_S)
    ]
    absent = absent | tangled | lost
    hidden = [
        _worded(Stretch(times[run][0], times[run][-1], HIDDEN, part if part in LIMBS else "body"), part)
        for part, unsure in _unseen(take, absent).items()
        for run in runs(times, unsure, _JOIN_S, _SHORTEST_S)
        if _share(absent[run]) < _MOSTLY and not (part in _DETAILS and _share(whole_body[run]) >= _WHOLE_BODY)
    ]
    hidden += [
        _worded(Stretch(times[run][0], times[run][-1], GUESSED, "legs"), "legs")
        for run in runs(times, _legs_guessed(take), _JOIN_S, _SHORTEST_S)
    ]
    cuts = [cut - take.start for cut in take.capture.cuts if times[0] < cut - take.start <= times[-1]]
    gaps, hidden = (sorted(each, key=lambda one: one.start - one.end)[:_MOST_OF_A_KIND] for each in (gaps, hidden))
    return [*gaps, *errors, *hidden, *(_worded(Stretch(cut, cut, CUT)) for cut in cuts[:_MOST_OF_A_KIND])]


def _worded(row: Stretch, part: str = "") -> Stretch:
    """From a row whose reason is only its kind."""
    reason, advice = row_words(row.reason, in_words(part))
    return replace(row, reason=reason, advice=advice)


def _likely_wrong(take: Take) -> list[Stretch]:
    if take.solution is None or not take.solution.shots:
        return []
    times, found, ranked = take.motion.times, likely_errors(take.solution), []
    for number, limb in enumerate(LIMBS):
        risk = found.risk[:, number]
        for run in runs(times, risk > _RISKY, _JOIN_ERRORS_S, _SHORTEST_ERROR_S):
            reason = REASONS[found.signs[run, number].mean(0).argmax()]
            stretch = Stretch(times[run][0], times[run][-1], reason, limb, times[run][risk[run].argmax()])
            ranked.append((float(np.maximum(risk[run] - _RISKY, 0).sum()), stretch))
    rows: list[Stretch] = []
    for _, stretch in sorted(ranked, key=lambda each: -each[0]):
        same = next((number for number, row in enumerate(rows) if _coincide(row, stretch)), None)
        if same is None:
            rows.append(stretch)
        else:
            row, limbs = rows[same], {*PARTS[rows[same].part], stretch.part}
            part = min((name for name in PARTS if limbs <= set(PARTS[name])), key=lambda name: len(PARTS[name]))
            rows[same] = replace(row, start=min(row.start, stretch.start), end=max(row.end, stretch.end), part=part)
    return [_worded(row, row.part) for row in rows]


def _coincide(first: Stretch, second: Stretch) -> bool:
    shared = min(first.end, second.end) - max(first.start, second.start)
    return shared > _MOSTLY * (max(first.end, second.end) - min(first.start, second.start))


def _unfitted(take: Take) -> Array:
    shots = take.solution.shots if take.solution else ()
    unfitted = np.full(len(take.motion.times), bool(shots))
    for shot in shots:
        unfitted[shot.frames] = False
    return unfitted


def _legs_guessed(take: Take) -> Array:
    times = (take.solution or take).motion.times
    guessed = np.zeros(len(times))
    for shot in take.solution.shots if take.solution else ():
        guessed[shot.frames] = np.interp(times[shot.frames], shot.seen.times, shot.seen.legs_guessed)
    return guessed > _SURE


def _unseen(take: Take, absent: Array) -> dict[str, Array]:
    """The frames in which each of the performer's parts is made up, for those that mostly are not."""
    solution = take.solution
    confidence = dict((solution or take).motion.confidence)
    if solution and solution.shots:  # the fit guesses a hidden limb well or badly, which is judged apart
        confidence |= {limb: np.zeros(len(absent)) for limb in LIMBS}
        for shot, (limb, end) in product(solution.shots, zip(LIMBS, (*lm.WRIST, *lm.ANKLE), strict=True)):
            times = solution.motion.times[shot.frames]
            confidence[limb][shot.frames] = np.interp(times, shot.seen.times, shot.seen.in_view[:, end])
    return {
        part: values < _SURE
        for part, values in confidence.items()
        if part != "trunk" and _share(values[~absent] >= _SURE) > _MOSTLY
    }


def filming_tips(take: Take, settings: Settings) -> list[str]:
    """What would have made this take better, most telling first."""
    if take.capture is None or take.person is None:
        return []
    return [*_body_tips(take.capture, take.person), *_camera_tips(take.capture), *_detail_tips(take.person, settings)]


def _body_tips(capture: Capture, person: Person) -> Iterator[str]:
    found = person.body.confidence.any(1)
    if not found.any():
        return
    points, confidence = capture.pixels(person.body.image[found])[..., :2], person.body.confidence[found]
    inside = ((points >= 0) & (points <= capture.size)).all(-1) & (confidence >= _SURE)
    torso = np.linalg.norm(points[:, list(lm.SHOULDER)].mean(1) - points[:, list(lm.HIP)].mean(1), axis=-1)
    if _share(torso < _SMALL_TORSO * min(capture.size)) > _MOSTLY:
        yield "The performer is small in the picture. Film closer, so that the body fills most of its height."
    if _share(inside[:, list(lm.ANKLE)].any(1)) < _WHOLE_BODY:
        yield "The feet are often out of view. For steps and travel, film the whole body down to the floor."
    elif min(_share(inside[:, wrist]) for wrist in lm.WRIST) < _MOSTLY:
        yield "One arm is mostly hidden. Face the camera more, and keep the hands in the picture."
    left, right = points[:, list(lm.SHOULDER), 0].T
    if _share(right - left > torso / 4) > _TURNED_AWAY:
        yield "The back is often to the camera, where tracking is weakest. Film from the front."


def _camera_tips(capture: Capture) -> Iterator[str]:
    if len(capture.times) > 1 and (fps := 1 / np.median(np.diff(capture.times))) < _LEAST_FPS:
        yield f"The footage has {fps:.0f} frames a second. Film at 30 or more to catch quick moves."
    if capture.drift is not None and np.ptp(np.nan_to_num(capture.drift), axis=0).max() > _MOVING_CAMERA:
        yield "The camera moves. Stand it on something firm for truer travel."


def _detail_tips(person: Person, settings: Settings) -> Iterator[str]:
    """Somebody who films a whole body cannot go closer, so they are told only if they asked for these parts."""
    if _share(_shows_feet(person)) >= _WHOLE_BODY and not settings.chosen_parts() & _DETAILS:
        return
    missed = [
        name
        for name, wanted, part in (("fingers", settings.hands, person.hands), ("face", settings.face, person.face))
        if wanted and (part is None or _share(part.confidence.reshape(len(part.confidence), -1).any(1)) < _MOSTLY)
    ]
    if missed:
        yield f"Little was seen of the {' and '.join(missed)}. For that detail, film closer or at a higher resolution."


def _shows_feet(person: Person) -> Array:
    return (trust(person.body)[:, lm.ANKLE] >= _SURE).any(1)


def _share(flags: Array) -> float:
    return float(flags.mean()) if len(flags) else 0.0
