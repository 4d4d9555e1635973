"""What the background does: how its corners move, and where a new shot begins."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from ...arrays import Array
from .. import figure
from ..data import CORNERS
from .body.view import halved, halvings

_LEAST_WIDTH_PX = 200  # of the small grey frames' longer side, which is under twice this
_FLAT_VARIANCE = 400.0  # grey levels squared: in a blank picture, noise is no change of shot
_THUMB_PX = 16  # the least shorter side of the frames that are compared for cuts
_REST_FRAMES = 2  # not measured after a still one; the next measurement catches up
_CANDIDATES = 240  # corners, of which those are taken that spread best
_CELLS = 3  # across and down: the floor tells how the camera travels, and its corners are the faintest
_APART = 1 / 25  # of the longer side, between corners
_LEAST_CORNERS = 10  # that agree, for a movement to be believed
_LEAST_SPREAD = 0.12  # of those corners, as a share of the picture: a shadow or a door is no camera move
_AGREEMENT_PX = 0.7
_STILL_PX = 0.2  # compression alone moves corners this far
_RENEW_PX = 6.0  # from the reference frame, before a new one is taken
_RENEW_SHARE = 0.7  # or when less than this of its corners is left
_ROUND_TRIP_PX = 0.5  # a corner that is followed there and back must land this near its start
_EDGE_PX = 3  # nearer the picture's edge, too little surrounds a corner
_FLOW: dict[str, Any] = {"winSize": (13, 13), "flags": cv2.OPTFLOW_USE_INITIAL_FLOW}
_MARGIN_REACHES = 0.25  # around each figure


class Scenery:
    """Corners are followed from a reference frame, not from the last one, so a fixed camera gathers no error."""

    def __init__(self) -> None:
        self._grey = self._thumb = self._reference = np.empty(0)
        self._starts, self._places, self._speeds = np.full((3, CORNERS, 2), np.nan, np.float32)
        self._found_at = np.zeros(CORNERS)
        self._shift = np.zeros(2)
        self._scale = 1.0
        self._resting = 0

    def change(self, picture: Array) -> float:
        """Take the next frame. 0 if it is like the last one; about 1 if the two have nothing in common."""
        shrink = min(halvings(max(picture.shape), _LEAST_WIDTH_PX), halvings(min(picture.shape[:2]), 1))
        # Green stands for grey, and only the last halving averages: this runs on every frame.
        stride = 2 ** max(shrink - 1, 0)
        green = cv2.extractChannel(picture[::stride], 1)
        green = cv2.resize(green, (green.shape[1] // stride, len(green)), interpolation=cv2.INTER_NEAREST)
        self._grey = halved(green, min(shrink, 1))
        self._scale = self._grey.shape[1] / picture.shape[1]
        last, self._thumb = self._thumb, halved(self._grey, halvings(min(self._grey.shape), _THUMB_PX)).astype(float)
        if last.shape != self._thumb.shape:
            return 0.0
        return float((self._thumb - last).var() / (self._thumb.var() + last.var() + _FLAT_VARIANCE))

    def step(self, figures: Sequence[Array], new_shot: bool, time: float) -> Array:
        """How far the background of that frame has moved from the last one's, in picture widths."""
        fresh = new_shot or self._reference.shape != self._grey.shape
        if self._resting and not fresh:
            self._resting -= 1
            return np.zeros(2)
        clear = self._background(figures)
        places = np.full_like(self._places, np.nan) if fresh else self._followed(clear)
        self._places, self._speeds = places, np.nan_to_num(places - self._places)
        left = np.isfinite(places[:, 0])
        moved = np.median(np.linalg.norm(places - self._starts, axis=1)[left]) if left.any() else 0.0
        self._resting = 0 if fresh or moved > _STILL_PX else _REST_FRAMES
        shift = self._common_shift(self._starts[left], places[left]) if moved > _STILL_PX else np.zeros(2)
        step = np.zeros(2) if shift is None else shift - self._shift
        is_thin = left.sum() < max(_RENEW_SHARE * np.isfinite(self._starts[:, 0]).sum(), _LEAST_CORNERS)
        if shift is None or moved > _RENEW_PX or is_thin:
            self._renew(clear, time)
            shift = np.zeros(2)
        self._shift = shift
        return step / self._grey.shape[1]

    def corners(self) -> Array:
        """As in a Capture."""
        return np.column_stack([(self._places + 0.5) / self._grey.shape[::-1], self._found_at]).astype(np.float32)

    def _background(self, figures: Sequence[Array]) -> Array:
        clear = np.full(self._grey.shape, 255, np.uint8)
        for points in figures:
            margin = _MARGIN_REACHES * figure.reach(points)
            box = np.array([np.nanmin(points, 0) - margin, np.nanmax(points, 0) + margin]) * self._scale
            (left, top), (right, bottom) = np.maximum(box, 0).astype(int)
            clear[top:bottom, left:right] = 0
        return clear

    def _followed(self, clear: Array) -> Array:
        places, live = np.full_like(self._places, np.nan), np.flatnonzero(np.isfinite(self._places[:, 0]))
        if not len(live):
            return places
        starts, expected = self._starts[live], (self._places + self._speeds)[live]
        moved, found, _ = cv2.calcOpticalFlowPyrLK(self._reference, self._grey, starts, expected, **_FLOW)
        size = np.array(clear.shape[::-1])
        x, y = np.clip(np.nan_to_num(moved), 0, size - 1).astype(int).T
        good = (found[:, 0] > 0) & (clear[y, x] > 0) & ((moved > _EDGE_PX) & (moved < size - 1 - _EDGE_PX)).all(1)
        if np.median(np.linalg.norm(moved - starts, axis=1)) > _STILL_PX:
            homes = cv2.calcOpticalFlowPyrLK(self._grey, self._reference, moved, starts.copy(), maxLevel=1, **_FLOW)[0]
            good &= np.linalg.norm(homes - starts, axis=1) < _ROUND_TRIP_PX
        places[live[good]] = moved[good]
        return places

    def _renew(self, clear: Array, time: float) -> None:
        """Make this frame the reference, with new corners in place of the lost."""
        is_lost, apart = np.isnan(self._places[:, 0]), max(clear.shape) * _APART
        kept = self._places[~is_lost]
        for x, y in kept:
            cv2.circle(clear, (int(x), int(y)), int(apart), (0,), -1)
        found = cv2.goodFeaturesToTrack(self._grey, _CANDIDATES, 0.01, apart, mask=clear) if is_lost.any() else None
        if found is not None:
            cells = (np.vstack([kept, found[:, 0]]) / clear.shape[::-1] * _CELLS).astype(int) @ (1, _CELLS)
            crowding = np.tril(cells[:, None] == cells).sum(1)[len(kept) :]
            slots = np.flatnonzero(is_lost)[: len(found)]
            self._places[slots], self._found_at[slots] = found[crowding.argsort(kind="stable")[: len(slots)], 0], time
            self._speeds[slots] = np.median(self._speeds[~is_lost], 0) if len(kept) else 0
        self._reference, self._starts = self._grey, self._places.copy()

    def _common_shift(self, before: Array, after: Array) -> Array | None:
        """The movement of the picture's middle since the reference frame, if enough of the background agrees."""
        if len(before) < _LEAST_CORNERS:
            return None
        size = np.array(self._grey.shape[::-1])
        motion, agree = cv2.estimateAffinePartial2D(before, after, ransacReprojThreshold=_AGREEMENT_PX)
        if motion is None or agree.sum() < max(_LEAST_CORNERS, len(before) / 2):
            return None
        if (before[agree[:, 0] > 0] / size).std(0).max() < _LEAST_SPREAD:
            return None
        return motion @ (*size / 2, 1) - size / 2
