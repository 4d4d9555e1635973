"""Flat, random surroundings: a cluttered backdrop, and things in front of the performer."""

import cv2
import numpy as np

from keypose_addon.arrays import Array


def _colour(random: np.random.Generator, tone: float, contrast: float) -> list[float]:
    vivid = 50 if random.random() < 0.25 else 10
    return np.clip(tone + contrast * (random.normal(0, 60) + random.normal(0, vivid, 3)), 0, 255).tolist()


def backdrop(random: np.random.Generator, size: Array, clear: bool) -> Array:
    tone, contrast = random.uniform((110, 0.05), (215, 0.5)) if clear else random.uniform((50, 0.3), (200, 1.1))
    picture = np.full((size[1], size[0], 3), _colour(random, tone, contrast), np.uint8)
    picture[int(random.uniform(0.3, 0.9) * size[1]) :] = _colour(random, tone, contrast)
    for _ in range(random.choice([3, 10, 40] if clear else [3, 30, 120, 300])):
        corner, extent = random.random(2) * size, np.exp(random.normal(-2.9, 0.9, 2)) * size.max()
        start, end, kind = corner.astype(int).tolist(), (corner + extent).astype(int).tolist(), random.random()
        colour = _colour(random, tone, contrast)
        if kind < 0.5:
            cv2.rectangle(picture, start, end, colour, -1)
        elif kind < 0.85:
            end = (corner + 3 * extent * random.normal(size=2)).astype(int).tolist()
            cv2.line(picture, start, end, colour, int(random.integers(1, 7)), cv2.LINE_AA)
        else:
            cv2.ellipse(picture, (start, extent.tolist(), random.uniform(0, 180)), colour, -1)
    shading = np.sum([cv2.resize(random.normal(0, 0.1, (cells, cells)), (120, 120)) for cells in (4, 20, 120)], 0)
    light = cv2.resize(
        np.clip(128 * (1 + shading * random.uniform(0.1, 0.4 if clear else 1.2)), 0, 255).astype(np.uint8),
        size.tolist(),
    )
    shaded = cv2.multiply(picture, cv2.cvtColor(light, cv2.COLOR_GRAY2RGB), scale=1 / 128)
    return cv2.GaussianBlur(shaded, (0, 0), random.uniform(0.4, 1.5))


def occluders(random: np.random.Generator, size: Array, joints: Array, metre_px: float) -> Array:
    """A mask of poles, or of a piece of furniture, over some of the T x J x 2 joints."""
    mask, poles = np.zeros(size[::-1], np.uint8), random.random() < 0.5
    for _ in range(random.integers(1, 6) if poles else 1):
        spot = (
            joints[random.integers(len(joints)), random.integers(joints.shape[1])]
            + random.normal(0, 0.15, 2) * metre_px
        )
        if poles:
            shape, angle = (random.uniform(0.02, 0.07), 6.0), 90 * random.integers(2) + random.normal(0, 12)
        else:
            shape, angle = (random.uniform(0.2, 1.2), random.uniform(0.2, 0.6)), random.normal(0, 8)
            spot[1] = max(spot[1], np.median(joints[..., 1]))
        corners = cv2.boxPoints((spot.tolist(), np.multiply(shape, metre_px).tolist(), angle))
        cv2.fillConvexPoly(mask, corners.astype(np.int32), (255,))
    return mask
