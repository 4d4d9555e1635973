"""The convex pieces of a body, each with a chart by which a spot on one body is found on another."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import length
from ...solve.skeleton import DIRECTIONS, FINGERS, INDEX, JOINTS, SIDES
from .build import Build, average_skin
from .hull import Hull

# From the hip joints (0) to the shoulder joints (1). They overlap, so that no crack opens as the spine bends.
_BANDS = {"hips": (-np.inf, 0.22), "belly": (0.12, 0.47), "ribs": (0.38, 0.72), "chest": (0.62, np.inf)}
TRUNK, HEAD = tuple(_BANDS), ("face", "crown")
_LIMB_KINDS = ("upper_arm", "forearm", "thigh", "shin", "foot")
_OWNERS = {"spine": "hips", "chest": "hips", "shoulder": "hips", "toe": "foot"}
_FEWEST_POINTS = 8
_STICKS_OUT = 1.7  # times the distance from the middle within which most of a part lies: a tail, a wing or a sword
_MOST = 80  # per cent
_NOSE_LEVEL, _NOSE_LEVELS = 0.35, (0.12, 0.55)  # from chin to crown: where it usually is, and where it may be
_NOSE_PULL = 0.5  # head heights that a nose must stand out, by the square of its distance from the usual place
_BROW = (0.25, 0.4)  # from nose to crown: the top's lower edge and the face's upper one, which parts a hat from a cheek


@dataclass(frozen=True)
class Chart:
    """Coordinates in which the same spot of two bodies has the same numbers."""

    origin: Array
    axes: Array  # rows, of the T-pose
    below: Array  # 3 metres for a coordinate of -1
    above: Array  # and for 1

    def coordinates(self, points: Array) -> Array:
        own = (points - self.origin) @ self.axes.T
        return own / np.where(own < 0, self.below, self.above)

    def points(self, coordinates: Array) -> Array:
        return coordinates * np.where(coordinates < 0, self.below, self.above) @ self.axes + self.origin


@dataclass(frozen=True)
class Volume:
    slot: int  # the bone that carries it
    hull: Hull
    chart: Chart
    is_skin: bool  # False for an average adult's, which stands in where a rig has none


class Parts:
    """A build's skin, sorted by the role that it belongs to."""

    def __init__(self, build: Build, points: Array, slots: Array) -> None:
        self.build, self._points, self._slots = build, points, slots
        owners = []
        for name in JOINTS:
            kind, dot, side = name.partition(".")
            kind = _OWNERS.get(kind, kind)
            owners.append(INDEX[kind if kind == "hips" else kind + dot + side])
        self._owners = np.array([*owners, -1])[build.joints[slots]]

    def is_skin(self, role: str) -> bool:
        return int((self._owners == INDEX[role]).sum()) >= _FEWEST_POINTS

    def of(self, role: str) -> tuple[Array, Array]:
        """Its points and their slots."""
        if not self.is_skin(role):
            return average_skin(self.build, role)
        own = self._owners == INDEX[role]
        points, kind = self._points[own], role.partition(".")[0]
        away = self.build.seen_from(role, points)
        if kind not in ("head", "hand"):
            away -= np.median(away, 0) * (kind != "hips")
        if kind not in ("head", "hand", "foot"):
            away -= np.outer(away @ DIRECTIONS[INDEX[role]], DIRECTIONS[INDEX[role]])
        distances = length(away)
        kept = distances <= _STICKS_OUT * np.percentile(distances, _MOST)
        if kind == "hand":  # what it holds may have more points than it has itself
            kept &= distances < max(self.build.bone_length(role.replace("hand", "forearm")), distances.min() * 3)
        return (points[kept], self._slots[own][kept]) if kept.sum() >= _FEWEST_POINTS else (points, self._slots[own])

    def of_hand(self, side: str) -> tuple[Array, Array]:
        """With the fingers."""
        hand = f"hand.{side}"
        fingers = [role for finger in FINGERS for k in "123" if (role := f"{finger}{k}.{side}") in self.build.places]
        if self.is_skin(hand):
            own = np.isin(self._owners, [INDEX[role] for role in fingers])
            found = [self.of(hand), (self._points[own], self._slots[own])]
        else:
            found = [average_skin(self.build, role) for role in (hand, *fingers)]
        points, slots = zip(*found, strict=True)
        return np.concatenate(points), np.concatenate(slots)


def _chart(build: Build, role: str, own: Array, span: float) -> Chart:
    """Across the part by the width of its skin, and along it by its bone."""
    low, high = own.min(0) * (1, 1, 0), own.max(0) * (1, 1, 0)
    reach = np.maximum((high - low) / 2 + (0, 0, span), 1e-3)
    return Chart(build.placed(role, (low + high) / 2), build.alignments[INDEX[role]], reach, reach)


def _trunk(parts: Parts) -> dict[str, Volume]:
    build, (points, slots) = parts.build, parts.of("hips")
    own, found = build.seen_from("hips", points), {}
    heights = own[:, 2] / build.trunk_length
    for name, (low, high) in _BANDS.items():
        band = (low <= heights) & (heights <= high)
        if band.sum() >= _FEWEST_POINTS:
            cuts = (-1,) * (name != TRUNK[0]) + (1,) * (name != TRUNK[-1])
            chart = _chart(build, "hips", own[band], build.trunk_length)
            hull = Hull.around(points[band], chart.axes, cuts)
            found[name] = Volume(int(np.bincount(slots[band]).argmax()), hull, chart, parts.is_skin("hips"))
    return found


def _head(parts: Parts) -> dict[str, Volume]:
    """Its chart runs from the chin by the nose to the crown, so that a nose is a nose however high the forehead."""
    build, points = parts.build, parts.of("head")[0]
    own = build.seen_from("head", points)
    in_front = own[:, 1] <= (own[:, 1].min() + min(own[:, 1].max(), 0)) / 2
    chin, top = own[in_front, 2].min(initial=own[:, 2].mean()), own[:, 2].max()
    height = max(top - chin, 1e-3)
    level = (own[:, 2] - chin) / height
    astray = (level - _NOSE_LEVEL) ** 2 + (own[:, 0] / height) ** 2 + (level != level.clip(*_NOSE_LEVELS)) / _NOSE_PULL
    nose = own[(own[:, 1] / height + _NOSE_PULL * astray).argmin()]
    rise = (own[:, 2] - nose[2]) / max(top - nose[2], 1e-3)
    face = own[rise <= _BROW[1]]
    middle = np.array([0, min(0, (nose[1] + face[:, 1].max()) / 2), nose[2]])
    below, above = middle - (face[:, 0].min(), nose[1], chin), np.array([*face.max(0)[:2], top]) - middle
    chart = Chart(build.placed("head", middle), build.alignments[INDEX["head"]], below.clip(1e-3), above.clip(1e-3))
    return {
        name: Volume(build.slots["head"], Hull.around(points[own], chart.axes, (cut,)), chart, parts.is_skin("head"))
        for name, own, cut in zip(HEAD, (rise <= _BROW[1], rise >= _BROW[0]), (1, -1), strict=True)
        if own.any()
    }


def fit_volumes(parts: Parts) -> dict[str, Volume]:
    """By name: those of TRUNK and HEAD, the neck, and the limbs' roles."""
    build = parts.build
    found = _trunk(parts) | (_head(parts) if "head" in build.places else {})
    for role in ("neck", *(f"{kind}.{side}" for kind in _LIMB_KINDS for side in SIDES)):
        if role in build.places:
            points = parts.of(role)[0]
            chart = _chart(build, role, build.seen_from(role, points), build.bone_length(role))
            cuts = {"neck": (1, -1), "thigh": (1,)}.get(role.partition(".")[0], ())
            found[role] = Volume(build.slots[role], Hull.around(points, chart.axes, cuts), chart, parts.is_skin(role))
    return found
