"""What the background alone says of the camera: whether it moves, and roughly how it turns."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Array
from ...capture.data import CORNERS, Capture
from ...geometry import Y, from_rotvec, length, nearest_rotation, shortest_arc, to_rotvec, unit
from ..series import bridge, robust
from .viewpoint import sight_lines

LEAST_CORNERS = 8  # in two frames, to tell a turn by
_STILL_RAYS = 0.004  # about four pixels of 720p: a corner that strays less has stayed where it was
_STILL_SHARE = 0.4  # of the corners: the rest may be on leaves, water or passers-by
_STRAY_RAYS = 0.003  # in a frame, from the way that the other corners go


@dataclass(frozen=True)
class Background:
    rays: Array  # T x CORNERS x 2, right and up; NaN where there is none
    names: Array  # T x CORNERS: a corner keeps its number while it is followed
    drift: Array  # T x 2 rays: all that some captures know

    @classmethod
    def of(cls, shot: Capture, times: Array, focal: float) -> Self:
        frames = np.rint(np.interp(times, shot.times, np.arange(len(shot.times)))).astype(int)
        corners = np.full((len(times), CORNERS, 3), np.nan) if shot.corners is None else shot.corners[frames]
        drift = np.zeros((len(times), 2)) if shot.drift is None else np.nan_to_num(shot.drift[frames])
        is_new = np.vstack([np.ones(CORNERS, bool), corners[1:, :, 2] != corners[:-1, :, 2]])
        names = np.cumsum(is_new, 0) * CORNERS + np.arange(CORNERS)
        scale = np.array([1, -1]) / focal
        return cls((corners[..., :2] - 0.5) * shot.size * scale, names, drift * shot.size[0] * scale)

    @property
    def pairs(self) -> Array:
        """T-1 x CORNERS: whether a corner is in a frame and the next."""
        return (self.names[1:] == self.names[:-1]) & np.isfinite(self.rays[1:, :, 0] + self.rays[:-1, :, 0])

    @property
    def moves(self) -> bool:
        if np.ptp(self.drift, axis=0).max() > _STILL_RAYS:
            return True
        # A camera that moves straight ahead has no drift: the corners spread out from the middle.
        _, births, own = np.unique(self.names, return_index=True, return_inverse=True)
        strayed = length(self.rays - self.rays.reshape(-1, 2)[births[own.reshape(self.names.shape)]])
        counts = np.isfinite(strayed).sum(1)
        return bool(((counts >= LEAST_CORNERS) & ((strayed < _STILL_RAYS).sum(1) < _STILL_SHARE * counts)).any())

    def turns(self) -> Array:
        """T x 3 x 3, from each frame's axes to the first one's, as if the camera only turned."""
        pairs, lines = self.pairs, unit(sight_lines(np.nan_to_num(self.rays)))
        if not (known := pairs.sum(1) >= LEAST_CORNERS).any():
            return shortest_arc(sight_lines(self.drift - self.drift[0]), Y)
        weights: Array = 1.0 * pairs
        for _ in range(3):
            steps = nearest_rotation(np.einsum("tn,tni,tnj->tij", weights, lines[:-1], lines[1:]) + 1e-9 * np.eye(3))
            weights = pairs * robust((length(lines[:-1] @ steps - lines[1:]) / _STRAY_RAYS) ** 2, 1)
        turns = [np.eye(3)]
        for step in from_rotvec(bridge(to_rotvec(steps), known)):
            turns.append(turns[-1] @ step)
        return np.array(turns)
