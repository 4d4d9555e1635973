"""Laying head, hands and face over a body, for a whole clip or for one live frame."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...capture.data import Person
from ...settings import Settings
from ..motion import Motion
from ..skeleton import SIDES
from .clearest import clearest_face
from .hands import SeenHand, pose_hand
from .head import fuse_head, level_head
from .reach import reach
from .timing import Timing
from .view import View


def wanted(person: Person, settings: Settings) -> Person:
    """A saved capture may hold what the settings have switched off."""
    return replace(person, hands=person.hands if settings.hands else None, face=person.face if settings.face else None)


def lay_over(
    motion: Motion,
    person: Person,
    hands: list[SeenHand],
    view: View,
    timing: Timing,
    settings: Settings,
    modelled_head: bool = False,
    others: Sequence[tuple[Person, View]] = (),
) -> Motion:
    """`others` are further views, frame for frame."""
    rotations, confidence = motion.rotations.copy(), dict(motion.confidence)
    if "head" in confidence and person.measured is None:  # true 3D points need no second opinion
        by_face = (level_head if modelled_head else fuse_head)(rotations, person, view, timing, settings)
        confidence["head"] = np.maximum(confidence["head"], by_face)
    for side, hand in enumerate(hands):
        arm = f"arm.{SIDES[side]}"
        if arm in confidence and person.hands and not others:
            raised = reach(rotations, motion.offsets, person.body, person.hands, hand.trust, side, view, timing)
            confidence[arm] = np.maximum(confidence[arm], raised)
        if settings.hands and (arm in confidence or hand.trust.any()):
            confidence[f"hand.{SIDES[side]}"] = pose_hand(rotations, hand, side, timing, arm in confidence)
    motion = replace(motion, rotations=rotations, confidence=confidence)
    if read := clearest_face([(person, view), *others], timing, settings):
        face, gaze, presence = read
        if presence.any():
            motion = replace(motion, face=face, gaze=gaze, confidence=confidence | {"face": presence})
    return motion
