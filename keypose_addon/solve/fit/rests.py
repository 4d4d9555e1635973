"""When something besides the feet carries the body: shoulders, elbows, hands, seat or knees."""

import numpy as np
from scipy import ndimage

from ...arrays import Array
from ...capture import landmarks as lm
from ...geometry import angle_between, length, unit
from ..series import blur, robust
from ..smoothing import ramp
from .contacts import lasting, speeds
from .equations import Ties
from .gravity import RESTING, Rests, rest_heights, sole_heights
from .model import CENTRE, POINT, POINTS, SOLES
from .priors import SLIP_SPREADS
from .scene import Scene
from .sightings import Sightings

STILL_SPEED = (0.5, 0.25)  # m/s, from moving to still
RESTING_SPEED = 0.04  # m/s that a resting joint creeps
# Metres above the body's lowest part, from lifted to down. The seat's is loose, since a tilted floor lifts it most.
_DOWN = np.repeat([(0.12, 0.05), (0.1, 0.04), (0.16, 0.08), (0.24, 0.14), (0.14, 0.07)], 2, 0).T
_ABOVE_FLOOR = (0.3, 0.15)  # metres: the lowest part of a body that is higher up rests on nothing
_LIKELY = (0.5, 0.8)  # the model's chance that a joint is on the floor
_SHORTEST_S, _SHORTEST_HOLD_S, _SHORTEST_SEATED_S = 0.1, 0.25, 0.5
_OFF_BALANCE = np.radians([14, 22])  # from over the feet to where no still body can stand
_FALLEN = np.radians([40, 55])  # and no moving one
_CROUCHED = (0.85, 0.72)  # metres from the soles to the centre of mass
_SEATED_SPEED = (0.2, 0.1)  # m/s of the hips
_HANDOVER_S = 0.15
_LYING_ANKLE = 0.055  # metres above the floor
_TOES_DOWN = (0.2, 0.1)  # metres above the body's lowest part
_SHIN_SLOPE = (0.55, 0.35)  # its sine, from a shin whose foot can stand to one whose foot cannot
_WRISTS, _HIPS, _KNEES, _ARMS = (
    [RESTING.index(POINT[each]) for each in marks] for marks in (lm.WRIST, lm.HIP, lm.KNEE, lm.ELBOW + lm.WRIST)
)
_KNEE_POINTS, _ANKLE_POINTS = ([POINT[each] for each in pair] for pair in (lm.KNEE, lm.ANKLE))
_MARKS = [*lm.SHOULDER, *lm.ELBOW, *lm.WRIST, *lm.HIP, *lm.KNEE]


def _while_still(down: Array, still: Array, step: float) -> Array:
    """What has lain on the floor for a while, and has not moved since or before, lies there still."""
    down = lasting(down * still, _SHORTEST_SEATED_S, step)
    stays, count = ndimage.label(still > 0.5, [[0, 1, 0]] * 3)
    return np.r_[0, ndimage.maximum(down, stays, np.arange(count) + 1) if count else []][stays]


def find_rests(points: Array, contacts: Array, seen: Sightings, scene: Scene, floor_known: bool) -> tuple[Array, Rests]:
    """With the feet's `contacts` as they are in that light."""
    heights, step = rest_heights(points, scene), seen.step
    # Beyond a level shin, the ankle tells the foot's height better than toes that may point anywhere.
    level = ramp(np.abs(unit(points[:, _KNEE_POINTS] - points[:, _ANKLE_POINTS]) @ scene.up), *_SHIN_SLOPE)
    feet = sole_heights(points, scene).min(2)
    feet += level * (scene.height(points[:, _ANKLE_POINTS]) - _LYING_ANKLE - feet).clip(0)
    lowest = np.hstack([heights, feet]).min(1, keepdims=True)
    speed = speeds(seen)[:, RESTING] if seen.anchored else np.zeros(heights.shape)
    still = ramp(speed, *STILL_SPEED) * seen.in_view[:, _MARKS] * seen.legs_seen[:, None]
    low = ramp(heights - lowest, *_DOWN) * (ramp(lowest, *_ABOVE_FLOOR) if floor_known and seen.anchored else 1)

    # The model's own vertical decides this, or a scene that had been tilted to balance would prove itself right.
    up = unit(seen.estimate.up_doubt**-2 @ seen.estimate.up) if seen.estimate else scene.up
    above = points[:, CENTRE] - points[:, SOLES.ravel()].mean(1)
    lean, crouched = angle_between(above, up), ramp(above @ up, *_CROUCHED)
    seated = ramp(lean, *_OFF_BALANCE) * crouched * ramp(speed[:, _HIPS].mean(1), *_SEATED_SPEED) * seen.legs_seen
    seated = lasting(seated, _SHORTEST_SEATED_S, step)
    low[:, _HIPS] *= np.maximum(seated, ramp(lean, *_FALLEN))[:, None]  # or it is a deep squat
    if seen.estimate:
        low = np.maximum(low, _while_still(ramp(seen.estimate.supports, *_LIKELY), still, step))
    down = lasting(low * still, _SHORTEST_S, step)

    # The model knows feet that stand. Those of a push-up are on their toes, and those of crossed legs on their edges.
    toes = sole_heights(points, scene)[..., 1] - lowest
    toes = ramp(toes, *_TOES_DOWN) * ramp(speeds(seen)[:, SOLES[:, 1]] * seen.anchored, *STILL_SPEED)
    propped = down[:, _ARMS].max(1) * (1 - down[:, _HIPS].max(1)) * ramp(lean, *_FALLEN)
    contacts = contacts.copy()
    contacts[..., 1] = np.maximum(contacts[..., 1], lasting(toes * propped[:, None], _SHORTEST_HOLD_S, step))
    sideways = level * down[:, _HIPS].max(1, keepdims=True)
    contacts[..., 1] *= 1 - np.maximum(sideways, down[:, _KNEES] * level).clip(0, 1)

    afloat = 1 - np.maximum(contacts.max((1, 2)), np.delete(down, _WRISTS, 1).max(1))
    holds = lasting(still[:, _WRISTS] * (afloat * (1 - seated))[:, None], _SHORTEST_HOLD_S, step) * seen.anchored
    held = down.copy()
    held[:, _WRISTS], held[:, _HIPS] = np.maximum(down[:, _WRISTS], holds), np.maximum(down[:, _HIPS], seated[:, None])
    off_feet = np.maximum(held.max(1), ramp(lean, *_FALLEN) * seen.legs_seen)
    off_feet = blur(ndimage.maximum_filter1d(off_feet, 2 * round(_HANDOVER_S / step) + 1), _HANDOVER_S / 2, step)
    return contacts, Rests(*(each.clip(0, 1) for each in (down, held * seen.anchored, holds, off_feet)))


def hold_still(ties: Ties, points: Array, rests: Rests, step: float, leniency: float) -> None:
    creep = length(np.diff(points[:, RESTING], 1, 0)) / step / RESTING_SPEED
    weight = np.zeros((len(creep), POINTS))
    weight[:, RESTING] = np.minimum(rests.still[1:], rests.still[:-1]) * robust(creep**2, SLIP_SPREADS * leniency)
    ties.calm(1, np.repeat(weight / (RESTING_SPEED * step) ** 2, 3, 1))
