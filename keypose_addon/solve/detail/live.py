"""Head, hands and face for live capture: each frame from itself and the frames before it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...capture import landmarks as lm
from ...capture.data import Capture, Face, Hands, Person, select_frames, unseen_like
from ...settings import Settings
from ..motion import Motion
from .hands import see_hand
from .layers import lay_over, wanted
from .timing import AsItComes
from .view import View

_HAND_POINTS = np.zeros((1, 2, lm.HAND_COUNT, 3))
_NO_HANDS = unseen_like(Hands(_HAND_POINTS, _HAND_POINTS, np.zeros((1, 2))), 1)
_NO_FACE = unseen_like(
    Face(np.zeros((1, lm.FACE_COUNT, 3)), np.zeros((1, len(lm.BLENDSHAPES))), np.zeros((1, 3, 3)), np.zeros(1)), 1
)


class LiveDetail:
    """Follows one performer. Give it the frames in order, one at a time or many: the result is the same."""

    def __init__(self, settings: Settings) -> None:
        # A live stream has no frame to go back to, so its resting face is always found as it goes.
        self._settings = replace(settings, face_rest="auto") if settings.face_rest == "frame" else settings
        self._timing = AsItComes(settings.smoothing)

    def add(self, motion: Motion, capture: Capture, person: Person) -> Motion:
        """The body solver's motion for these frames, with head, hands and face. Its parts never change."""
        view = View.of(motion, capture, self._settings)
        if len(motion.times) == 1:
            return self._add_frame(motion, person, view)
        frames = [
            self._add_frame(motion.at(motion.times[frame, None]), select_frames(person, slice(frame, frame + 1)), view)
            for frame in range(len(motion.times))
        ]
        names = ("rotations", "face", "gaze") if self._settings.face else ("rotations",)
        arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in frames]) for name in names}
        parts = {part: np.concatenate([each.confidence[part] for each in frames]) for part in frames[0].confidence}
        return replace(motion, confidence=parts, **arrays)

    def _add_frame(self, motion: Motion, person: Person, view: View) -> Motion:
        settings, self._timing.times = self._settings, motion.times
        person = wanted(replace(person, hands=person.hands or _NO_HANDS, face=person.face or _NO_FACE), settings)
        hands = [see_hand(person.hands, side, view, motion.times) for side in range(2)]
        motion = lay_over(motion, person, hands, view, self._timing, settings, modelled_head=motion.camera is not None)
        if settings.face and motion.face is None:
            confidence = motion.confidence | {"face": np.zeros(1)}
            return replace(
                motion, face=np.zeros((1, len(lm.BLENDSHAPES))), gaze=np.zeros((1, 2, 2)), confidence=confidence
            )
        return motion
