"""Following one body through the frames, and looking again where the network's heat maps doubt its landmarks."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from ....arrays import Array
from ... import figure
from ...data import Body, unseen_body
from ..runtime import LandmarkNetwork
from .crop import Crop
from .reading import Reading, read_crop

_DOUBTFUL_HEAT = 0.58  # at the mean joint in view; good readings have 0.7 to 0.9, and blunders under 0.5
_BETTER_HEAT = 0.04  # by which another crop's reading must win, so that two equal ones do not take turns
_MOVED_SIDES = 0.1  # a figure that has moved this far in its crop is read again, as at low frame rates
_LOOKS_EARNED, _MOST_LOOKS_SAVED = 0.4, 10.0  # a frame: footage that is doubtful throughout costs this much more
_LOOKS_IN_DOUBT, _LOOKS_IF_LOST = 2, 5
_TURNS = np.radians((80, -80, 180, 40, -40))  # the network copes with about 20 degrees by itself
_ASTRAY_REACHES = 0.3  # this far from the first reading, a second is of somebody else


def was_seen(body: Body) -> bool:
    return bool(body.confidence.any())


class BodyTracker:
    def __init__(self, network: LandmarkNetwork, crop: Crop) -> None:
        self._network, self.crop = network, crop
        self._looks, self._turns = _MOST_LOOKS_SAVED, cycle(_TURNS)

    def track(self, picture: Array) -> Body:
        """The body in the next RGB frame, as a one-frame Body. While it is lost, its last place is read."""
        best = read_crop(self._network, picture, self.crop)
        if best.shows_somebody and self.crop.distance(best.crop) > _MOVED_SIDES:
            best = self._better(best, picture, best.crop, -_BETTER_HEAT)
        self._looks = min(self._looks + _LOOKS_EARNED, _MOST_LOOKS_SAVED)
        crops = self._other_crops(best.crop if best.shows_somebody else self.crop)
        if not best.shows_somebody or self._looks >= _LOOKS_IN_DOUBT:
            for crop in islice(crops, _LOOKS_IN_DOUBT if best.shows_somebody else _LOOKS_IF_LOST):
                if best.shows_somebody and best.heat_in_view > _DOUBTFUL_HEAT:
                    break
                self._looks = max(self._looks - 1, 0)
                best = self._better(best, picture, crop, _BETTER_HEAT * (crop.turn != best.crop.turn))
        if not best.shows_somebody:
            return unseen_body()
        self.crop = best.crop
        return best.body

    def _other_crops(self, crop: Crop) -> Iterator[Crop]:
        """A reading that has the trunk the wrong way up turns the next crop wrongly too, and would never recover."""
        yield replace(crop, mirrored=True)
        if abs(crop.turn) > _TURNS[-2]:
            yield replace(crop, turn=0.0)
        for turn in self._turns:
            yield replace(crop, turn=crop.turn + turn)

    def _better(self, best: Reading, picture: Array, crop: Crop, margin: float) -> Reading:
        other = read_crop(self._network, picture, crop)
        wins = other.heat > best.heat + margin if best.shows_somebody else other.heat_in_view > _DOUBTFUL_HEAT / 2
        return other if other.shows_somebody and wins else best


def second_look(network: LandmarkNetwork, picture: Array, guide: Body) -> Body:
    """Another reading of a body that is already followed, from the mirrored picture."""
    points = figure.in_pixels(guide.image[0], picture)
    reading = read_crop(network, picture, replace(Crop.around(points), mirrored=True))
    astray = figure.separation(points, figure.in_pixels(reading.body.image[0], picture)) > _ASTRAY_REACHES
    return unseen_body() if astray or not reading.shows_somebody else reading.body
