"""Where a user might put the camera."""

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.geometry import Z, about, rotate, unit
from keypose_addon.solve.motion import Camera
from keypose_addon.solve.skeleton import INDEX

_SHAPES = np.array([(16, 9), (9, 16), (4, 3), (3, 4)])
_MOST_PX = 1280


def project(camera: Camera, points: Array) -> Array:
    seen = (points - camera.position) @ camera.rotation
    return seen[..., :2] / np.maximum(seen[..., 2:], 0.05) * camera.focal + np.divide(camera.size, 2)


def _aimed(position: Array, target: Array, roll: float) -> Array:
    ahead = unit(target - position)
    right = unit(np.cross(ahead, Z))
    return np.stack([right, np.cross(ahead, right), ahead], 1) @ about(Z, np.radians(roll))


def _direction(azimuth: float, elevation: float) -> Array:
    azimuth, elevation = np.radians((azimuth, elevation))
    return np.array([np.sin(azimuth) * np.cos(elevation), -np.cos(azimuth) * np.cos(elevation), np.sin(elevation)])


def _with_lens(rotation: Array, position: Array, fov: float, shape: Array, focal: float) -> Camera:
    across = min(2 * focal * np.tan(np.radians(fov) / 2), _MOST_PX)
    width, height = (shape * across / shape.max()).astype(int).tolist()
    return Camera(rotation, position, float(across / 2 / np.tan(np.radians(fov) / 2)), (width, height))


def wide_shot(random: np.random.Generator, joints: Array, clear: bool) -> Camera:
    """From any side and height. Most hold the whole figure; some cut off its legs, its head or a side."""
    middle, cut = (joints.min((0, 1)) + joints.max((0, 1))) / 2, random.random() < 0.2
    sides = [random.normal(0, 35), random.uniform(-180, 180), random.normal(90, 20) * random.choice([-1, 1])]
    azimuth = random.choice(sides, p=(0.35, 0.45, 0.2))
    elevation = random.normal(6, 7) if random.random() < 0.75 else random.uniform(-18, 45)
    roll = random.normal(0, 1.5) if random.random() < 0.85 else random.normal(0, 16)
    fov, shape = float(np.clip(random.normal(66, 10), 35, 95)), _SHAPES[random.integers(len(_SHAPES))]
    limits, away = np.tan(np.radians(fov) / 2) * shape / shape.max(), _direction(azimuth, elevation)
    rotation = _aimed(away, np.zeros(3), roll)
    seen = (joints - middle).reshape(-1, 3) @ rotation
    nearest = ((np.abs(seen[:, :2]) + 0.15) / limits - seen[:, 2:]).max()
    distance = nearest * (random.uniform(0.55, 0.9) if cut else 1 + random.exponential(0.4))
    distance = max(distance, 0.9 - seen[:, 2].min())
    slack = max(1 - nearest / distance, 0.08) * limits
    offset = random.uniform(-slack, slack)
    if cut:
        offset[1] += random.uniform(-0.45, 0.15) * limits[1]
    position = middle + away * distance
    position[2] = max(position[2], 0.15)
    rotation = _aimed(position, middle + rotate(rotation, np.r_[offset, 0]) * distance, roll)
    metre_px = np.exp(random.uniform(np.log(130 if clear else 72), np.log(300)))
    return _with_lens(rotation, position, fov, shape, max(metre_px, 200 * cut) * distance)


def waist_shot(random: np.random.Generator, joints: Array) -> Camera:
    """The picture ends somewhere between the navel and the shins."""
    shape, fov = _SHAPES[random.choice(len(_SHAPES), p=(0.55, 0.2, 0.25, 0))], random.uniform(45, 80)
    limits, hips = np.tan(np.radians(fov) / 2) * shape / shape.max(), joints[:, 0]
    bottom = np.percentile(hips[:, 2], 30) - random.uniform(-0.15, 0.55)
    top = joints[:, INDEX["head"], 2].max() + random.uniform(0.2, 0.6)
    away = _direction(
        random.normal(0, 35) if random.random() < 0.65 else random.uniform(-180, 180), random.normal(2, 6)
    )
    seen = (hips - hips.mean(0)) @ _aimed(away, np.zeros(3), 0)
    distance = max((top - bottom) / 2 / limits[1], ((np.abs(seen[:, 0]) + 0.3) / limits[0] - seen[:, 2]).max(), 1.1)
    target = np.r_[hips.mean(0)[:2] + random.normal(0, 0.08, 2), bottom + distance * limits[1]]
    position = target + away * distance
    rotation = _aimed(position, target, random.normal(0, 1.5))
    return _with_lens(rotation, position, fov, shape, random.uniform(170, 340) * distance)


def close_shot(random: np.random.Generator, joints: Array, shows_hands: bool) -> Camera:
    """A webcam on a screen or a desk, or a phone on a stand."""
    head = joints[:, INDEX["head"]].mean(0)
    shape = _SHAPES[random.choice(len(_SHAPES), p=(0.6, 0.15, 0.25, 0))]
    fov = float(np.clip(random.normal(66, 8), 45, 90))
    tall = random.uniform(0.7 if shows_hands else 0.45, 1.15) * (1.3 if shape[1] > shape[0] else 1)  # metres in view
    distance = tall / 2 / (np.tan(np.radians(fov) / 2) * shape[1] / shape.max())
    target = head + np.array([random.normal(0, 0.07), 0, random.uniform(0.24, 0.36) - tall / 2])
    azimuth = random.normal(0, 10) if random.random() < 0.75 else random.normal(0, 40)
    position = target + _direction(azimuth, random.normal(2, 9)) * distance
    metre_px = random.uniform(480, 680) if shows_hands else random.uniform(300, 620)
    return _with_lens(_aimed(position, target, random.normal(0, 1.5)), position, fov, shape, metre_px * distance)
