"""The background's corners as fixed points in space, which tell how the camera turned and travelled.

A point is a direction and a nearness (one over its distance), so that the horizon is as good a point as any. Each
stretch of about a second has points of its own, which are eliminated there, so the cameras' equations stay banded.
"""

import numpy as np

from ...arrays import Array
from ...geometry import Z, cross, frame, inverse, length, unit
from ..series import robust
from .background import Background
from .viewpoint import sight_lines

FRAMES = 32  # of a stretch
_SHARED_FRAMES = 8  # with the next one, which carries the scale across
_LEAST_FRAMES = 4  # in which a corner must be seen to count
_CORNER_SPREAD = 0.0012  # rays: about a quarter of a pixel of the small frames that they are followed in
_OUTLIER_SPREADS = 1.5
_USUAL_NEARNESS, _NEARNESS_SPREAD = 0.1, 0.3  # 1/m, of what is not on the floor
_FLOOR_SPREAD = 0.3  # share of its nearness: much of what is seen below the horizon lies on the floor
_LEAST_HEIGHT_M = 0.3  # of the camera above the floor: keeps the floor's nearness finite


class Stretch:
    def __init__(self, background: Background, frames: slice, turn: Array, origin: Array) -> None:
        """The floor is at Z = 0."""
        self.frames, self._origin = frames, origin
        rays, names = background.rays[frames], background.names[frames]
        rows, slots = np.nonzero(np.isfinite(rays[..., 0]))
        _, own, counts = np.unique(names[rows, slots], return_inverse=True, return_counts=True)
        table, seen = np.zeros((len(rays), len(counts), 2)), np.zeros((len(rays), len(counts)))
        table[rows, own], seen[rows, own] = rays[rows, slots], 1
        self._rays, self._seen = table[:, counts >= _LEAST_FRAMES], seen[:, counts >= _LEAST_FRAMES]
        self._way = unit((sight_lines(self._rays) @ inverse(turn[frames]) * self._seen[..., None]).sum(0))
        self._nearness = np.maximum(self._on_floor(), _USUAL_NEARNESS)

    def _on_floor(self) -> Array:
        return np.maximum(-self._way[:, 2], 0) / max(self._origin[2], _LEAST_HEIGHT_M)

    def _nearness_prior(self) -> tuple[Array, Array]:
        floor = self._on_floor()
        off, spread = self._nearness - floor, _FLOOR_SPREAD * floor + _USUAL_NEARNESS / 4
        # A point may stand in front of the floor, but hardly lies beneath it.
        on_floor = np.where(off > 0, robust((off / spread) ** 2, 1), 1) * (floor > _USUAL_NEARNESS) / spread**2
        usual = np.maximum(floor, _USUAL_NEARNESS)
        weight = on_floor + (_NEARNESS_SPREAD + floor) ** -2
        return weight, weight * (self._nearness - usual)

    def equations(self, turn: Array, place: Array, zoom: float, leniency: float) -> tuple[Array, Array]:
        """The Hessian and gradient by each frame's turn and place, and last by the logarithm of the zoom."""
        turn, back = turn[self.frames], (self._origin - place[self.frames])[:, None]
        toward = self._way + self._nearness[:, None] * back
        own = toward @ turn
        depth = np.maximum(own[..., 1:2], 0.05)
        rays = zoom * own[..., ::2] / depth
        errors = rays - self._rays
        weights = self._seen * robust((length(errors) / _CORNER_SPREAD) ** 2, _OUTLIER_SPREADS * leniency)
        roots = (np.sqrt(weights) / _CORNER_SPREAD)[..., None]
        axes = inverse(turn)[:, None]
        slopes = (zoom * axes[..., ::2, :] - rays[..., None] * axes[..., 1:2, :]) * (roots / depth)[..., None]
        self._across = frame(self._way, Z)[..., 1:]
        by_camera = np.concatenate([cross(slopes, toward[:, :, None]), -slopes * self._nearness[:, None, None]], -1)
        by_point = np.concatenate([slopes @ self._across, slopes @ back[..., None]], -1)
        # The zoom and the errors ride along as two more columns.
        by_camera = np.concatenate([by_camera, (rays * roots)[..., None], (errors * roots)[..., None]], -1)

        count, size = len(turn), 6 * len(turn)
        flat, system = by_camera.reshape(count, -1, 8), np.zeros((size + 2, size + 2))
        blocks, index = inverse(flat) @ flat, np.arange(size).reshape(count, 6)
        system[index[..., None], index[:, None]] = blocks[:, :6, :6]
        system[:size, size:], system[size:, size:] = blocks[:, :6, 6:].reshape(size, 2), blocks[:, 6:, 6:].sum(0)
        system[size:, :size] = system[:size, size:].T
        mixed = (inverse(by_point) @ by_camera).transpose(1, 2, 0, 3)
        mixed = np.concatenate([mixed[..., :6].reshape(-1, 3, size), mixed[..., 6:].sum(2)], -1)
        by_point = by_point.swapaxes(0, 1).reshape(-1, 2 * count, 3)
        points = inverse(by_point) @ by_point + np.eye(3)
        weight, force = self._nearness_prior()
        points[:, 2, 2] += weight
        mixed[:, 2, -1] += force
        self._answers = np.linalg.inv(points) @ mixed
        system -= mixed.reshape(-1, size + 2).T @ self._answers.reshape(-1, size + 2)
        return system[:-1, :-1], system[:-1, -1]

    def follow(self, cameras: Array, zoom: float) -> None:
        """Move the points to suit the T x 6 changes that the last equations led to."""
        change = -self._answers @ np.r_[cameras[self.frames].ravel(), zoom, 1]
        self._way = unit(self._way + (self._across @ change[:, :2, None])[..., 0])
        self._nearness = np.maximum(self._nearness + change[:, 2], 0)


def stretches(background: Background, turn: Array, place: Array) -> list[Stretch]:
    count = len(turn)
    starts = range(0, max(count - _SHARED_FRAMES, 1), FRAMES - _SHARED_FRAMES)
    spans = [slice(start, min(start + FRAMES, count)) for start in starts]
    return [Stretch(background, span, turn, place[span].mean(0)) for span in spans]
