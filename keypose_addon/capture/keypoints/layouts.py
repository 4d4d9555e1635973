"""Joint orders, and telling them apart by which one makes a human shape."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...arrays import Array, typical
from .. import landmarks as lm
from .names import BODY_POINTS
from .readings import Unreadable


class Layout(NamedTuple):
    name: str
    points: int
    body: Mapping[int, int]  # from a body landmark to its place in the file
    hands: tuple[int, ...] = ()  # where the left and the right hand's 21 points start
    face: slice | None = None


def _order(names: str) -> dict[int, int]:
    return {BODY_POINTS[name]: place for place, name in enumerate(names.split()) if name != "-"}


_COCO = "nose Leye Reye Lear Rear Lsho Rsho Lelb Relb Lwri Rwri Lhip Rhip Lkne Rkne Lank Rank "
_FEET = "Ltoe - Lheel Rtoe - Rheel"
_HALPE = _order(_COCO + "- - - Ltoe Rtoe - - Lheel Rheel")
_OPENPOSE_ARMS, _OPENPOSE_REST = (
    "nose - Rsho Relb Rwri Lsho Lelb Lwri ",
    "Rhip Rkne Rank Lhip Lkne Lank Reye Leye Rear Lear ",
)
_BODY25 = _order(_OPENPOSE_ARMS + "- " + _OPENPOSE_REST + _FEET)
_SMPL = _order("- Lhip Rhip - Lkne Rkne - Lank Rank - Ltoe Rtoe - - - - Lsho Rsho Lelb Relb Lwri Rwri")
_MEDIAPIPE = {point: point for point in range(lm.BODY_COUNT)}

# The commonest first: a flat list of numbers is cut by the first count that divides it.
LAYOUTS = (
    Layout("mediapipe", 33, _MEDIAPIPE),
    Layout("coco", 17, _order(_COCO)),
    Layout("h36m", 17, _order("- Rhip Rkne Rank Lhip Lkne Lank - - nose - Lsho Lelb Lwri Rsho Relb Rwri")),
    Layout("body25", 25, _BODY25),
    Layout("body25b", 25, _order(_COCO + "- - " + _FEET)),
    Layout("kinect", 25, _order("- - - - Lsho Lelb Lwri - Rsho Relb Rwri - Lhip Lkne Lank Ltoe Rhip Rkne Rank Rtoe")),
    Layout("halpe", 26, _HALPE),
    Layout("coco", 133, _order(_COCO + _FEET), (91, 112), slice(23, 91)),
    Layout("halpe", 136, _HALPE, (94, 115), slice(26, 94)),
    Layout("smpl", 24, _SMPL),
    Layout("openpose18", 18, _order(_OPENPOSE_ARMS + _OPENPOSE_REST)),
    Layout("smpl", 22, _SMPL),
    Layout("coco", 23, _order(_COCO + _FEET)),
    Layout("mpii", 16, _order("Rank Rkne Rhip Lhip Lkne Lank - - - - Rwri Relb Rsho Lsho Lelb Lwri")),
    Layout("mediapipe", 75, _MEDIAPIPE, (33, 54)),
    Layout("mediapipe", 543, _MEDIAPIPE, (501, 522), slice(33, 501)),
)
COUNTS = tuple(dict.fromkeys(layout.points for layout in LAYOUTS))
FEWEST_POINTS = 6  # that are taken for a body

TRUNK_M = 0.5
_LIMBS_M = {
    (lm.SHOULDER, lm.HIP): TRUNK_M, (lm.SHOULDER, lm.ELBOW): 0.28, (lm.ELBOW, lm.WRIST): 0.25,
    (lm.HIP, lm.KNEE): 0.42, (lm.KNEE, lm.ANKLE): 0.4,
}  # fmt: skip
BONES_M = {(a[k], b[k]): metres for (a, b), metres in _LIMBS_M.items() for k in range(2)}
WIDTHS_M = {lm.SHOULDER: 0.34, lm.HIP: 0.21}
_FULL_LENGTH = 80  # the percentile of a bone's lengths at which it is seen from the side
_INHUMAN = 0.5  # of `misfit`: real files lie under about 0.3, and wrong orders from about 0.5
_CLEAR_LEAD = 1.25  # times the best order's misfit, under which the second best is as likely
_MOST_JUDGED = 2000  # frames


def split_flat(length: int, counts: tuple[int, ...] = COUNTS) -> tuple[int, int] | None:
    """How many points, of how many numbers each, a flat list holds."""
    return next(((count, length // count) for count in counts if length in (2 * count, 3 * count, 4 * count)), None)


def arranged(points: Array, places: Mapping[int, int], count: int = lm.BODY_COUNT) -> Array:
    """N x count x C, from N x K x C in the file's order."""
    result = np.full((len(points), count, points.shape[2]), np.nan)
    result[:, list(places)] = points[:, list(places.values())]
    return result


def sizes(points: Array, bones: Mapping[tuple[int, int], float]) -> Array:
    """For each bone, the units to a metre that its length suggests; NaN for one that was never seen."""
    points = points[:: len(points) // _MOST_JUDGED + 1]
    lengths = [np.linalg.norm(points[:, start] - points[:, end], axis=-1) for start, end in bones]
    return np.array([typical(each, _FULL_LENGTH) for each in lengths]) / list(bones.values())


def units_per_metre(points: Array) -> float:
    return typical(sizes(points, BONES_M | WIDTHS_M))


def misfit(points: Array) -> float:
    """How unlike a person's the proportions are. Widths may be short, since people turn side on."""
    scale = units_per_metre(points)
    if not scale > 0:
        return np.inf
    bones, widths = (np.log(sizes(points, each) / scale + 1e-3) for each in (BONES_M, WIDTHS_M))
    errors = np.concatenate([bones, np.maximum(widths, 0)])
    return float(np.sqrt(np.mean(np.minimum(errors[np.isfinite(errors)] ** 2, 2))))


def choose_layout(points: Array, wanted: str) -> Layout:
    """The order of N x K x 2 or 3 numbered points."""
    count = points.shape[1]
    fitting = [layout for layout in LAYOUTS if layout.points == count]
    names = " or ".join(layout.name for layout in fitting)
    if not fitting:
        known = ", ".join(map(str, sorted(COUNTS)))
        raise Unreadable(f"a body has {count} points in it, in no known order", f"Name the points, or give {known}")
    if wanted != "auto":
        if chosen := [layout for layout in fitting if layout.name == wanted]:
            return chosen[0]
        raise Unreadable(f"its {count} points cannot be the order {wanted}", f"Use --keypoint-layout {names}")
    scores = np.array([misfit(arranged(points, layout.body)) for layout in fitting])
    best, *others = np.argsort(scores)
    # A lone order gets more leeway: a close-up's limbs are guesses, and normalised points are stretched.
    if scores[best] > _INHUMAN * (1 if others else 2):
        cause = f"its {count} points do not make a human shape in the order {names}"
        raise Unreadable(cause, "Name the points, or insist on an order with --keypoint-layout")
    if others and scores[others[0]] < _CLEAR_LEAD * scores[best]:
        raise Unreadable(f"its {count} points could be in the order {names}", "Say which with --keypoint-layout")
    return fitting[best]
