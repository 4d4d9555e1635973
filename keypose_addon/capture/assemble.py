"""From the workers' chunks to one Capture: its cuts, its drift and its people in order of importance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from . import figure
from .chunk import Chunk, Track, points_of
from .data import (
    MOST_PEOPLE,
    RIVAL_SHARE,
    Capture,
    Person,
    join_captures,
    joined,
    seen_frames,
    select_frames,
    unseen_body,
    unseen_like,
)
from .identity.false_detections import is_a_hand, is_double, is_lasting, is_phantom
from .identity.linking import identify, join_seams

CUT_CHANGE = 0.25  # of Chunk.change: the least that a new shot brings
CUT_CONTRAST = 3.0  # times the change of the frames around it; a whip pan changes all of them
_CUT_NEIGHBOURS = 6  # frames on each side: enough to span the repeats of a slow video saved at a higher rate
_JUMP_REACHES = 0.4  # a figure that moves this far in no time was cut, though the background stayed
_FASTEST_REACHES_S = 6.0  # a fast run
_JUMP_GAP_S = 0.25  # the longest that a tracker takes to find a figure again after such a cut


def assemble(chunks: Sequence[Chunk]) -> Capture:
    clip = join_captures([replace(chunk.capture, people=()) for chunk in chunks])
    change = np.concatenate([chunk.change for chunk in chunks])
    cuts = [frame for frame in np.flatnonzero(change > CUT_CHANGE) if _stands_out(change, frame)]
    clip = replace(clip, cuts=tuple(clip.times[cuts].tolist()))

    firsts = np.cumsum([0, *(len(chunk.change) for chunk in chunks)])
    tracks = [track for chunk, first in zip(chunks, firsts, strict=False) for track in chunk.tracks(first)]
    strays = [track for track in tracks if not track.person.body.confidence.any()]
    runs, real = join_seams([track for track in tracks if track.person.body.confidence.any()], clip), list[Track]()
    for run in runs:
        (strays if is_phantom(run, runs, clip) else real).append(run)
    found = identify(real, clip)
    found.sort(key=lambda track: -_prominence(track.person, clip))
    kept = found[:1]
    for track in found[1:]:
        is_person = is_lasting(track, clip) and not is_a_hand(track, clip)
        is_person = is_person and not any(is_double(track, other, clip) for other in kept)
        (kept if is_person and len(kept) < MOST_PEOPLE else strays).append(track)
    people = [_in_clip(track, clip) for track in kept] or [Person(unseen_body(len(change)))]
    taken = np.any([seen_frames(person) for person in people], axis=0)
    if kept and is_a_hand(kept[0], clip) and people[0].hands:
        taken = people[0].hands.confidence.any(1)
    people[0] = _with_stray_details(people[0], strays, taken)

    cuts += [frame for track in found[:1] for frame in _jump_cuts(track, clip, change)]
    assert clip.drift is not None
    return replace(
        clip,
        people=tuple(people),
        drift=np.cumsum(clip.drift, axis=0) - clip.drift[0],
        cuts=tuple(clip.times[sorted(set(cuts))].tolist()),
    )


def with_main_first(capture: Capture) -> Capture:
    """The capture with whoever matters most in its frames first, and a warning if that was a real choice."""
    scores = np.array([_prominence(person, capture) for person in capture.people])
    if len(scores) < 2 or not scores.any():
        return capture
    order = np.argsort(-scores, kind="stable")
    rivals = int((scores >= RIVAL_SHARE * scores.max()).sum())
    warning = (
        f"{rivals} people were seen, and the most prominent one was followed. "
        "To follow another, set Person (--person); `keypose people` shows their numbers."
    )
    warnings = (*capture.warnings, warning) if rivals > 1 else capture.warnings
    return replace(capture, people=tuple(capture.people[index] for index in order), warnings=warnings)


def _prominence(person: Person, clip: Capture) -> float:
    """High for somebody large, central, clearly seen and long in view."""
    image = person.body.image[..., :2]
    size = np.minimum(figure.reach(image * clip.size), clip.size[1])  # somebody brushing the lens is no larger
    central = 1 - np.minimum(np.abs(figure.centre(image)[:, 0] - 0.5), 0.5)
    return float(np.nansum(size * central * person.body.confidence.mean(1)))


def _stands_out(change: Array, frame: int) -> bool:
    around = np.r_[change[max(frame - _CUT_NEIGHBOURS, 0) : frame], change[frame + 1 : frame + 1 + _CUT_NEIGHBOURS]]
    # The second highest, since another cut may be near.
    return bool(change[frame] > CUT_CONTRAST * np.sort(np.r_[0, 0, around])[-2])


def _jump_cuts(track: Track, clip: Capture, change: Array) -> list[int]:
    """Cuts within one scene, where only the performer is suddenly elsewhere."""
    points, times = points_of(track, clip), clip.times[track.frames]
    centres, reaches = figure.centre(points), figure.reach(points)
    cuts = []
    # From two frames before to two after, since a tracker may slide across.
    for index in range(1, len(times)):
        before, after = max(index - 2, 0), min(index + 1, len(times) - 1)
        step = np.linalg.norm(centres[after] - centres[before]) / max(reaches[before], reaches[after])
        lapse = times[after] - times[before]
        if times[index] - times[index - 1] <= _JUMP_GAP_S and step > _JUMP_REACHES + _FASTEST_REACHES_S * lapse / 3:
            frames = range(track.frames[index - 1] + 1, track.frames[index] + 1)
            cuts += [frame for frame in frames if _stands_out(change, frame)]
    return cuts


def _in_clip(track: Track, clip: Capture) -> Person:
    """The person over all of the clip's frames."""
    seen = len(track.frames)
    rows = np.full(len(clip.times), seen)
    rows[track.frames] = np.arange(seen)
    return select_frames(joined([track.person, unseen_like(track.person, 1)], [seen, 1]), rows)


def _with_stray_details(main: Person, strays: list[Track], taken: Array) -> Person:
    """Hands and faces seen while nobody's body was are the main performer's: the footage is a close-up."""
    count = len(taken)
    rows, parts = np.arange(count), [main]
    for track in strays:
        details = Person(unseen_body(len(track.frames)), track.person.hands, track.person.face)
        free = ~taken[track.frames] & seen_frames(details)
        rows[track.frames[free]] = count + np.flatnonzero(free)
        parts.append(details)
        count += len(free)
    return select_frames(joined(parts, [len(part.body.confidence) for part in parts]), rows)
