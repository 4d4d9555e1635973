"""Head, hands and face, laid over a solved body."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...capture.data import Capture, Person, joined, select_frames
from ...settings import Settings
from ..cameras.joining import Joined
from ..misfit import pictured_misfit
from ..motion import Camera, Motion
from ..skeleton import OFFSETS
from .clearest import clearest_hand
from .framing import shown, with_sides_by_shape
from .hands import sighted
from .layers import lay_over, wanted
from .timing import WholeClip
from .view import View


def add_detail(
    motion: Motion,
    capture: Capture,
    person: Person,
    settings: Settings,
    learned: bool = False,
    views: Sequence[tuple[Joined, Camera]] = (),
) -> Motion:
    """The motion with its head refined and its hands and face added, and without the parts that the clip lacks.

    `learned` goes with the fit: the motion's head is the motion model's, and the hand model is used.
    """
    person, view = wanted(person, settings), View.of(motion, capture, settings)
    hand_seen = np.any([sighted(person.hands, side, view, capture.times) for side in range(2)], 0)
    has_body, has_head = (True, True) if views else shown(person, hand_seen, view, settings.face)
    if not has_body:
        motion = _without_body(motion, has_head)
        view = View.of(motion, capture, settings)
        if person.hands and not has_head:
            person = replace(person, hands=with_sides_by_shape(person.hands, capture.times))
    # The hand model knows MediaPipe's errors, not those of true points or of a guess at flat ones' depths.
    is_flat = np.isfinite(person.body.image).any() and not np.isfinite(person.body.image[..., 2]).any()
    corrected = learned and person.measured is None and not is_flat
    others = [
        (wanted(_at(other, capture.times), settings), View.of(replace(motion, camera=camera), capture, settings))
        for other, camera in views
    ]
    hands = [clearest_hand([(person, view), *others], side, capture.times, corrected) for side in range(2)]
    timing = WholeClip(capture.times, settings.smoothing)
    motion = lay_over(motion, person, hands, view, timing, settings, learned and motion.camera is not None, others)
    return replace(motion, misfit=pictured_misfit(motion, person), knows_depth=bool(views))


def _at(other: Joined, times: Array) -> Person:
    """The nearest frames of a further view, and nothing beyond its ends."""
    own = other.capture.times + other.offset
    frames = np.rint(np.interp(times, own, np.arange(len(own)), len(own), len(own))).astype(int)
    return select_frames(joined([other.person, None], [len(own), 1]), frames)


def _without_body(motion: Motion, has_head: bool) -> Motion:
    """A skeleton at rest before a level camera, of which at most the head is to be baked."""
    count = len(motion.times)
    rotations = np.broadcast_to(np.eye(3), motion.rotations.shape).copy()
    confidence = {"head": motion.confidence.get("head", np.zeros(count))} if has_head else {}
    return Motion(motion.times, np.tile(OFFSETS[0], (count, 1)), rotations, confidence)
