"""Where the tracker has made one figure of two people, as in an embrace. What it says there is of neither."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..capture import figure
from ..capture import landmarks as lm
from ..capture.data import Body, Capture, Person

_TOUCHING_REACHES = 0.5  # between two figures' heads and trunks: side by side, they are 0.7 apart
_ALIKE_SIZE = 0.65  # of the larger figure: a smaller one is too far off to be taken for it
_CONFUSED_HEAT = 0.58  # at the mean joint of trunk and knees; good readings have 0.7 to 0.9
_JUDGED = [*lm.SHOULDER, *lm.HIP, *lm.KNEE]
_LULL_S = 0.5  # a tracker that has been confused is seldom right again this soon, however sure it is


def tangled_frames(capture: Capture, person: Person) -> Array:
    """T: whether somebody else is right against this person, and the heat maps confuse the two."""
    close, body = np.zeros(len(capture.times), bool), person.body
    if body.heat is None or len(close) < 2:
        return close
    own = capture.pixels(body.image)[..., :2]
    for other in (capture.pixels(each.body.image)[..., :2] for each in capture.people if each.body is not body):
        sizes = figure.reach(own), figure.reach(other)
        close |= (figure.separation(own, other) < _TOUCHING_REACHES) & (
            np.minimum(*sizes) > _ALIKE_SIZE * np.maximum(*sizes)
        )
    shown = body.confidence[:, _JUDGED]
    confused = close & ((body.heat[:, _JUDGED, 0] * shown).sum(1) < _CONFUSED_HEAT * shown.sum(1))
    lull = 2 * round(_LULL_S / 2 / np.median(np.diff(capture.times))) + 1
    return close & ndimage.grey_closing(confused, lull)


def without_body(person: Person, frames: Array) -> Person:
    """As if the body had not been seen where the T flags say so."""

    def withheld(body: Body) -> Body:
        gone = np.where(frames, np.nan, 1).astype(body.image.dtype)[:, None, None]
        heat = None if body.heat is None else body.heat * gone
        return Body(body.image * gone, body.world * gone, body.confidence * ~frames[:, None], heat)

    return replace(person, body=withheld(person.body), second_look=person.second_look and withheld(person.second_look))
