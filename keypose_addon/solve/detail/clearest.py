"""Hands and face from whichever of several views sees them best. Size counts steeply, so the others only fill gaps."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array, typical
from ...capture.data import Person
from ...geometry import nearest_rotation
from ...settings import Settings
from .expression import expression
from .hands import SeenHand, see_hand
from .timing import Timing
from .view import View

_SIZE_POWER = 4  # a view that sees a part twice as large has sixteen times the say


def _shares(trust: Sequence[Array], points: Sequence[Array]) -> Array:
    """Views x T, from each view's trust and its T x N x 3 pixels of the part."""
    sizes = np.nan_to_num([typical(np.ptp(each[..., :2], axis=1).max(1)) for each in points])
    say = np.array(trust) * (sizes[:, None] / max(sizes.max(), 1)) ** _SIZE_POWER + 1e-12
    return say / say.sum(0)


def _blend(shares: Array, values: Sequence[Array]) -> Array:
    return np.einsum("vt,vt...->t...", shares, np.array(values))


def clearest_hand(views: Sequence[tuple[Person, View]], side: int, times: Array, corrected: bool) -> SeenHand:
    found = [(person.hands, view) for person, view in views if person.hands]
    seen = [see_hand(hands, side, view, times, corrected) for hands, view in found]
    if len(seen) < 2:
        return seen[0] if seen else see_hand(None, side, views[0][1], times)
    shares = _shares([hand.trust for hand in seen], [view.pixels(hands.image[:, side]) for hands, view in found])
    palm, angles = _blend(shares, [hand.palm for hand in seen]), _blend(shares, [hand.angles for hand in seen])
    return SeenHand(nearest_rotation(palm), angles, np.max([hand.trust for hand in seen], 0))


def clearest_face(
    views: Sequence[tuple[Person, View]], timing: Timing, settings: Settings
) -> tuple[Array, Array, Array] | None:
    """As `expression` gives it."""
    found = [(person.face, view) for person, view in views if person.face]
    read = [expression(face, view, timing, settings) for face, view in found]
    if len(read) < 2:
        return read[0] if read else None
    shapes, gazes, presence = zip(*read, strict=True)
    shares = _shares(presence, [view.pixels(face.image) for face, view in found])
    return _blend(shares, shapes), _blend(shares, gazes), np.max(presence, 0)
