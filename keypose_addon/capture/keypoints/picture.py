"""Points in a picture: its size where the file gives none, and the trunk points that the solver cannot do without."""

import re

import numpy as np

from ...arrays import Array, typical
from ...errors import KeyposeError
from .. import landmarks as lm
from .layouts import BONES_M, TRUNK_M, WIDTHS_M, sizes

_WIDE = ((640, 360), (640, 480), (1280, 720), (1920, 1080), (2560, 1440), (3840, 2160))
_USUAL_SIZES = tuple(size for width, height in _WIDE for size in ((width, height), (height, width)))
_SHAPES = ((1920, 1080), (1440, 1080), (1080, 1920), (1080, 1080), (1080, 1440))
_RARER_SHAPE_COST = 0.004  # for each step down that list
_OVERHANG = 1.03  # trackers place points a little beyond the edge
_DEPTH_STRETCH = 0.4  # MediaPipe's depths are this much too deep
_HALF_SEEN = 0.5
_BESIDE_SHOULDERS = {lm.HIP: 0.6, lm.EAR: 0.45, lm.EYE: 0.18}  # widths


def parse_size(text: str) -> tuple[int, int] | None:
    if not text.strip():
        return None
    if found := re.fullmatch(r"\s*([1-9]\d{1,4})\s*[xX\u00d7*, ]\s*([1-9]\d{1,4})\s*", text):
        return int(found[1]), int(found[2])
    raise KeyposeError("Picture Size", f"'{text}' is not a width and a height", "Write them like 1920x1080")


def size_around(pixels: Array) -> tuple[int, int]:
    """The smallest usual picture that holds the points."""
    right, bottom = (max(typical(pixels[..., axis], 99.9), 16) for axis in range(2))
    holding = (size for size in _USUAL_SIZES if right <= size[0] * _OVERHANG and bottom <= size[1] * _OVERHANG)
    return next(holding, (int(right * _OVERHANG), int(bottom * _OVERHANG)))


def shape_for(normalised: Array, world: Array | None) -> tuple[int, int]:
    """The usual picture shape in which N x 33 x 3 normalised points are proportioned most like a person."""

    def oddness(size: tuple[int, int]) -> float:
        flat, bones = normalised[..., :2] * size, BONES_M | WIDTHS_M
        if world is None:
            depths = np.nan_to_num(normalised[..., 2:]) * size[0] * _DEPTH_STRETCH
            ratios = sizes(np.concatenate([flat, depths], -1), bones)
        else:
            ratios = sizes(flat, bones) / (sizes(world[..., :2], bones) + 1e-6)
        errors = np.log(ratios + 1e-6) - typical(np.log(ratios + 1e-6))
        # Only the widths lie across the picture, so they weigh as much as the rest. A far miss is foreshortening.
        weights = np.r_[np.ones(len(BONES_M)), np.full(len(WIDTHS_M), len(BONES_M) / len(WIDTHS_M))]
        return float(np.average(np.minimum(np.nan_to_num(errors) ** 2, 0.3), weights=weights))

    return min(_SHAPES, key=lambda size: oddness(size) + _RARER_SHAPE_COST * _SHAPES.index(size))


def with_hidden_trunk(pixels: Array) -> Array:
    """One person's T x 33 x 2 points, with a guess for the far side of a body seen side on and for hips out of view."""
    pixels = pixels.copy()

    def across(pair: tuple[int, int]) -> Array:
        return np.nan_to_num(pixels[:, pair[0]] - pixels[:, pair[1]])

    def fill(point: int, guess: Array) -> None:
        pixels[:, point] = np.where(np.isfinite(pixels[:, point]), pixels[:, point], guess)

    for pair, share in ({lm.SHOULDER: 1 / _BESIDE_SHOULDERS[lm.HIP]} | _BESIDE_SHOULDERS).items():
        width = across(lm.HIP if pair == lm.SHOULDER else lm.SHOULDER) * share
        fill(pair[0], pixels[:, pair[1]] + width)
        fill(pair[1], pixels[:, pair[0]] - width)
    shoulders, hips = (np.isfinite(pixels[:, pair[0], 0]).sum() for pair in (lm.SHOULDER, lm.HIP))
    if hips < _HALF_SEEN * shoulders:
        below = pixels[:, lm.SHOULDER].mean(1)
        below[:, 1] += TRUNK_M * typical(sizes(pixels, WIDTHS_M))
        for point, sign in zip(lm.HIP, (1, -1), strict=True):
            fill(point, below + across(lm.SHOULDER) * (sign * _BESIDE_SHOULDERS[lm.HIP] / 2, 0))
    return pixels
