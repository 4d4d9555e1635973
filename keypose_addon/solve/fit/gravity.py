"""What gravity and the floor demand. These terms also find the camera's tilt and roll."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import length
from ..series import blur, robust
from ..skeleton import FLESH
from ..smoothing import ramp
from .equations import Rows
from .evidence import difference
from .model import CENTRE, MARKERS, POINT, POINTS, SOLE_RISE, SOLES
from .scene import FLOOR, Scene
from .sightings import Sightings

GRAVITY = 9.81  # m/s²
PLANTED_SPREAD = 0.015  # metres from the floor
SUNK_SPREAD = 0.02  # metres below it
LOWEST_SPREAD = 0.1  # metres: with no contact found, the lowest point of the feet is still likely near the floor
OTHER_LEVEL = (0.45, 0.25)  # metres: more than an error of distance or tilt makes of a level floor
BALANCE_SPREAD = 0.06  # metres between the point the body presses on and the middle of the planted soles
BALANCE_BLUR_S = 0.15  # a fitted acceleration is mostly noise over less time than this
TRUNK_SPREAD = 0.3  # metres that the shoulders commonly are from above the hips
SEATED_TRUNK_SPREAD = 0.06  # the same, where the legs are out of view
OUTLIER_SPREADS = 2.0  # beyond this, the body is doing something that these terms do not describe
RESTING_SPREAD = 0.025  # metres from the floor, of a joint whose flesh is an average adult's
RESTING_DOUBT = 3.0  # so many spreads more, as evidence of the tilt
HANGING_SPREAD = 0.2  # metres between the centre of mass and the line through the hands that carry it alone
RESTING = [POINT[each] for pair, (bone, _, _) in MARKERS.items() if bone in FLESH for each in pair]
"""The points besides the soles that may carry the body. The knees come last."""
MISPLACED_FLOOR = (0.08, 0.16)  # metres under a resting trunk, from what the fit can close to what it cannot
LEVEL_BLUR_S = 0.3  # about as long as a fall
_LEAST_SHARE = 1e-6
_TRUNK = [RESTING.index(POINT[each]) for each in lm.SHOULDER + lm.HIP]
_FLESH = np.repeat([FLESH[bone] for bone, _, _ in MARKERS.values() if bone in FLESH], 2)


@dataclass(frozen=True)
class Rests:
    """All in 0..1."""

    down: Array  # T x 10, for RESTING: on the floor
    still: Array  # T x 10: staying in place, there or on a chair or a bar
    holds: Array  # T x 2: the hands, while nothing else carries the body
    off_feet: Array  # T: the feet do not carry it alone


def rest_heights(points: Array, scene: Scene) -> Array:
    """T x 10 metres between the floor and the flesh around RESTING."""
    return scene.height(points[:, RESTING]) - _FLESH


def sole_heights(points: Array, scene: Scene) -> Array:
    """T x 2 x 2 metres above the floor: left and right, heel and toe."""
    return scene.height(points[:, SOLES]) - SOLE_RISE


def on_this_level(heights: Array) -> Array:
    """0 for feet so far from the floor that they are on a step or a box, which must not tilt it."""
    return ramp(np.abs(heights), *OTHER_LEVEL)


def resting_level(points: Array, rests: Rests, scene: Scene, step: float) -> Array:
    """T metres by which the floor under a seat or a back is higher than the scene has it.

    A tilt or a camera's path that is a little wrong misplaces the floor far from where it was stood on. No nearer or
    further body fits the picture, so there the floor comes to the body.
    """
    down = rests.down[:, _TRUNK]
    heights = np.where(down > 0.5, rest_heights(points, scene)[:, _TRUNK], np.inf).min(1)
    resting = np.isfinite(heights)
    share = blur(resting, LEVEL_BLUR_S, step)
    level = blur(np.where(resting, heights, 0), LEVEL_BLUR_S, step) / np.maximum(share, _LEAST_SHARE)
    return level * ramp(share, 0, 0.5) * ramp(np.abs(level), *MISPLACED_FLOOR)


def floor(
    points: Array, contacts: Array, seen: Sightings, scene: Scene, leniency: float, rests: Rests | None = None
) -> Rows:
    heights, planted = sole_heights(points, scene).reshape(-1, 4), contacts.reshape(-1, 4)
    which, spread, grounded = SOLES.ravel(), np.full(4, PLANTED_SPREAD), np.ones((len(points), 1))
    say, lying = np.ones(heights.shape), np.zeros((len(points), 1))
    if rests and rests.off_feet.any():
        # How a kneeling foot points is hardly seen, and must not lift the knee.
        say = np.hstack([np.repeat(1 - rests.down[:, -2:], 2, 1), np.ones(rests.down.shape)])
        heights, planted = np.hstack([heights, rest_heights(points, scene)]), np.hstack([planted, rests.down])
        which, spread = np.append(which, RESTING), np.append(spread, np.full(len(RESTING), RESTING_SPREAD))
        heights = heights - resting_level(points, rests, scene, seen.step)[:, None]
        grounded, lying = 1 - rests.holds.max(1, keepdims=True), rests.down[:, _TRUNK].max(1, keepdims=True)
    counted = heights + (1 - say) * OTHER_LEVEL[0]
    lowest = (counted == counted.min(1, keepdims=True)) * grounded
    outlier = OUTLIER_SPREADS * leniency
    weight = planted * robust((heights / spread) ** 2, outlier) / spread**2
    # A foot far below the floor may be on a lower step, but not while the trunk lies on that floor.
    weight += say * (heights < 0) * robust((heights / SUNK_SPREAD) ** 2, outlier) ** (1 - lying) / SUNK_SPREAD**2
    weight += lowest * robust((heights / LOWEST_SPREAD) ** 2, 0.5 * leniency) / LOWEST_SPREAD**2
    from_anchor = points[:, which] - scene.anchor
    by_shared = {index: from_anchor @ change for index, change in scene.up_derivatives().items()}
    return Rows(
        heights,
        weight * seen.legs_seen[:, None] * np.maximum(on_this_level(heights.min(1, keepdims=True)), lying),
        np.eye(POINTS)[which],
        np.broadcast_to(scene.up, from_anchor.shape),
        by_shared | {FLOOR: np.ones_like(heights)},
    )


def doubted(rows: Rows, rests: Rests) -> Rows:
    """The floor's rows for a step that may tilt it. A body that rests errs the same way in every frame."""
    return replace(rows, weight=rows.weight / (1 + RESTING_DOUBT * rests.off_feet[:, None]) ** 2)


def _plumb(points: Array, mix: Array, expected: Array, weight: Array, spread: Array, scene: Scene) -> Rows:
    """Two rows a frame, that hold the vector `mix` makes at `expected` from the vertical."""
    up = scene.up
    level = (np.eye(3) - np.outer(up, up))[:2]
    vector = (mix[:, None] @ points)[:, 0] - expected
    error = vector @ level.T
    weight = weight * robust((length(error) / spread) ** 2, OUTLIER_SPREADS) / spread**2
    by_shared = {
        index: -np.outer(vector @ change, up[:2]) - np.outer(vector @ up, change[:2])
        for index, change in scene.up_derivatives().items()
    }
    both = np.repeat(mix[:, None], 2, 1)
    return Rows(error, np.stack([weight] * 2, 1), both, np.broadcast_to(level, (len(points), 2, 3)), by_shared)


def balance(points: Array, contacts: Array, seen: Sightings, scene: Scene, rests: Rests | None = None) -> Rows:
    """The centre of mass is over the planted soles, but for the lean that its acceleration needs.

    Hands that carry the body alone have it plumb below or above them in the same way. Other supports say nothing.
    """
    planted, base = contacts.reshape(-1, 4), SOLES.ravel()
    if rests:
        hands = rests.holds.max(1, keepdims=True) * (BALANCE_SPREAD / HANGING_SPREAD) ** 2
        planted = np.hstack([planted * (1 - rests.off_feet[:, None]), hands, hands])
        base = np.append(base, [POINT[wrist] for wrist in lm.WRIST])
    mix = np.zeros((len(points), POINTS))
    mix[:, CENTRE] = 1
    shares = planted + 1e-6 * (np.arange(len(base)) < SOLES.size)
    mix[:, base] = -shares / shares.sum(1, keepdims=True)
    velocity = np.gradient(points[:, CENTRE], seen.step, axis=0) if len(points) > 1 else np.zeros((1, 3))
    push = blur(np.gradient(velocity, seen.step, axis=0), BALANCE_BLUR_S, seen.step) if len(points) > 1 else velocity
    lean = push * ((mix[:, None] @ points)[:, 0] @ scene.up / GRAVITY)[:, None]
    return _plumb(points, mix, lean, planted.max(1) * seen.legs_seen, np.array(BALANCE_SPREAD), scene)


def upright(points: Array, seen: Sightings, scene: Scene, rests: Rests | None = None) -> Rows:
    mix = np.tile(difference(list(zip(lm.HIP, lm.SHOULDER, strict=True))).mean(0), (len(points), 1))
    spread = SEATED_TRUNK_SPREAD + (TRUNK_SPREAD - SEATED_TRUNK_SPREAD) * seen.legs_seen
    return _plumb(points, mix, np.zeros(3), 1 - rests.off_feet if rests else np.ones(len(points)), spread, scene)
