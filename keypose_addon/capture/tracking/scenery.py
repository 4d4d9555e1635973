"""What the background does: whether the camera moves, and where a new shot begins."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...arrays import Array
from .. import figure
from .body.view import halved, halvings

_LEAST_WIDTH_PX = 200  # of the small grey frames' longer side, which is under twice this
_FLAT_VARIANCE = 400.0  # grey levels squared: in a blank picture, noise is no change of shot
_THUMB_PX = 16  # the least shorter side of the frames that are compared for cuts
_REST_FRAMES = 2  # not measured after a still one; the next measurement catches up
_CORNERS = 80
_LEAST_CORNERS = 10  # that agree, for a movement to be believed
_LEAST_SPREAD = 0.12  # of those corners, as a share of the picture: a shadow or a door is no camera move
_AGREEMENT_PX = 0.7
_STILL_PX = 0.2  # compression alone moves corners this far
_RENEW_PX = 6.0  # from the reference frame, before a new one is taken
_MARGIN_REACHES = 0.25  # around each figure


class Scenery:
    """Corners are followed from a reference frame, not from the last one, so a fixed camera gathers no error."""

    def __init__(self) -> None:
        self._grey = self._thumb = self._reference = np.empty(0)
        self._corners: Array = np.empty((0, 2))
        self._shift = np.zeros(2)
        self._scale = 1.0
        self._resting = 0

    def change(self, picture: Array) -> float:
        """Take the next frame. 0 if it is like the last one; about 1 if the two have nothing in common."""
        shrink = min(halvings(max(picture.shape), _LEAST_WIDTH_PX), halvings(min(picture.shape[:2]), 1))
        # Green stands for grey, and only the last halving averages: this runs on every frame.
        stride = 2 ** max(shrink - 1, 0)
        self._grey = halved(np.ascontiguousarray(picture[::stride, ::stride, 1]), min(shrink, 1))
        self._scale = self._grey.shape[1] / picture.shape[1]
        last, self._thumb = self._thumb, halved(self._grey, halvings(min(self._grey.shape), _THUMB_PX)).astype(float)
        if last.shape != self._thumb.shape:
            return 0.0
        return float((self._thumb - last).var() / (self._thumb.var() + last.var() + _FLAT_VARIANCE))

    def step(self, figures: Sequence[Array], new_shot: bool) -> Array:
        """How far the background of that frame has moved from the last one's, in picture widths."""
        fresh = new_shot or self._reference.shape != self._grey.shape
        if self._resting and not fresh:
            self._resting -= 1
            return np.zeros(2)
        clear = self._background(figures)
        shift = None if fresh else self._measure(clear)
        self._resting = 0 if fresh or (shift is not None and shift.any()) else _REST_FRAMES
        step = np.zeros(2) if shift is None else shift - self._shift
        if shift is None or np.linalg.norm(shift) > _RENEW_PX:
            corners = cv2.goodFeaturesToTrack(self._grey, _CORNERS, 0.01, max(self._grey.shape) / 25, mask=clear)
            self._corners = np.empty((0, 2)) if corners is None else corners[:, 0]
            self._reference, shift = self._grey, np.zeros(2)
        self._shift = shift
        return step / self._grey.shape[1]

    def _background(self, figures: Sequence[Array]) -> Array:
        clear = np.full(self._grey.shape, 255, np.uint8)
        for points in figures:
            margin = _MARGIN_REACHES * figure.reach(points)
            box = np.array([np.nanmin(points, 0) - margin, np.nanmax(points, 0) + margin]) * self._scale
            (left, top), (right, bottom) = np.maximum(box, 0).astype(int)
            clear[top:bottom, left:right] = 0
        return clear

    def _measure(self, clear: Array) -> Array | None:
        """The movement of the picture's middle since the reference frame, if enough of the background agrees."""
        if len(self._corners) < _LEAST_CORNERS:
            return None
        frames = self._reference, self._grey
        moved, found, _ = cv2.calcOpticalFlowPyrLK(*frames, self._corners, self._corners.copy(), winSize=(13, 13))
        size = np.array(clear.shape[::-1])
        x, y = np.clip(np.nan_to_num(moved), 0, size - 1).astype(int).T
        usable = (found[:, 0] > 0) & (clear[y, x] > 0)
        before, after = self._corners[usable], moved[usable]
        if len(before) < _LEAST_CORNERS:
            return None
        motion, agree = cv2.estimateAffinePartial2D(before, after, ransacReprojThreshold=_AGREEMENT_PX)
        if motion is None or agree.sum() < max(_LEAST_CORNERS, len(before) / 2):
            return None
        agreeing = agree[:, 0] > 0
        if (before[agreeing] / size).std(0).max() < _LEAST_SPREAD:
            return None
        if np.median(np.linalg.norm(after - before, axis=1)[agreeing]) < _STILL_PX:
            return np.zeros(2)
        return motion @ (*size / 2, 1) - size / 2
