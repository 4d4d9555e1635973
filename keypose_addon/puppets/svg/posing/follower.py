"""Driving a vector puppet from a take: a whole clip at once, or live frames as they come."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ....arrays import Array
from ....geometry import turn_by
from ....settings import Settings
from ....solve.smoothing import ramp
from ....take import Take
from ...flat import as_complex
from ..joints import BODY, BONES, FACE, FACE_CENTRE, LIMB_PARENTS, middle_of
from ..rigging.skin import size_ratio
from . import face
from .body import Seen, at_ease, pose_body
from .figure import Figure, head_pivot
from .sighting import INDEX, OTHER_SIDE, Sighting, sight
from .smoothing import Holder, Steadier

_FACE_FADE_S = 0.3  # in which a lost face returns to rest, and a found one leaves it
_EXPRESSION_SMOOTHING = 0.5  # of the body's: a blink lasts only a few frames
_TURNED = (-0.12, 0.04)  # m across the shoulders, signed: below the first the back shows, above the second the front
_NECK_SHARE, _MOST_NECK = 0.6, np.radians(25)  # of the ears' lean over the shoulders; a drawn neck is short
_SURE = 0.5  # the confidence from which a joint counts as seen
_GLIMPSE_FRAMES, _GLIMPSE_SHARE = 8, 0.1  # a joint that is seen for no more than both of these was never seen
_MOST_ROLL = np.radians(50)  # of the head on the trunk


@dataclass(frozen=True)
class _Smoothed(Seen):
    offsets: Array  # T x FACE: from the drawn face, before the head rolls
    roll: Array  # T: the tracked face's, as a complex number whose length is how present the face is
    centre: Array  # T: from between the ears to the tracked face's centre
    size: Array  # T: pixels in a metre of the drawn face; 0 if none was seen yet


class _Filters:
    """Everything that remembers earlier frames, for one direction in time."""

    def __init__(self, smoothing: float, exact_face: bool, live: bool) -> None:
        self.body, self.frame = Steadier(smoothing), Steadier(smoothing)
        self.expression = Steadier(0 if exact_face else smoothing * _EXPRESSION_SMOOTHING)
        self.head = Steadier(0 if exact_face else smoothing)
        self.holder = Holder(_FACE_FADE_S, fades_in=live)  # a clip fades in by fading out backward

    def run(self, seen: Sighting, offsets: Array, head: Array, drawn: Array | None) -> _Smoothed:
        """`head` is T x 5: roll, turn, nod, centre and size."""
        times, ones = seen.times, np.ones((len(seen.times), 1))
        points, confidence = self.body.run(times, seen.points, seen.confidence)
        points = np.nan_to_num(points)
        scale, *reach = self.frame.run(times, np.column_stack([seen.scale, seen.reach]), ones)[0].T
        head = self.head.run(times, head, ones)[0] + 0 * head
        head[:, 3] -= points[:, [INDEX["leftEar"], INDEX["rightEar"]]].mean(1)
        held, present = self.holder.run(times, np.hstack([head, self.expression.run(times, offsets, ones)[0]]))
        held, present = np.nan_to_num(held), ramp(present, 0, 1)
        roll, turn, nod, centre, size = held[:, :5].T
        offsets = held[:, 5:] + (0 if drawn is None else face.parallax(drawn, turn.real, nod.real))
        scale = np.nan_to_num(scale, nan=1.0)
        body = (points, confidence, scale, np.stack(reach, axis=1), seen.travel)
        return _Smoothed(*body, offsets * present[:, None], roll * present, centre, size.real)


class Follower:
    def __init__(self, rest: dict[str, complex], settings: Settings) -> None:
        self._rest, self._settings = rest, settings
        self._drawn = np.array([rest[name] for name in FACE]) if FACE_CENTRE in rest else None
        self._own_build = settings.proportions != "performer"
        self._neutral, self._back_shows = face.Neutral(), False
        self._filters = self._new_filters(live=True)
        self._frames, self._frames_seen = 0, dict.fromkeys((*BODY, *FACE), 0)
        self._home: tuple[complex, float] | None = None

    def clip(self, take: Take, times: Array) -> Figure:
        """At these times of the take. Smoothing runs both ways and is averaged, so that the puppet does not lag."""
        seen = self._sides_as_seen(sight(take, self._settings.mirror))
        offsets, head = self._face(seen)
        drawn = self._drawn if self._own_build else None
        forward = self._new_filters().run(seen, offsets, head, drawn)
        rewound = Sighting(*(getattr(seen, field.name)[::-1] for field in fields(seen)))
        backward = self._new_filters().run(rewound, offsets[::-1], head[::-1], drawn)
        place = np.interp(times, seen.times, np.arange(len(seen.times)))
        before, after, share = np.floor(place).astype(int), np.ceil(place).astype(int), place % 1

        def merged(name: str) -> Array:
            one, other = getattr(forward, name), getattr(backward, name)[::-1]
            if name in ("points", "centre", "size"):  # 0 stands for not seen yet
                one, other = np.where(one == 0, other, one), np.where(other == 0, one, other)
            elif name == "scale":
                one, other = np.where(one == 1, other, one), np.where(other == 1, one, other)
            elif name in ("offsets", "roll"):  # the face is as present as either direction has it
                present = abs(forward.roll), abs(backward.roll)[::-1]
                gain = 2 * np.maximum(*present) / np.maximum(np.add(*present), 1e-9)
                one, other = (one.T * gain).T, (other.T * gain).T
            mean = ((one + other) / 2).T
            return (mean[..., before] * (1 - share) + mean[..., after] * share).T

        return self._pose(_Smoothed(*(merged(field.name) for field in fields(forward))))

    def live(self, take: Take) -> Figure:
        """For the next frames of a stream."""
        seen = self._sides_as_seen(sight(take, self._settings.mirror, live=True))
        return self._pose(self._filters.run(seen, *self._face(seen), self._drawn if self._own_build else None))

    def _new_filters(self, live: bool = False) -> _Filters:
        return _Filters(self._settings.smoothing, exact_face=not self._own_build, live=live)

    def _sides_as_seen(self, seen: Sighting) -> Sighting:
        """A puppet always faces the viewer, so while the performer's back shows, their right limbs drive its left."""
        if not self._own_build:
            return seen
        left, right, left_hip, right_hip = (
            seen.points[:, INDEX[side + name]] for name in ("Shoulder", "Hip") for side in ("left", "right")
        )
        spine = np.nan_to_num(left + right - left_hip - right_hip)
        upright = np.where(seen.confidence[:, INDEX["leftHip"]] > 0.5, turn_by(np.angle(spine)) / 1j, 1)
        order = np.tile(np.arange(len(INDEX)), (len(left), 1))
        for frame, across in enumerate(((left - right) * upright.conj()).real / seen.scale):
            self._back_shows = across < _TURNED[0] or (self._back_shows and not across > _TURNED[1])
            if self._back_shows:
                order[frame] = OTHER_SIDE
        swapped = {
            name: np.take_along_axis(getattr(seen, name), order, 1) for name in ("points", "confidence", "reach")
        }
        return replace(seen, **swapped)

    def _face(self, seen: Sighting) -> tuple[Array, Array]:
        if self._drawn is None or not self._settings.face or np.isnan(seen.face).all():
            return np.full((len(seen.times), len(FACE)), np.nan, complex), np.full(
                (len(seen.times), 5), np.nan, complex
            )
        head, flat = face.measure(seen.face), as_complex(seen.face)
        roll, centre, size = turn_by(head.roll), face.centre_of(flat), head.width / face.width_of(self._drawn)
        self._neutral.learn(head, seen.activity)
        with np.errstate(invalid="ignore"):  # frames without a face are NaN
            if self._own_build:
                offsets = face.expression(head, self._neutral, self._drawn, self._settings.expression)
            else:
                offsets = (flat - centre[:, None]) / (roll * size)[:, None] - self._drawn + face.centre_of(self._drawn)
        offsets[np.isnan(size)] = np.nan
        return offsets, np.column_stack([roll, head.turn, head.nod - self._neutral.nod, centre, size])

    def _find_home(self, seen: _Smoothed) -> tuple[complex, float]:
        """Where in the picture the puppet's shoulders belong, and how many pixels make one of its metres."""
        if self._home:
            return self._home
        bones = [ends for ends, group in BONES.items() if group != "face"]
        trust = np.array([seen.trust(*ends) for ends in bones])
        lengths = np.array([abs(seen.points[:, INDEX[start]] - seen.points[:, INDEX[end]]) for start, end in bones])
        drawn = np.array([abs(self._rest[start] - self._rest[end]) for start, end in bones]) @ trust
        if (shown := (seen.pair_trust("Shoulder") > 0.5) & (drawn > 0) & (lengths.sum(0) > 0)).any():
            places, sizes = seen.middle("Shoulder")[shown], (lengths * trust).sum(0)[shown] / drawn[shown]
        elif self._drawn is not None and (shown := seen.size > 0).any():
            sizes = seen.size[shown]
            neck = middle_of(self._rest, "Shoulder") - face.centre_of(self._drawn)
            places = (seen.middle("Ear") + seen.centre)[shown] + neck * sizes
        else:
            return 0j, 1.0
        self._home = complex(np.median(places.real), np.median(places.imag)), max(float(np.median(sizes)), 1e-6)
        return self._home

    def _pose(self, seen: _Smoothed) -> Figure:
        """What has never been seen is not hidden, which would leave stumps. Such a limb stays at ease."""
        figure, rest = self._follow(seen), self._rest
        self._frames += len(figure.lean)
        for name, confidence in figure.confidence.items():
            self._frames_seen[name] += int((confidence > _SURE).sum())
        glimpse = min(_GLIMPSE_FRAMES, _GLIMPSE_SHARE * self._frames)
        unseen = {name for name in figure.confidence if self._frames_seen[name] <= glimpse}
        joints, lean = dict(figure.joints), turn_by(figure.lean)
        if not self._own_build and unseen >= {"leftHip", "rightHip"}:
            for hip in ("leftHip", "rightHip"):
                joints[hip] = middle_of(joints, "Shoulder") + (rest[hip] - middle_of(rest, "Shoulder")) * lean
        for end, middle in LIMB_PARENTS.items():
            if {end, middle} <= unseen and (top := LIMB_PARENTS.get(middle)):
                for joint, parent in ((middle, top), (end, middle)):
                    joints[joint] = joints[parent] + at_ease(joint, rest, lean) * abs(rest[joint] - rest[parent])
        return replace(figure, joints=joints, confidence=figure.confidence | dict.fromkeys(unseen, np.ones(len(lean))))

    def _follow(self, seen: _Smoothed) -> Figure:
        rest, (home, size) = self._rest, self._find_home(seen)
        shoulders = middle_of(rest, "Shoulder")
        if self._settings.in_place:
            seen = replace(seen, travel=1j * seen.travel.imag)
        joints, lean = pose_body(seen, rest, home, self._settings.proportions == "foreshortened")
        shift = np.full(len(lean), shoulders - home / size)
        if not self._own_build:
            if self._settings.in_place:
                shift = shift + (middle_of(rest, "Hip") - seen.middle("Hip") / size - shift).real
            places = {name: seen.points[:, INDEX[name]] for name in BODY}
            joints = {name: np.where(place == 0, rest[name], place / size + shift) for name, place in places.items()}
        confidence = {name: seen.confidence[:, INDEX[name]] for name in BODY}
        if self._drawn is None:
            return Figure({name: joints[name] for name in BODY}, confidence, np.angle(lean), np.angle(lean))

        present = np.minimum(abs(seen.roll), 1)
        roll = lean * turn_by(np.clip(seen.tilt("Ear", lean), -_MOST_ROLL, _MOST_ROLL)) * (1 - present) + seen.roll
        roll = turn_by(np.angle(roll))
        if self._own_build:
            neck = seen.aim(seen.middle("Ear") - seen.middle("Shoulder"), seen.pair_trust("Ear"), 1j * lean) / 1j
            bend = np.clip(_NECK_SHARE * np.angle(neck / lean) * seen.pair_trust("Shoulder"), -_MOST_NECK, _MOST_NECK)
            pivot, spin = head_pivot(rest), roll
            place = middle_of(joints, "Shoulder") + (pivot - shoulders) * lean * turn_by(bend)
        else:
            pivot, place = face.centre_of(self._drawn), (seen.middle("Ear") + seen.centre) / size + shift
            spin = roll * np.where(seen.size > 0, seen.size / size, size_ratio(rest, joints, face=False))
        drawn = place[:, None] + (self._drawn + seen.offsets - pivot) * spin[:, None]
        # A lost face stays on, at rest, for as long as the head is seen.
        sure = np.maximum(present, seen.pair_trust("Ear"))
        for shoulder in ("leftShoulder", "rightShoulder"):  # or a close-up would show a head on a bare neck
            confidence[shoulder] = np.maximum(confidence[shoulder], sure)
        joints = {name: joints[name] for name in BODY} | dict(zip(FACE, drawn.T, strict=True))
        blinks = face.blinks(self._drawn, seen.offsets * self._own_build)
        return Figure(joints, confidence | dict.fromkeys(FACE, sure), np.angle(lean), np.angle(roll), blinks)
