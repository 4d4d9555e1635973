"""From a file's labelled numbers to bodies and hands in Keypose's order, still in the file's coordinates."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, typical
from .. import landmarks as lm
from ..figure import middle
from .faces import FACE_COUNTS, as_mesh
from .layouts import COUNTS, TRUNK_M, arranged, choose_layout, units_per_metre
from .names import BODY_POINTS
from .readings import BODY, EXPORT_AGAIN, FACE, HANDS, WORLD, Label, Readings, Unreadable
from .space import METRES

IN_SPACE, NORMALISED, PIXELS = "space", "normalised", "pixels"
_UNSEEN = 0.05  # a confidence under which a point without depth is noise
_LEAST_PIXELS_PER_M = 12  # under this the numbers are shares of the picture
_CENTRED = 0.1  # of a trunk's length: hips this near to 0 were put there


@dataclass(frozen=True)
class Figures:
    """Every array is rows x points x (x, y, z, confidence), NaN where not seen."""

    body: Array
    hands: Array  # N x 2 x 21 x 4
    face: Array | None  # in the order of MediaPipe's mesh
    world: Array | None  # MediaPipe's world landmarks, beside a body in the picture
    kind: str  # IN_SPACE, NORMALISED or PIXELS
    is_mediapipe: bool


def _numbered(readings: Readings, group: str) -> Array | None:
    """A group's numbered points in their order, counted from 0."""
    places = {p: k for k, (g, p) in reversed(list(enumerate(readings.labels))) if g == group and isinstance(p, int)}
    if not places:
        return None
    counts = (lm.HAND_COUNT,) if group in HANDS else FACE_COUNTS if group == FACE else COUNTS
    first = 1 if min(places) == 1 and max(places) in counts else 0
    count = max(places) + 1 - first
    if group in HANDS or (len(places) < count and lm.HIP[1] < count <= lm.BODY_COUNT):  # some of MediaPipe's
        count = max(count, counts[0])
    return arranged(readings.values, {point - first: place for point, place in places.items()}, count)


def _named(readings: Readings, group: str) -> Array | None:
    places: dict[int, int] = {}
    for name, point in BODY_POINTS.items():
        if (label := Label(group, name)) in readings.labels:
            places.setdefault(point, readings.labels.index(label))
    if len(places) < 2:
        return None
    lacking = [
        f"{side}_{name}"
        for name in ("shoulder", "elbow", "wrist", "hip", "knee", "ankle")
        for side in ("left", "right")
        if BODY_POINTS[side[0].upper() + name] not in places
    ]
    if lacking:
        readings.notes.append(f"It has no {', '.join(lacking)}. If they go by other names, rename them.")
    return arranged(readings.values, places)


def _third_is_confidence(points: Array, units: str) -> bool:
    third = points[..., 2][np.isfinite(points[..., 2])]
    if units in METRES or not third.size or third.min() < 0 or np.isfinite(points[..., 3]).any():
        return False
    spread = max(typical(points[..., axis], 98) - typical(points[..., axis], 2) for axis in range(2))
    in_unit_square = typical(points[..., :2], 2) > -0.2 and typical(points[..., :2], 90) < 1.2
    return bool(third.max() <= (1.1 if in_unit_square else min(spread / 10, 20) * (spread > _LEAST_PIXELS_PER_M)))


def _cleaned(points: Array, third_is_confidence: bool) -> Array:
    """With one way to say that a point was not seen, a confidence for the rest, and no depth where it never varies."""
    points = np.where(np.abs(points) < 1e9, points, np.nan)
    if third_is_confidence:
        points[..., 3], points[..., 2] = np.fmax(points[..., 3], points[..., 2]), np.nan
    if not np.nan_to_num(points[..., 2]).any():
        points[..., 2] = np.nan
    if not np.nan_to_num(points[..., 3]).any():  # MediaPipe's hands have a visibility that is always 0
        points[..., 3] = 1
    if typical(points[..., 3], 75) > 2:  # percentages, or RTMPose's raw scores
        points[..., 3] /= typical(points[..., 3], 75)
    points[..., 3] = np.clip(np.nan_to_num(points[..., 3], nan=1.0), 0, 1)
    flat, is_flat = points[..., :2], not np.isfinite(points[..., 2]).any()
    unseen = np.isnan(flat).any(-1) | (flat == -1).all(-1) | (np.nan_to_num(points[..., :3]) == 0).all(-1)
    points[unseen | ((points[..., 3] < _UNSEEN) if is_flat else np.isnan(points[..., 2]))] = np.nan
    return points


def _located(points: Array) -> Array:
    return points[..., : 3 if np.isfinite(points[..., 2]).any() else 2]


def _kind(body: Array, units: str, is_mediapipe: bool) -> str:
    has_depth = np.isfinite(body[..., 2]).any()
    if units in (NORMALISED, PIXELS):
        return units
    if units in METRES and has_depth:
        return IN_SPACE
    scale = units_per_metre(body[..., :2])
    if has_depth:
        # A tracker's picture points have their depth measured from the hips, and their place from a corner.
        hips, near = middle(body, lm.HIP), _CENTRED * TRUNK_M * scale
        upright = typical(middle(body, lm.SHOULDER)[:, 1] - hips[:, 1]) < 0
        corner = min(typical(hips[:, 0]), abs(typical(hips[:, 1])) if is_mediapipe else typical(hips[:, 1]))
        in_picture = typical(np.abs(hips[:, 2]), 90) < near and corner > near
        on_a_page = 0 < typical(body[..., :2], 25) < typical(body[..., :2], 60) < 1
        like_blazepose = is_mediapipe and (scale > _LEAST_PIXELS_PER_M or typical(body[..., :2], 90) < 1)
        if not ((in_picture and (upright or like_blazepose)) or (np.isnan(hips).all() and on_a_page)):
            return IN_SPACE
    return PIXELS if scale > _LEAST_PIXELS_PER_M else NORMALISED


def find_figures(readings: Readings, wanted_layout: str) -> Figures:
    units, face = readings.units, None
    bodies: dict[str, Array] = {}
    hands: dict[str, Array] = {}
    scored = is_mediapipe = False
    for group in (BODY, WORLD):
        named = _named(readings, group)
        points = _numbered(readings, group) if named is None else named
        if points is None:
            continue
        is_scored = group == BODY and readings.third_unknown and _third_is_confidence(points, units)
        points, scored = _cleaned(points, is_scored), scored or is_scored
        if not np.isfinite(points).any():
            continue
        if named is None:
            layout = choose_layout(_located(points), wanted_layout)
            hands |= {HANDS[k]: points[:, start : start + lm.HAND_COUNT] for k, start in enumerate(layout.hands)}
            face = as_mesh(points[:, layout.face]) if layout.face else face
            points = arranged(points, layout.body)
        bodies[group], is_mediapipe = points, bool(np.isfinite(points[:, lm.EYE_INNER]).any())
    if not bodies:
        raise Unreadable("no body's keypoints were found in it", EXPORT_AGAIN)
    for group in HANDS:
        if (points := _numbered(readings, group)) is not None:
            hands[group] = _cleaned(points[:, : lm.HAND_COUNT], scored)
    if (points := _numbered(readings, FACE)) is not None:
        face = as_mesh(_cleaned(points, scored))

    body, world = bodies.get(BODY), bodies.get(WORLD)
    if body is None or (world is not None and not is_mediapipe):
        body, world, hands, units = bodies[WORLD], None, {}, units if units in METRES else ""
    if not (np.isfinite(body[:, lm.SHOULDER]).any() and units_per_metre(body[..., :2]) > 0):
        raise Unreadable("no shoulders with a body around them were found in it", EXPORT_AGAIN)
    no_hand = np.full((len(body), lm.HAND_COUNT, 4), np.nan)
    both = np.stack([hands.get(group, no_hand) for group in HANDS], 1)
    return Figures(body, both, face, world, _kind(body, units, is_mediapipe), is_mediapipe)
