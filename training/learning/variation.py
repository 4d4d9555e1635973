"""Making each clip new each time: other performers' looks, other trackers, and faults that are rare in the renders."""

from dataclasses import replace

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.figure import middle
from keypose_addon.geometry import Z, about, from_rotvec, inverse, length
from keypose_addon.solve.learned.landmarks import Landmarks, toward

from .clips import DEPTH_RESPONSE, IMAGE_DEPTH_GAIN, Clip, Truth

_OTHER = np.array(lm.OTHER_SIDE)
_ARMS = [*lm.ELBOW, *lm.WRIST, *lm.PINKY, *lm.INDEX, *lm.THUMB]
_LEGS = [*lm.KNEE, *lm.ANKLE, *lm.HEEL, *lm.TOE]
_HEAD = list(range(lm.SHOULDER[0]))
_HANDS, _SOLES = [*lm.PINKY, *lm.INDEX, *lm.THUMB], [*lm.HEEL, *lm.TOE]
_LACKING = (
    _HANDS + list(lm.MOUTH),
    _HANDS + list(lm.MOUTH) + _SOLES,
    _HANDS + _SOLES + _HEAD[1:],
)  # as in keypoint files
_LIMBS = [[limb[k] for limb in zip(chain[::2], chain[1::2], strict=True)] for chain in (_ARMS, _LEGS) for k in range(2)]
_ROOTS = [*lm.SHOULDER, *lm.HIP]
# Metres by which a landmark sits elsewhere on one real person than on the avatars.
_OWN_PLACE_M = np.full((lm.BODY_COUNT, 1), 0.008)
_OWN_PLACE_M[_HEAD], _OWN_PLACE_M[list(lm.SHOULDER)], _OWN_PLACE_M[list(lm.HIP)] = 0.003, 0.011, 0.016
_OWN_DEPTH_M = 0.02


def _rays(points: Array) -> Array:
    return points[..., :2] / np.maximum(points[..., 2:], 0.2)


def _drift(random: np.random.Generator, count: int, knots: int, *shape: int) -> Array:
    """Noise that changes slowly."""
    place = np.linspace(0, knots - 1, count)
    shares = np.maximum(1 - np.abs(place[:, None] - np.arange(knots)), 0)
    return (shares @ random.normal(size=(knots, int(np.prod(shape))))).reshape(count, *shape)


def _stretch(random: np.random.Generator, count: int, longest: int) -> slice:
    frames = int(random.integers(1, longest + 1))
    start = int(random.integers(-frames // 2, count))
    return slice(max(start, 0), max(start + frames, 1))


def _turned(seen: Landmarks, truth: Truth, turn: Array) -> tuple[Landmarks, Truth]:
    """As if the camera had been rolled."""
    flat, heat = turn[:2, :2].T, seen.heat.copy()
    heat[..., 1:3] = heat[..., 1:3] @ flat
    seen = replace(seen, rays=seen.rays @ flat, world=seen.world @ turn.T, heat=heat, head=turn @ seen.head)
    return seen, replace(truth, points=truth.points @ turn.T, head=turn @ truth.head, up=truth.up @ turn.T)


def _moved(seen: Landmarks, truth: Truth, shift: Array, depth_gain: Array | float = 1.0) -> Landmarks:
    """With the landmarks following a T x 33 x 3 shift of the true points."""
    along = shift[..., 2:] * depth_gain
    return replace(
        seen,
        rays=seen.rays + _rays(truth.points + shift) - _rays(truth.points),
        depths=seen.depths + IMAGE_DEPTH_GAIN * along / length(middle(truth.points, lm.HIP))[:, None, None],
        world=seen.world + np.concatenate([shift[..., :2], along], -1),
    )


def _reposed(random: np.random.Generator, seen: Landmarks, truth: Truth, wildly: bool) -> tuple[Landmarks, Truth]:
    """Another pose with the same errors, so that a clip cannot be learned by heart.

    A wild one tumbles and spins as no recording does, which teaches the model to believe what it has never met.
    """
    points, count = truth.points.copy(), len(truth.points)
    spreads = np.array([0.3, 0.3, 0.25, 0.25] if wildly else [0.11, 0.11, 0.035, 0.035])  # radians: arms, then legs
    turns = from_rotvec(_drift(random, count, 3, 4, 2, 3) * spreads[:, None, None] * np.array([[1], [0.6]]))
    for limb, root, (upper, lower) in zip(_LIMBS, _ROOTS, turns.transpose(1, 2, 0, 3, 4), strict=True):
        for members, pivot, turn in ((limb[1:], limb[0], lower), (limb, root, upper)):
            points[:, members] = (points[:, members] - points[:, pivot, None]) @ turn + points[:, pivot, None]
    hips, bend = middle(points, lm.HIP)[:, None], np.eye(3)
    centre, whole = hips.mean(0), about(truth.up[0], random.normal(0, 0.1))
    if wildly:
        bend, upper_body = from_rotvec(_drift(random, count, 2, 3) * 0.2), slice(lm.HIP[0])
        points[:, upper_body] = (points[:, upper_body] - hips) @ inverse(bend) + hips
        spin = about(truth.up[0], np.linspace(-1, 1, count) * random.normal(0, 1.3))
        centre, whole = hips, spin @ from_rotvec(_drift(random, count, 2, 3) * random.uniform(0.1, 0.7))
    shift = (points - centre) @ inverse(whole) + centre - truth.points
    shift -= middle(shift, lm.HIP)[:, None] * Z
    seen = replace(_moved(seen, truth, shift, DEPTH_RESPONSE), head=seen.head * np.nan if wildly else whole @ seen.head)
    seen = replace(seen, face_read=seen.face_read * (not wildly))
    return seen, replace(truth, points=truth.points + shift, head=whole @ bend @ truth.head)


def _exact(random: np.random.Generator, seen: Landmarks, truth: Truth) -> tuple[Landmarks, Truth]:
    """What a far better tracker would give, from another side."""
    hips = middle(truth.points, lm.HIP)
    if truth.inside.all():
        turn = about(truth.up[0], random.uniform(-np.pi, np.pi))
        centre = hips.mean(0)
        back = centre * max(1, (1.5 + length(truth.points - centre).max()) / length(centre))
        truth = replace(truth, points=(truth.points - centre) @ turn.T + back, head=turn @ truth.head)
    noise = np.exp(random.uniform(np.log(0.002), np.log(0.02)))
    points = truth.points + noise * (random.normal(size=truth.points.shape) + _drift(random, len(hips), 8, 33, 3) / 2)
    hips = middle(points, lm.HIP)
    world = (points - hips[:, None]) @ toward(_rays(hips))
    world[..., 2] += random.normal(0, 4 * noise, world.shape[:2])
    belief = np.stack([np.where(truth.inside, random.uniform(0.6, 1), 0.02), truth.inside], -1)
    depths = IMAGE_DEPTH_GAIN * world[..., 2:] / hips[:, None, 2:]
    return Landmarks(
        _rays(points), depths, world, belief, seen.heat * np.nan, seen.head * np.nan, 0 * seen.face_read
    ), truth


def _another_person(random: np.random.Generator, seen: Landmarks, truth: Truth) -> Landmarks:
    count, strength = len(seen.rays), random.uniform(0.3, 1.4)
    shift = _drift(random, count, 2, lm.BODY_COUNT, 3)
    shift = (shift + shift[:, _OTHER] * (-1, 1, 1)) * 0.8 * _OWN_PLACE_M + _drift(
        random, count, 12, 33, 3
    ) * _OWN_PLACE_M / 3
    shift[:, _HEAD] += random.normal(0, 0.012, 3)
    shift[..., 2] *= _OWN_DEPTH_M / 0.008
    shift[..., 2] += (truth.points - middle(truth.points, lm.HIP)[:, None])[..., 1] * random.normal(0, 0.05)
    seen = _moved(seen, truth, shift * strength)
    gains = np.exp(random.normal(0, 0.08) + random.normal(0, 0.04, 3))
    heat, belief = seen.heat.copy(), seen.belief.copy()
    heat[..., 0] **= np.exp(random.normal(0, 0.2) + random.normal(0, 0.15, lm.BODY_COUNT))
    belief[..., 0] **= np.exp(random.normal(0, 0.4))
    world = seen.world * (1, 1, gains[0]) * np.exp(random.normal(0, 0.03))
    head = seen.head @ from_rotvec(random.normal(0, (0.025, 0.008, 0.008)))
    return replace(seen, depths=seen.depths * gains[1], world=world, heat=heat, belief=belief, head=head)


def _blunders(random: np.random.Generator, seen: Landmarks, truth: Truth) -> None:
    count, arrays = len(seen.rays), (seen.rays, seen.depths, seen.world, seen.belief, seen.heat)
    for points, chance in ((list(range(lm.BODY_COUNT)), 0.06), (_LEGS, 0.1), (_ARMS, 0.03)):
        if random.random() < chance:
            frames = _stretch(random, count, 14)
            for values in arrays:
                values[frames, points] = values[frames][:, _OTHER[points]]
            if len(points) == lm.BODY_COUNT:
                seen.depths[frames] *= -1
                seen.world[frames, :, 2] *= -1
    for _ in range(random.poisson(0.3)):
        frames, point = _stretch(random, count, 3), random.choice(_ARMS[:4] + _LEGS)
        seen.rays[frames, point] += random.normal(0, 0.4, 2) / truth.points[0, lm.HIP[0], 2]
        seen.heat[frames, point, 0] *= 0.5


def _losses(random: np.random.Generator, seen: Landmarks, flat: bool) -> None:
    count = len(seen.rays)
    lost = np.zeros((count, lm.BODY_COUNT), bool)
    if random.random() < 0.1:
        lost[_stretch(random, count, 18)] = True
    if random.random() < 0.07:
        lost[np.arange(count) % random.choice([2, 2, 3, 3, 4, 6]) > 0] = True
    if random.random() < (0.4 if flat else 0.03):
        lost[:, _LIMBS[random.integers(4)]] |= _drift(random, count, 5, 1) > 0.6
    if flat and random.random() < 0.75:
        lost[:, _LACKING[random.choice(3, p=(0.45, 0.45, 0.1))]] = True
    if flat and random.random() < 0.5:  # most trackers leave out what they cannot see
        doubtful = seen.belief.prod(-1) < 0.2
        doubtful[:, _ROOTS] = False
        lost |= doubtful
    if lost[:, _ROOTS].any(1).all():
        return
    for values in (seen.rays, seen.depths, seen.world, seen.heat):
        values[lost] = np.nan
    seen.head[lost.all(1)], seen.face_read[lost.all(1)] = np.nan, 0


def varied(random: np.random.Generator, clip: Clip, window: int) -> Clip:
    seen, truth = clip.seen, clip.truth
    if random.random() < 0.5:
        seen, truth = seen.mirrored(), truth.mirrored()
    start = random.integers(len(seen.rays) - window + 1)
    frames = np.arange(start, start + window)[:: -1 if random.random() < 0.3 else 1]
    frames = np.full_like(frames, random.choice(frames)) if random.random() < 0.02 else frames  # a photo
    seen, truth = seen.each(lambda values: values[frames]), truth.each(lambda values: values[frames])
    if not np.isfinite(seen.rays).any():
        return varied(random, clip, window)
    roll = random.normal(0, 0.02 if clip.is_close or random.random() < 0.9 else 0.2)
    seen, truth = _turned(seen, truth, about(Z, roll))
    is_wild = random.random() < 0.22 and bool(truth.inside.all())
    if is_wild or random.random() < 0.8:
        seen, truth = _reposed(random, seen, truth, is_wild)
    is_exact = random.random() < 0.16
    if is_exact:
        seen, truth = _exact(random, seen, truth)
    else:
        seen = _another_person(random, seen, truth)
    _blunders(random, seen, truth)

    flat = random.random() < (0.45 if is_exact else 0.06)
    if flat or random.random() < 0.1:
        seen.heat[:] = np.nan
    if flat or random.random() < 0.02:
        seen.depths[:] = np.nan
    if flat or (random.random() < 0.03 and np.isfinite(seen.depths).any()):
        seen.world[:] = np.nan
    if flat and random.random() < 0.5:
        seen.belief[..., 0] = np.maximum(seen.belief[..., 0], seen.belief[..., 1] * random.uniform(0.3, 1))
    if flat or random.random() < 0.15:
        seen.head[:], seen.face_read[:] = np.nan, 0
    _losses(random, seen, flat)
    return Clip(seen, truth, clip.is_close, is_wild)
