"""Following one person's two hands, each in its own window. The body says which is which."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ....arrays import Array
from ... import landmarks as lm
from ...data import Hands
from ...models import HAND
from ..runtime import Landmarker, points
from .window import Follower, Guide, Patience, Window, extent, picture_scale

_HAND_M = 0.19  # wrist to fingertip
_LEAST_HAND_PX = 80  # on a smaller hand a finger is under eight pixels wide, and its joints are guesses
_WINDOW_HANDS = 2.4  # room to move, with the hand still large enough for the detector
_DWARFS = 3.0  # even held out to the lens, a hand is not this many times the size that its owner suggests
_SAME_HAND = 0.25  # in hand lengths: two results whose points lie closer than this are one hand
_OTHER_WRIST = 0.5  # a hand this much nearer to the other wrist than to its own has changed sides
_LEAST_CONFIDENCE = 0.3  # of a hand that the landmarker takes for the other side's


@dataclass(frozen=True)
class _Hand:
    pixels: Array  # 21 x 3
    world: Array  # 21 x 3
    leftness: float  # the landmarker's belief that it is a left hand

    @property
    def size(self) -> float:
        """Wrist to fingertip in pixels, were the hand open and flat to the camera."""
        return float(_HAND_M * np.sqrt(self.pixels[:, :2].var(0).sum() / max(self.world[:, :2].var(0).sum(), 1e-8)))

    def is_same_as(self, other: "_Hand") -> bool:
        return bool(np.linalg.norm(self.pixels - other.pixels, axis=1).mean() < _SAME_HAND * self.size)

    def is_within_face(self, guide: Guide) -> bool:
        """Lips and cheeks can pass for a fist. A real hand is as large as the face, and comes from outside it."""
        flat, face = self.pixels[:, :2], guide.face
        return face is not None and bool(((face.min(0) < flat) & (flat < face.max(0))).all())

    def reach(self, guide: Guide, side: int) -> float:
        """Hand lengths from the pose's wrist on that side; infinite where the pose is unsure of it."""
        wrist = lm.WRIST[side]
        distance = np.linalg.norm(self.pixels[0, :2] - guide.pixels[wrist])
        return float(distance / self.size) if guide.sure[wrist] else np.inf

    def misfit(self, guide: Guide, side: int) -> float:
        """Lower on the side that this hand belongs to. The wrists decide; the landmarker's label breaks ties."""
        return min(self.reach(guide, side), 1.0) + 0.25 * abs(1 - side - self.leftness)


class HandsTracker:
    def __init__(self, models: Path) -> None:
        self._followers = [Follower(lambda: Landmarker("Hand", HAND, models)) for _ in range(2)]
        self._scout = Follower(lambda: Landmarker("Hand", HAND, models, num_hands=2))
        self._patience = [Patience() for _ in range(2)]
        self._scout_patience = Patience()
        self._largest = 0.0  # the size of the last frame's larger hand

    def track(self, picture: Array, guide: Guide, search: bool) -> Hands | None:
        """The hands in the next frame. With `search`, those that the pose does not show are looked for everywhere."""
        if self._largest > _DWARFS * _HAND_M * guide.pixels_per_metre:  # that body was imagined in the hand
            guide = replace(guide, sure=np.zeros_like(guide.sure), pixels_per_metre=0.0)
        hands = [self._follow(picture, guide, side) for side in range(2)]
        left, right = hands
        if left and right and left.is_same_as(right):
            self._drop(hands, int(left.misfit(guide, 0) <= right.misfit(guide, 1)))
        # A face shows that the pose is of a real person, so its wrists will lead to nearly every hand that comes.
        is_needed = search and not guide.shows_whole_body and not all(hands)
        if is_needed and self._scout_patience.is_due(unlikely=guide.face is not None):
            self._search(picture, guide, hands)
        self._largest = max((hand.size for hand in hands if hand), default=0.0)
        for side, hand in enumerate(hands):
            if hand and hand.size * _DWARFS < self._largest:
                self._drop(hands, side)
        return _as_hands(hands, picture_scale(picture)) if any(hands) else None

    def close(self) -> None:
        for follower in (*self._followers, self._scout):
            follower.close()

    def _follow(self, picture: Array, guide: Guide, side: int) -> _Hand | None:
        window = self._followers[side].window
        hand = self._read(picture, window, guide, side) if window else None
        if not hand and (hint := _hint(guide, side)) and self._patience[side].is_due():
            hand = self._read(picture, hint, guide, side)
            if hand and hand.is_within_face(guide):
                hand = self._followers[side].window = None
        return hand

    def _read(self, picture: Array, window: Window, guide: Guide, side: int) -> _Hand | None:
        follower = self._followers[side]
        found = _hands_in(follower.look(picture, window), window)
        follower.window = None
        if not found:
            return None
        hand = found[0]
        own, other = hand.reach(guide, side), hand.reach(guide, 1 - side)
        if other < _OTHER_WRIST * min(own, 1.0) and own > _OTHER_WRIST:
            return None
        if hand.size >= _LEAST_HAND_PX:
            follower.follow(window, extent(hand.pixels)[0], hand.size * _WINDOW_HANDS)
        self._patience[side].found()
        return hand

    def _search(self, picture: Array, guide: Guide, hands: list[_Hand | None]) -> None:
        whole = Window.whole(picture)
        for hand in _hands_in(self._scout.look(picture, whole), whole):
            side = int(hand.misfit(guide, 1) < hand.misfit(guide, 0))
            is_new = not any(known and hand.is_same_as(known) for known in hands)
            rival = hands[side]
            if is_new and not hand.is_within_face(guide) and not (rival and hand.size < _DWARFS * rival.size):
                hands[side] = hand
                self._followers[side].window = Window(extent(hand.pixels)[0], hand.size * _WINDOW_HANDS)
                self._scout_patience.found()

    def _drop(self, hands: list[_Hand | None], side: int) -> None:
        hands[side] = self._followers[side].window = None


def _hint(guide: Guide, side: int) -> Window | None:
    size = _HAND_M * guide.pixels_per_metre
    knuckles = [lm.INDEX[side], lm.PINKY[side]]
    if size < _LEAST_HAND_PX or not guide.sure[[lm.WRIST[side], *knuckles]].any():
        return None
    return Window(guide.pixels[knuckles].mean(0), size * _WINDOW_HANDS)


def _hands_in(result: Any, window: Window) -> list[_Hand]:
    found = zip(result.hand_landmarks, result.hand_world_landmarks, result.handedness, strict=True)
    return [
        _Hand(window.pixels(image), points(world), label.score if label.category_name == "Left" else 1 - label.score)
        for image, world, (label, *_) in found
    ]


def _as_hands(hands: list[_Hand | None], scale: Array) -> Hands:
    image, world = np.full((2, 1, 2, lm.HAND_COUNT, 3), np.nan, np.float32)
    confidence = np.zeros((1, 2), np.float32)
    for side, hand in enumerate(hands):
        if hand:
            image[0, side], world[0, side] = hand.pixels / scale, hand.world
            confidence[0, side] = 1 - (1 - _LEAST_CONFIDENCE) * abs(1 - side - hand.leftness)
    return Hands(image, world, confidence)
