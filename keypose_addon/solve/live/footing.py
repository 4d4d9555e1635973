"""Where a live body stands: planted feet stay where they came down, and the picture keeps that from drifting."""

import numpy as np

from ...arrays import Array
from ...geometry import Z, about, cross, dot, heading, length, shortest_arc, slerp
from ..direct import standing_root
from ..skeleton import ANKLE_HEIGHT, INDEX, OFFSETS, SIDES, joint_positions
from ..smoothing import follow_share, ramp

_PLANTS, _LIFTS = 0.6, 0.35  # the model's chance of a contact at which a foot comes down, and leaves
_MOST_STRAIN_M = 0.16  # between a held ankle and where it is seen: beyond this it has moved after all
_RELEASE_S = 0.08  # time constant with which a foot that has left returns to where it is seen
_FLAT_S = 0.05  # and with which a planted sole rolls flat
_PATH_S = np.array([0.09, 0.25, 0.05])  # time constants across, in depth (from apparent size, which jitters) and up
_BY_FEET_S = 0.15  # time constant with which the hips go to where the planted feet put them
_BY_PICTURE_S = 1.0  # and to where the picture has them, so that short steps do not add up
_FLOOR_S = 0.3  # and with which the floor's level follows the planted feet
_ALOFT_S = 3.0  # or feet that are not: nobody stays in the air
_LEAST_JUMP_M = (0.03, 0.08)  # above the floor: less is an error of distance
_STRAIGHT = 0.999  # of a leg's length, which it reaches at most
_LEGS = np.array([[INDEX[f"{bone}.{side}"] for bone in ("thigh", "shin", "foot", "toe")] for side in SIDES])
_LEVEL = np.array([1.0, 1, 0])


def _reach(rotations: Array, places: Array, leg: Array, target: Array) -> None:
    """Bend one leg of J x 3 x 3 rotations about its knee and turn it, so that its ankle is at the target."""
    (hip, knee, ankle), (thigh, shin) = places[leg[:3]], leg[:2]
    upper, lower, hinge = knee - hip, ankle - knee, rotations[thigh, :, 0]
    sizes, bend = length(upper) * length(lower), np.arctan2(dot(cross(upper, lower), hinge), dot(upper, lower))
    span = min(length(target - hip), _STRAIGHT * (length(upper) + length(lower)))
    wanted = np.arccos(np.clip((span**2 - dot(upper, upper) - dot(lower, lower)) / (2 * sizes), -1, 1))
    turn = about(hinge, wanted - bend)
    swing = shortest_arc(upper + turn @ lower, target - hip)
    rotations[thigh], rotations[shin] = swing @ rotations[thigh], swing @ turn @ rotations[shin]


class Footing:
    def __init__(self, holds_feet: bool) -> None:
        self._holds_feet = holds_feet
        self._seen: Array | None = None  # the hips by the picture, smoothed
        self._root, self._origin, self._floor = np.zeros(3), np.zeros(3), 0.0
        self._planted, self._flat = np.zeros(2, bool), np.zeros(2)
        self._anchors, self._strains = np.zeros((2, 3)), np.zeros((2, 3))

    def stand(
        self, rotations: Array, elapsed: float, legs: float, hips: Array | None, chances: Array
    ) -> tuple[Array, Array]:
        """Gives the 1 x 3 root and 1 x 2 x 2 contacts, and bends the legs of the 1 x J x 3 x 3 rotations to suit.

        `legs` is how far they are in view, and `hips` where the picture has those.
        """
        down = chances.max(1) > np.where(self._planted, _LIFTS, _PLANTS) if legs > 0.5 else np.zeros(2, bool)
        self._flat += (np.where(down, ramp(chances.min(1), _LIFTS, _PLANTS), 1 - legs) - self._flat) * follow_share(
            elapsed, _FLAT_S
        )
        feet = rotations[0, _LEGS[:, 2]]
        rotations[0, _LEGS[:, 2:]] = slerp(feet, about(Z, heading(feet)), self._flat)[:, None]
        standing = standing_root(np.zeros((1, 3)), rotations, OFFSETS)[0, 2]
        places = joint_positions(np.zeros(3), rotations[0], OFFSETS)
        ankles = places[_LEGS[:, 2]]

        rise = 0.0
        if hips is not None:
            if self._seen is None or legs < 0.5:
                self._seen, self._origin, self._floor = hips, hips - self._root, hips[2] - standing
            step = (hips - self._seen) * follow_share(elapsed, _PATH_S)
            self._seen = self._seen + step
            self._root += step * legs
            self._root += (self._seen - self._origin - self._root) * follow_share(elapsed, _BY_PICTURE_S)
            rise = self._seen[2] - standing - self._floor
            self._floor += rise * follow_share(elapsed, _FLOOR_S if down.any() or rise < 0 else _ALOFT_S)
        held = down & self._planted
        if held.any():
            self._root += ((self._anchors - ankles)[held].mean(0) - self._root) * follow_share(elapsed, _BY_FEET_S)
        self._root[2] = standing + rise * ramp(rise, *_LEAST_JUMP_M) * (not down.any()) * legs

        seen = self._root + ankles
        held &= length((self._anchors - seen) * _LEVEL) < _MOST_STRAIN_M
        self._strains = np.where(
            held[:, None], self._anchors - seen, self._strains * (1 - follow_share(elapsed, _RELEASE_S))
        )
        self._strains[:, 2] *= self._flat  # a heel may rise while its toes stay
        self._anchors = seen + self._strains
        self._anchors[:, 2] += (ANKLE_HEIGHT - self._anchors[:, 2]) * self._flat * held * follow_share(elapsed, _FLAT_S)
        self._planted = down & (held | ~self._planted)
        if self._holds_feet:
            for leg, target in zip(_LEGS, self._anchors - self._root, strict=True):
                _reach(rotations[0], places, leg, target)
        return self._root[None].copy(), np.maximum(chances * down[:, None], 1 - legs)[None]
