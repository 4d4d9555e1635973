"""The tracked and the solved skeleton as lines in the picture, for whatever draws them."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Array
from ..capture import landmarks as lm
from ..capture.data import Person
from ..take import Take

Colour = tuple[int, int, int]
LEFT, RIGHT, MIDDLE, SOLVED = (255, 150, 40), (60, 190, 255), (245, 245, 245), (90, 235, 120)
_SHOWN_CONFIDENCE = 0.3
# Closed outlines, by the points of MediaPipe's face mesh.
_FACE_RIM = (10, 297, 284, 389, 454, 361, 397, 379, 400, 152, 176, 150, 172, 132, 234, 162, 54, 67)
_FACE_FEATURES = ((33, 160, 159, 158, 133, 145), (263, 387, 386, 385, 362, 374), (61, 81, 13, 311, 291, 402, 14, 178))
_FEATURES_FROM_PX = 70  # of a face's height: on a smaller one, lines round the eyes and lips would hide them
_JOINTS = [*lm.SHOULDER, *lm.ELBOW, *lm.WRIST, *lm.HIP, *lm.KNEE, *lm.ANKLE, *lm.HEEL, *lm.TOE]
_SOLVED_EDGES = np.array([[_JOINTS.index(end) for end in edge] for edge in lm.BODY_EDGES if set(edge) <= set(_JOINTS)])


class Strokes(NamedTuple):
    ends: Array  # N x 2 x 2 shares of the picture
    colour: Colour
    width: int  # pixels


def _colour(edge: tuple[int, int]) -> Colour:
    sides = {np.sign(lm.OTHER_SIDE[point] - point) for point in edge}
    return LEFT if sides == {1} else RIGHT if sides == {-1} else MIDDLE


_BODY_EDGES = {
    colour: np.array([edge for edge in lm.BODY_EDGES if _colour(edge) == colour]) for colour in (LEFT, RIGHT, MIDDLE)
}


def _strokes(ends: Array, colour: Colour, width: int) -> Strokes:
    return Strokes(ends[np.isfinite(ends[..., :2]).all((1, 2)), :, :2], colour, width)


def tracked_strokes(person: Person, frame: int, height_px: float) -> list[Strokes]:
    """For a picture that is shown this high. The performer's left side is orange, and the right blue."""
    image, shown = person.body.image[frame], person.body.confidence[frame] > _SHOWN_CONFIDENCE
    face = _face_outlines(person.face.image[frame], height_px) if person.face else []
    if face:
        shown[: lm.SHOULDER[0]] = False  # the body's lines from nose to ears would cross it out
    strokes = [_strokes(image[edges[shown[edges].all(1)]], colour, 2) for colour, edges in _BODY_EDGES.items()]
    hands = person.hands.image[frame][:, np.array(lm.HAND_EDGES)] if person.hands else ()
    return face + strokes + [_strokes(hand, colour, 1) for hand, colour in zip(hands, (LEFT, RIGHT), strict=False)]


def _face_outlines(mesh: Array, height_px: float) -> list[Strokes]:
    """Through those of their points that are known: a keypoint file has few."""
    rim, *features = (mesh[[p for p in loop if np.isfinite(mesh[p, 0])], :2] for loop in (_FACE_RIM, *_FACE_FEATURES))
    is_large = len(rim) and np.ptp(rim[:, 1]) * height_px >= _FEATURES_FROM_PX
    loops = [loop for loop in (rim, *(features if is_large else ())) if len(loop) > 2]
    return [Strokes(np.stack([loop, np.roll(loop, 1, 0)], 1), MIDDLE, 1) for loop in loops]


def solved_strokes(joints: Array) -> Strokes:
    """From one frame's 16 joints. Wider than the tracked skeleton, which is drawn over it."""
    return _strokes(joints[_SOLVED_EDGES], SOLVED, 4)


@dataclass(frozen=True)
class Skeletons:
    """All that is drawn of a take, in the video's time and unmirrored."""

    times: Array  # T
    size: tuple[int, int]
    tracked: Person
    solved: Array  # T x 16 x 2 shares of the picture; NaN where no body was fitted
    planted: Array  # T x 2: whether the left and the right foot are

    @classmethod
    def of(cls, take: Take) -> Self | None:
        """None for a take that was not seen in a picture."""
        if take.capture is None or take.person is None:
            return None
        times, person, solution = take.capture.times, take.person, take.solution
        solved, planted = np.full((len(times), len(_JOINTS), 2), np.nan), np.zeros((len(times), 2), bool)
        if solution:
            person, solved = (solution.uncorrected or solution).person, solution.joints()
            if solution.motion.contacts is not None and solution.motion.shows_legs:
                planted = solution.motion.contacts.max(2) > 0.5
        return cls(times, take.capture.size, person, solved, planted)

    def frame_at(self, time: float) -> int | None:
        """None outside the take."""
        frame = int(np.abs(self.times - time).argmin())
        slack = (self.times[-1] - self.times[0]) / max(len(self.times) - 1, 1) / 2 + 1e-3
        return frame if self.times[0] - slack <= time <= self.times[-1] + slack else None

    def plants(self, foot: int) -> Array:
        """N x 2: the first and last second of each time that a foot is planted."""
        edges = np.flatnonzero(np.diff(self.planted[:, foot], prepend=False, append=False)).reshape(-1, 2)
        return self.times[edges - (0, 1)]
