"""Making each clip new each time: other performers' looks, other trackers, and faults that are rare in the renders."""

from dataclasses import replace
from functools import partial

import numpy as np

from keypose_addon.arrays import Array
from keypose_addon.capture import landmarks as lm
from keypose_addon.capture.figure import middle
from keypose_addon.geometry import Z, about, from_rotvec, inverse, length, shortest_arc, to_rotvec, unit
from keypose_addon.solve.learned.landmarks import Landmarks, toward
from keypose_addon.solve.smoothing import ramp

from .clips import DEPTH_RESPONSE, IMAGE_DEPTH_GAIN, Clip, Truth, stature

_OTHER = np.array(lm.OTHER_SIDE)
_ARMS = [*lm.ELBOW, *lm.WRIST, *lm.PINKY, *lm.INDEX, *lm.THUMB]
_LEGS = [*lm.KNEE, *lm.ANKLE, *lm.HEEL, *lm.TOE]
_HEAD, _UPPER_BODY = list(range(lm.SHOULDER[0])), slice(lm.HIP[0])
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
_FOLLOWED = (0.3, 1.2), (0.15, 0.55)  # metres that a clip travels, and the chance that its camera is said to move
_PACES = (0.65, 1.7)  # times a clip's own
_OWN_DEPTH_M = 0.02
# Shares by which bones differ among people, or a short thigh would pass for a bent one.
_OWN_LENGTHS, _OWN_TRUNK = np.array([[0.045, 0.045], [0.045, 0.06]]), 0.05  # lower and upper arm, then shin and thigh
_OWN_HIPS_M = 0.022  # along the trunk: the tracker goes by the clothes
_FLING_FRAMES = (1.8, 5.0)  # from a flung arm's furthest point to where a third of the swing is left
_WAIST = 0.4  # of the way from the hips to the shoulders
_MOST_LEAN = 0.55  # share of the turn that would bring the shoulders into line with a flung arm
_MOST_MISSED = 0.4  # share of a flung arm's frames
_FREE_M = (0.16, 0.28)  # from a wrist to the other, or to the middle of the head
_BLURRED_M = 0.15  # in a frame: a landmark this quick has lost much of its heat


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


def _freedom(points: Array) -> float:
    """In 0..1: how far the arms may be posed anew. Hands that hold each other or the head would come apart."""
    wrists, head = points[:, list(lm.WRIST)], middle(points, lm.EAR)
    nearest = np.minimum(length(wrists[:, 0] - wrists[:, 1]), length(wrists - head[:, None]).min(1))
    return float(ramp(np.sort(nearest)[len(nearest) // 4], *_FREE_M))


def _reposed(random: np.random.Generator, seen: Landmarks, truth: Truth, wildly: bool) -> tuple[Landmarks, Truth]:
    """Another pose and build with the same errors, so that a clip cannot be learned by heart.

    A wild one tumbles and spins as no recording does, which teaches the model to believe what it has never met.
    """
    points, count = truth.points.copy(), len(truth.points)
    spreads = np.array([0.3, 0.3, 0.25, 0.25] if wildly else [0.11, 0.11, 0.035, 0.035])  # radians: arms, then legs
    spreads[:2] *= (freedom := max(_freedom(points), 0.1))
    turns = from_rotvec(_drift(random, count, 3, 4, 2, 3) * spreads[:, None, None] * np.array([[1], [0.6]]))
    longer = np.repeat(random.normal(0, _OWN_LENGTHS) * [[freedom], [1]], 2, 0)
    for limb, root, (upper, lower), shares in zip(_LIMBS, _ROOTS, turns.transpose(1, 2, 0, 3, 4), longer, strict=True):
        for members, pivot, turn, share in ((limb[1:], limb[0], lower, shares[0]), (limb, root, upper, shares[1])):
            points[:, members] += share * (points[:, members[:1]] - points[:, [pivot]])
            points[:, members] = (points[:, members] - points[:, pivot, None]) @ turn + points[:, pivot, None]
    hips, bend = middle(points, lm.HIP)[:, None], np.eye(3)
    points[:, _UPPER_BODY] += random.normal(0, _OWN_TRUNK) * (middle(points, lm.SHOULDER)[:, None] - hips)
    centre, whole = hips.mean(0), about(truth.up[0], random.normal(0, 0.1))
    if wildly:
        bend = from_rotvec(_drift(random, count, 2, 3) * 0.2)
        points[:, _UPPER_BODY] = (points[:, _UPPER_BODY] - hips) @ inverse(bend) + hips
        spin = about(truth.up[0], np.linspace(-1, 1, count) * random.normal(0, 1.3))
        centre, whole = hips, spin @ from_rotvec(_drift(random, count, 2, 3) * random.uniform(0.1, 0.7))
    shift = (points - centre) @ inverse(whole) + centre - truth.points
    shift -= middle(shift, lm.HIP)[:, None] * Z
    seen = replace(_moved(seen, truth, shift, DEPTH_RESPONSE), head=seen.head * np.nan if wildly else whole @ seen.head)
    seen = replace(seen, face_read=seen.face_read * (not wildly))
    size = stature(truth.points[:1]) / stature((truth.points + shift)[:1])
    points = (truth.points + shift) * size
    return seen, replace(truth, points=points, head=whole @ bend @ truth.head, height=truth.height * size)


def _flung(random: np.random.Generator, seen: Landmarks, truth: Truth) -> tuple[Landmarks, Truth]:
    """With an arm thrown to its full stretch for a moment, so that not all that is brief and blurred is a blunder."""
    side, count = random.integers(2), len(truth.points)
    limb, root, points = _LIMBS[side], _ROOTS[side], truth.points.copy()
    peak, widths = random.integers(count), random.uniform(*_FLING_FRAMES, 2)
    after = np.arange(count) - peak
    share = np.exp(-((after / widths[1 * (after > 0)]) ** 2))[:, None]
    outward = unit(points[peak, root] - middle(points, lm.HIP)[peak])
    way = unit(random.normal(size=3) + outward * random.uniform(0, 2.5))
    way = unit(way + truth.up[0] * random.uniform(0, 1))
    # The shoulders go with it, as in a serve or a cross.
    waist = middle(points, lm.HIP) + _WAIST * (middle(points, lm.SHOULDER) - middle(points, lm.HIP))
    across = points[peak, root] - middle(points, lm.SHOULDER)[peak]
    lean = from_rotvec(to_rotvec(shortest_arc(across, way)) * random.uniform(0, _MOST_LEAN) * share**0.3)
    points[:, _UPPER_BODY] = (points[:, _UPPER_BODY] - waist[:, None]) @ inverse(lean) + waist[:, None]
    for members, pivot in ((limb, root), (limb[1:], limb[0])):
        turn = from_rotvec(to_rotvec(shortest_arc(points[peak, members[0]] - points[peak, pivot], way)) * share)
        points[:, members] = (points[:, members] - points[:, pivot, None]) @ inverse(turn) + points[:, pivot, None]
    if not truth.inside[:, limb].all():
        return seen, truth
    shift, is_flung = points - truth.points, np.isin(np.arange(lm.BODY_COUNT), limb)
    blurred = np.minimum(length(np.gradient(shift, axis=0)) / _BLURRED_M + share * is_flung, 1)
    # In some frames the tracker loses the arm, and leaves it near the body.
    missed = (random.random((count, 1)) < random.uniform(0, _MOST_MISSED)) * blurred * is_flung
    shift -= missed[..., None] * (points - points[:, [root]]) * random.uniform(0.3, 1.1, (count, 1, 1))
    seen, heat, belief = _moved(seen, truth, shift, DEPTH_RESPONSE), seen.heat.copy(), seen.belief.copy()
    heat[..., 0] *= (1 - blurred * random.uniform(0, 0.55) * random.uniform(0.5, 1.3, blurred.shape)) * (
        1 - 0.6 * missed
    )
    belief[..., 0] *= 1 - blurred * random.uniform(0, 0.3)
    seen = replace(seen, heat=heat, belief=belief, head=lean @ seen.head)
    return seen, replace(truth, points=points, head=lean @ truth.head)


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
    trunk = unit(middle(truth.points, lm.SHOULDER) - middle(truth.points, lm.HIP))
    shift[:, list(lm.HIP), :2] += random.normal(0, _OWN_HIPS_M) * trunk[:, None, :2]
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


def _imagined_legs(random: np.random.Generator, seen: Landmarks, truth: Truth) -> None:
    """The tracker finds legs that are outside the picture in a desk or a sleeve, though with little heat."""
    count = len(seen.rays)
    frames = _stretch(random, count, count)
    if truth.inside[frames, _LEGS].any():
        return
    turn = about(Z, random.normal(0, 1.5) + 0.4 * _drift(random, count, 8)[frames])
    for values in (seen.rays, seen.world):
        hips = middle(values[frames], lm.HIP)[:, None, :2]
        values[frames, _LEGS, :2] = hips + (values[frames, _LEGS, :2] - hips) @ turn[:, :2, :2] * random.uniform(0.4, 1)
    seen.belief[frames, _LEGS] = random.uniform(0, 1) ** 2, 1
    seen.heat[frames, _LEGS, 0] = random.uniform(0.05, 0.35, len(_LEGS))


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


def _frames(random: np.random.Generator, count: int, window: int, reversible: bool) -> Array:
    """A stretch at its own pace or another. Steps alone must tell the way of a walk, so those are never reversed."""
    pace = 1.0 if random.random() < 0.6 else min(np.exp(random.uniform(*np.log(_PACES))), (count - 1) / window)
    frames = random.integers(int(count - pace * (window - 1))) + pace * np.arange(window)
    if random.random() < 0.02:  # a photo
        return np.full(window, int(random.choice(frames)), float)
    return frames[:: -1 if reversible and random.random() < 0.25 else 1]


def _between(values: Array, frames: Array) -> Array:
    """At fractional frames. Unlike `resample`, a whole one is never touched by a NaN beside it."""
    before, after = (values[each(frames).astype(int)].astype(np.float32) for each in (np.floor, np.ceil))
    return before + (after - before) * (frames % 1).reshape(-1, *[1] * (values.ndim - 1)).astype(np.float32)


def varied(random: np.random.Generator, clip: Clip, window: int) -> Clip:
    seen, truth = clip.seen, clip.truth
    if random.random() < 0.5:
        seen, truth = seen.mirrored(), truth.mirrored()
    travel = length(np.diff(middle(truth.points[[0, -1]], lm.HIP), axis=0)).item()
    camera_still = random.random() > float(np.interp(travel, *_FOLLOWED))
    frames = _frames(random, len(seen.rays), window, reversible=camera_still)
    seen, truth = seen.each(partial(_between, frames=frames)), truth.each(partial(_between, frames=frames))
    truth = replace(truth, inside=truth.inside > 0.5)
    if not np.isfinite(seen.rays).any():
        return varied(random, clip, window)
    roll = random.normal(0, 0.02 if clip.is_close or random.random() < 0.9 else 0.2)
    seen, truth = _turned(seen, truth, about(Z, roll))
    is_wild = random.random() < (0.25 if camera_still else 0.08) and bool(truth.inside.all())
    if is_wild or random.random() < 0.8:
        seen, truth = _reposed(random, seen, truth, is_wild)
    if random.random() < 0.22 * _freedom(truth.points):
        seen, truth = _flung(random, seen, truth)
    is_exact = random.random() < 0.16
    if is_exact:
        seen, truth = _exact(random, seen, truth)
    else:
        seen = _another_person(random, seen, truth)
    _blunders(random, seen, truth)
    if random.random() < 0.25 and not is_exact:
        _imagined_legs(random, seen, truth)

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
    return Clip(seen, truth, clip.is_close, camera_still, is_wild)
