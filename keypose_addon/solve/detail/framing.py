"""Whether footage shows a body, or only a face or a hand. The pose model reports a whole body either way."""

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...capture.data import Person
from ...capture.figure import middle
from ...geometry import length
from ..lifting import trust
from .reach import pixels_per_metre
from .view import View

_SURE = 0.5
_DWARFS = 3.0  # even held out to the lens, a hand is not at this many times its owner's scale
_CHEST_SHOWN = 0.8  # head widths of picture below the shoulders, from which the trunk's movement can be seen
_MOSTLY = 0.25  # share of the frames with anybody in them that must show a body
_LIMBS = [*lm.ELBOW, *lm.HIP, *lm.KNEE]


def _imagined(person: Person, view: View, face_was_sought: bool) -> Array:
    """T: whether the pose is a figure that the model saw in a hand."""
    hands, body = person.hands, person.body
    if hands is None or (person.face is not None and person.face.confidence.any()):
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
    real = ~_imagined(person, view, face_was_sought)
    if hand_seen.any() and real[hand_seen].mean() < 0.5 and hand_seen.mean() > _MOSTLY:
        return False, False
    sure = trust(person.body) > _SURE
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
