"""Whether footage shows a body, or only a face or a hand. The pose model reports a whole body either way."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Hands, Person
from ...capture.figure import middle
from ...geometry import length
from ..lifting import trust
from .fingers import bends_backward
from .hands import MIRRORS
from .reach import pixels_per_metre
from .view import View

_SURE = 0.5
_DWARFS = 3.0  # even held out to the lens, a hand is not at this many times its owner's scale
_CHEST_SHOWN = 0.8  # head widths of picture below the shoulders, from which the trunk's movement can be seen
_MOSTLY = 0.25  # share of the frames with anybody in them that must show a body
_STRAY_FACES = 0.05  # share of the frames in which the face model too may see a face in a fist
_LOST_S = 0.5  # a hand that is back within this, within its own size of where it was, is the same hand
_LIMBS = [*lm.ELBOW, *lm.HIP, *lm.KNEE]


def _imagined(person: Person, view: View, face_was_sought: bool) -> Array:
    """T: whether the pose is a figure that the model saw in a hand."""
    hands, body = person.hands, person.body
    if hands is None or (person.face is not None and np.mean(person.face.confidence > 0) > _STRAY_FACES):
        return np.zeros(len(body.image), bool)
    own_scale = pixels_per_metre(view.pixels(body.image), body.world)
    dwarfed = pixels_per_metre(view.pixels(hands.image), hands.world) > _DWARFS * own_scale[:, None]
    nose, points = body.image[:, None, lm.NOSE, :2], hands.image[..., :2]
    as_head = ((points.min(2) < nose) & (nose < points.max(2))).all(2) & face_was_sought
    return (dwarfed | as_head).any(1)


def shown(person: Person, hand_seen: Array, view: View, face_was_sought: bool) -> tuple[bool, bool]:
    """Whether the clip shows a body, and whether it shows a head. `hand_seen` is T, for either hand."""
    if person.measured is not None:
        return True, True
    sure = trust(person.body) > _SURE
    both = hand_seen & sure.any(1)  # a frame in which no body was found says nothing for the bodies in the others
    if both.any() and _imagined(person, view, face_was_sought)[both].mean() > 0.5 and hand_seen.mean() > _MOSTLY:
        return False, False
    pixels = view.pixels(person.body.image)[..., :2]
    head = sure[:, [lm.NOSE, *lm.EAR]].any(1)
    if person.face is not None:
        head |= person.face.confidence > 0
    head_width = length(pixels[:, lm.EAR[0]] - pixels[:, lm.EAR[1]])
    has_room = view.size[1] - middle(pixels, lm.SHOULDER)[:, 1] > _CHEST_SHOWN * head_width
    body = sure[:, _LIMBS].sum(1) >= 2
    body |= sure[:, lm.SHOULDER].any(1) & (has_room | hand_seen)
    anybody = max((body | head | hand_seen).sum(), 1)
    has_body = bool(body.sum() >= _MOSTLY * anybody)
    if not (has_body or head.any() or hand_seen.any()):  # too little is sure to say that it is anything else
        return True, True
    return has_body, has_body or bool(head.sum() >= _MOSTLY * anybody)


def with_sides_by_shape(hands: Hands, times: Array) -> Hands:
    """For hands with no body. The tracker's sides follow an imagined one's wrists, so one hand can be both."""
    alone = np.flatnonzero((hands.confidence > 0).sum(1) == 1)
    if not len(alone):
        return hands
    sides = hands.confidence[alone].argmax(1)
    image, world, sure = (each[alone, sides] for each in (hands.image, hands.world, hands.confidence))
    jumps = length(np.diff(image[:, 0, :2], axis=0)) > length(np.ptp(image[1:, :, :2], axis=1))
    tracks = np.append(0, np.cumsum(jumps | (np.diff(times[alone]) > _LOST_S)))
    # Fingers curl toward the palm, which tells the side. For a flat hand, a low confidence says that it is the other.
    as_left, as_right = (bends_backward(np.nan_to_num(world) @ mirror) for mirror in MIRRORS)
    rightness = as_left.astype(float) - as_right + np.where(sides, 1, -1) * (sure - _SURE)
    chosen = (np.bincount(tracks, rightness) > 0)[tracks].astype(int)
    mended = [each.copy() for each in (hands.image, hands.world, hands.confidence)]
    own = image, world, np.where(chosen == sides, sure, np.maximum(sure, 1 - sure))
    for array, values, blank in zip(mended, own, (np.nan, np.nan, 0), strict=True):
        array[alone, 1 - chosen], array[alone, chosen] = blank, values
    return Hands(*mended)
