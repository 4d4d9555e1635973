"""Which stretches of a take deserve a second look, and how to film the next one better."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..capture import landmarks as lm
from ..capture.data import Capture, Person, seen_frames
from ..settings import Settings
from ..take import Take

_SURE = 0.5  # confidence below which a part is more guessed than seen
_SHORTEST_S = 0.25  # the solver bridges a shorter gap unnoticed
_JOIN_S = 0.5  # gaps this close together are one stretch to an animator
_MOST_STRETCHES = 12  # the longest are kept, so that the timeline stays readable
_MOSTLY = 0.5  # a part seen for less of the take than this gets a tip, not a marker at each gap
_SMALL_TORSO = 0.1  # of the picture's short side; a body that fills the height has 0.3
_LEAST_FPS = 20.0  # quick moves fall between the frames below this
_MOVING_CAMERA = 0.03  # picture widths of background drift
_TURNED_AWAY = 0.15  # share of the frames with the back to the camera that is worth a word
_PARTS = {
    "arm.L": "left arm", "arm.R": "right arm", "leg.L": "left leg", "leg.R": "right leg",
    "head": "head", "hand.L": "left hand", "hand.R": "right hand", "face": "face",
}  # fmt: skip


@dataclass(frozen=True)
class Stretch:
    start: float  # seconds from the start of the take
    end: float
    reason: str


def doubtful_stretches(take: Take) -> list[Stretch]:
    """Where the motion is more guessed than seen, in order of time."""
    if take.capture is None or take.person is None:
        return []
    times, absent = take.motion.times, ~seen_frames(take.person)
    hidden = {
        label: confidence < _SURE
        for part, label in _PARTS.items()
        if (confidence := take.motion.confidence.get(part)) is not None
        and _share(confidence[~absent] >= _SURE) > _MOSTLY
    }
    found = [Stretch(times[run][0], times[run][-1], "nobody in view") for run in _runs(times, absent)]
    found += [
        Stretch(times[run][0], times[run][-1], f"{label} hidden")
        for label, unsure in hidden.items()
        for run in _runs(times, unsure)
        if _share(absent[run]) < _MOSTLY
    ]
    found = sorted(found, key=lambda stretch: stretch.start - stretch.end)[:_MOST_STRETCHES]
    cuts = [cut - take.start for cut in take.capture.cuts if times[0] < cut - take.start <= times[-1]]
    found += [Stretch(cut, cut, "cut to another shot") for cut in cuts[:_MOST_STRETCHES]]
    return sorted(found, key=lambda stretch: stretch.start)


def filming_tips(take: Take, settings: Settings) -> list[str]:
    """What would have made this take better, most telling first."""
    if take.capture is None or take.person is None:
        return []
    return [*_body_tips(take.capture, take.person), *_camera_tips(take.capture), *_detail_tips(take.person, settings)]


def _body_tips(capture: Capture, person: Person) -> Iterator[str]:
    if _share(seen_frames(person)) < 0.9:
        yield "The performer is missing from part of the take. Trim it with Start and End, or film in better light."
    found = person.body.confidence.any(1)
    if not found.any():
        return
    points, confidence = capture.pixels(person.body.image[found])[..., :2], person.body.confidence[found]
    inside = ((points >= 0) & (points <= capture.size)).all(-1) & (confidence >= _SURE)
    torso = np.linalg.norm(points[:, list(lm.SHOULDER)].mean(1) - points[:, list(lm.HIP)].mean(1), axis=-1)
    if _share(torso < _SMALL_TORSO * min(capture.size)) > _MOSTLY:
        yield "The performer is small in the picture. Film closer, so that the body fills most of its height."
    if _share(inside[:, list(lm.ANKLE)].any(1)) < 0.8:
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
    missed = [
        name
        for name, wanted, part in (("fingers", settings.hands, person.hands), ("face", settings.face, person.face))
        if wanted and (part is None or _share(part.confidence.reshape(len(part.confidence), -1).any(1)) < _MOSTLY)
    ]
    if missed:
        yield f"Little was seen of the {' and '.join(missed)}. For that detail, film closer or at a higher resolution."


def _share(flags: Array) -> float:
    return float(flags.mean()) if len(flags) else 0.0


def _runs(times: Array, flags: Array) -> list[slice]:
    """The frames of each flagged stretch that lasts long enough to matter."""
    frames = np.flatnonzero(flags)
    apart = (np.diff(times[frames]) > _JOIN_S) & (np.diff(frames) > 1)
    runs = [run for run in np.split(frames, np.flatnonzero(apart) + 1) if len(run)]
    step = np.median(np.diff(times)) if len(times) > 1 else 0.0
    return [slice(run[0], run[-1] + 1) for run in runs if len(run) * step >= _SHORTEST_S]
