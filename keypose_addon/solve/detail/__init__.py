"""Head, hands and face, laid over a solved body."""

import numpy as np

from ...capture.data import Capture, Person
from ...settings import Settings
from ..motion import Motion
from ..skeleton import OFFSETS
from .framing import shown
from .hands import see_hand
from .layers import lay_over, wanted
from .timing import WholeClip
from .view import View


def add_detail(motion: Motion, capture: Capture, person: Person, settings: Settings) -> Motion:
    """The motion with its head refined and its hands and face added, and without the parts that the clip lacks."""
    person, view = wanted(person, settings), View.of(motion, capture, settings)
    hands = [see_hand(person.hands, side, view, capture.times) for side in range(2)]
    has_body, has_head = shown(person, (hands[0].trust + hands[1].trust) > 0, view, settings.face)
    if not has_body:
        motion = _without_body(motion, has_head)
        view = View.of(motion, capture, settings)
        hands = [see_hand(person.hands, side, view, capture.times) for side in range(2)]
    return lay_over(motion, person, hands, view, WholeClip(capture.times, settings.smoothing), settings)


def _without_body(motion: Motion, has_head: bool) -> Motion:
    """A skeleton at rest before a level camera, of which at most the head is to be baked."""
    count = len(motion.times)
    rotations = np.broadcast_to(np.eye(3), motion.rotations.shape).copy()
    confidence = {"head": motion.confidence.get("head", np.zeros(count))} if has_head else {}
    return Motion(motion.times, np.tile(OFFSETS[0], (count, 1)), rotations, confidence)
