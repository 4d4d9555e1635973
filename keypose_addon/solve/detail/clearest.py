"""Hands and face from whichever of several views sees them largest. The others fill in where that one loses them."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array, typical
from ...capture.data import Person
from ...geometry import length, nearest_rotation
from ...settings import Settings
from .expression import expression
from .hands import SeenHand, see_hand
from .timing import Timing
from .view import View

_PALM = [0, 5, 9, 13, 17]  # the wrist and the knuckles, whose size a fist does not change


def _left_for(trust: Sequence[Array], points: Sequence[Array]) -> Array:
    """Views x T: what the larger views leave to each, from their trust and T x N x 3 pixels of the part."""
    order = np.argsort(-np.nan_to_num([typical(length(each.std(1))) for each in points]))
    left = np.cumprod([np.ones_like(trust[0]), *(1 - trust[view] for view in order[:-1])], 0)
    return left[np.argsort(order)]


def _blend(shares: Array, values: Sequence[Array]) -> Array:
    return np.einsum("vt,vt...->t...", shares, np.array(values))


def clearest_hand(views: Sequence[tuple[Person, View]], side: int, times: Array, corrected: bool) -> SeenHand:
    found = [(person.hands, view) for person, view in views if person.hands]
    seen = [see_hand(hands, side, view, times, corrected) for hands, view in found]
    if len(seen) < 2:
        return seen[0] if seen else see_hand(None, side, views[0][1], times)
    trust = [hand.trust for hand in seen]
    shares = _left_for(trust, [view.pixels(hands.image[:, side, _PALM]) for hands, view in found]) * trust + 1e-9
    shares /= shares.sum(0)
    palm, angles = _blend(shares, [hand.palm for hand in seen]), _blend(shares, [hand.angles for hand in seen])
    return SeenHand(nearest_rotation(palm), angles, np.max(trust, 0))


def clearest_face(
    views: Sequence[tuple[Person, View]], timing: Timing, settings: Settings
) -> tuple[Array, Array, Array] | None:
    """As `expression` gives it."""
    found = [(person.face, view) for person, view in views if person.face]
    read = [expression(face, view, timing, settings) for face, view in found]
    if len(read) < 2:
        return read[0] if read else None
    shapes, gazes, presence = zip(*read, strict=True)
    shares = _left_for(presence, [view.pixels(face.image) for face, view in found])  # each has faded itself already
    return _blend(shares, shapes), _blend(shares, gazes), np.max(presence, 0)
