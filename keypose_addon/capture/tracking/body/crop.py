"""The turned square of a picture that the landmark network reads."""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from ....arrays import Array
from ... import figure
from ... import landmarks as lm
from .view import halved, halvings

CROP_PX = 256
_SIDE_RADII = 2.5  # as the network was trained: the circle about the hips that holds the figure, and a quarter more
_LEAST_SIDE_PX, _MOST_SIDE_PICTURES = 8.0, 12.0  # keeps a reading of nothing from growing or shrinking without end
_MOST_STRIDE = 1.5  # pixels of the picture to one of the crop, beyond which sampling it aliases and the points jitter


@dataclass(frozen=True)
class Crop:
    centre: Array  # x and y in pixels
    side: float  # pixels
    turn: float  # radians clockwise from the picture's up to the crop's
    mirrored: bool = False

    @classmethod
    def about(cls, hips: Array, top: Array) -> Self:
        """From the middle of the hips, and the point above the head on the circle that holds the figure."""
        right, down = top - hips
        side = max(_SIDE_RADII * float(np.hypot(right, down)), _LEAST_SIDE_PX)
        return cls(hips, side, float(np.arctan2(right, -down)))

    @classmethod
    def around(cls, points: Array) -> Self:
        """For a figure whose 33 body points are given in pixels."""
        hips = figure.hips(points)
        trunk = figure.middle(points, lm.SHOULDER) - hips
        return cls.about(hips, hips + trunk / max(np.hypot(*trunk), 1e-6) * figure.reach(points))

    @property
    def axes(self) -> Array:
        """2 x 2, from the crop's directions to the picture's."""
        cosine, sine = np.cos(self.turn), np.sin(self.turn)
        return np.array([[cosine, -sine], [sine, cosine]]) * (-1 if self.mirrored else 1, 1)

    def distance(self, other: "Crop") -> float:
        """How far the figure's top or hips have moved between two crops, in sides."""
        hips = self.centre - other.centre
        top = hips - (self.axes[:, 1] * self.side - other.axes[:, 1] * other.side) / _SIDE_RADII
        return float(max(np.hypot(*hips), np.hypot(*top)) / self.side)

    def fits(self, picture: Array) -> bool:
        size = np.array(picture.shape[1::-1])
        overlaps = (np.abs(self.centre - size / 2) < (size + self.side) / 2).all()
        return bool(overlaps and self.side < _MOST_SIDE_PICTURES * size.max())

    def pixels(self, places: Array) -> Array:
        """Places in the crop's own pixels, in the picture's."""
        return (places / CROP_PX - 0.5) @ self.axes.T * self.side + self.centre

    def cut(self, picture: Array) -> Array:
        size = np.array(picture.shape[1::-1])
        shrink = min(halvings(2 * self.side / CROP_PX, _MOST_STRIDE), halvings(size.min(), 1))
        block, corners = 1 << shrink, self.pixels(np.array([(0, 0), (0, 1), (1, 0), (1, 1)]) * CROP_PX)
        left, top = corner = np.clip(corners.min(0) - block, 0, size - block).astype(int)
        right, bottom = np.clip(corners.max(0) + 2 * block, corner + block, size).astype(int)
        part = halved(picture[top:bottom, left:right], shrink)
        first = (self.pixels(np.full(2, 0.5)) - corner) / block - 0.5
        to_part = np.column_stack([self.axes * self.side / CROP_PX / block, first])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        return cv2.warpAffine(part, to_part, (CROP_PX, CROP_PX), flags=flags, borderMode=cv2.BORDER_REPLICATE)
