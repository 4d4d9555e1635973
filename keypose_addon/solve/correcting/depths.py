"""How deep a corrected limb's joints lie.

A bone's length in the picture tells how far it points along the line of sight, but not which way. The model chooses
by a second of footage, and a fit cannot leave the side that it starts on. So for an arm all depths are tried over the
whole stretch at once, and the calmest way through them that is also near the model's is taken.
"""

from itertools import product

import numpy as np

from ...arrays import Array
from ...geometry import angle_between, dot, inverse, length, unit
from ...settings.corrections import Range
from ..cameras.viewpoint import Viewpoint, sight_lines
from ..fit.model import Posed
from ..learned.body_inputs import FPS
from ..skeleton import INDEX
from .marks import CHAINS, bones_to

# Spreads are in lengths of the bone, for one frame at FPS.
LENGTH_SPREAD = 0.2  # joints are placed by eye, and the shoulder by the tracker
MODEL_SPREAD = 1.5  # from the model's depth: wide, since it errs the same way in many frames
TURN_SPREAD = 0.13  # from one frame to the next, on the chest
BEND_SPREAD = 2.0  # between the forearm's direction and the upper arm's
FOLDED = np.radians((110, 30))  # the bend from which an elbow is seldom held, and the spread beyond it
ACROSS_SPREAD = 0.45  # of an upper arm that points inward, across the body
_KEPT_SPREAD = 1e-3  # outside the corrected frames, the arm is as it was
_SAME_DEPTH = 0.7  # a choice this near the model's depth is on its side, and the model's is finer
_TOLD_DOUBT_M = 0.02  # of the depths of a limb that was put in front or behind
_LEAST_DEPTH_M = 0.08  # by which such a limb's end is in front or behind
# The upper arm's depth and the forearm's, every 14 degrees.
_STATES = np.array(list(product(np.sin(np.radians(np.linspace(-84, 84, 13))), repeat=2)))


def _cheapest(costs: Array, bones: Array, spread: float) -> Array:
    """Viterbi: a state for each frame, from T x S costs and T x S x 2 x 3 directions that should change little."""
    total, came_from, flat = costs[0], [], bones.reshape(*costs.shape, 6).astype(np.float32)
    for frame in range(1, len(costs)):
        ways = total + (4 - 2 * flat[frame] @ flat[frame - 1].T) / spread**2
        came_from.append(ways.argmin(1))
        total = ways.min(1) + costs[frame]
    path = [total.argmin()]
    for sources in reversed(came_from):
        path.append(sources[path[-1]])
    return np.array(path[::-1])


def settle_depths(view: Viewpoint, posed: Posed, arm: str, corrected: Array) -> None:
    """Set an arm's depths in the view's estimate, in the `corrected` frames. `posed` is the uncorrected fit."""
    found, chain = view.estimate, CHAINS[arm]
    fitted = (posed.points[:, chain] - view.place[:, None]) @ view.turn
    if view.floats:
        fitted = fitted + view.marks[:, chain[:1]] - fitted[:, :1]
    sizes, sight = length(np.diff(fitted[0], axis=0)), unit(fitted[:, :1])
    distances = length(fitted[:, :1, None]) + np.cumsum(_STATES * sizes, 1)
    joints = unit(sight_lines(found.rays[:, None, chain[1:]])) * distances[..., None]
    bones = np.diff(joints, axis=2, prepend=np.broadcast_to(fitted[:, None, :1], joints[:, :, :1].shape))
    on_chest = unit(bones) @ (inverse(view.turn) @ posed.rotations[INDEX["chest"]])[:, None]
    upper, lower = on_chest[:, :, 0], on_chest[:, :, 1]
    read, kept = (dot(np.diff(each, axis=1), sight) / sizes for each in (found.points[:, chain], fitted))

    costs = (((length(bones) / sizes - 1) / LENGTH_SPREAD) ** 2).sum(-1)
    costs += np.log1p(((_STATES - read[:, None]) / MODEL_SPREAD) ** 2).sum(-1)
    costs += (length(upper - lower) / BEND_SPREAD) ** 2
    costs += (np.maximum(angle_between(upper, lower) - FOLDED[0], 0) / FOLDED[1]) ** 2
    costs += (np.minimum(upper[..., 0] * (1 if arm == "arm.L" else -1), 0) / ACROSS_SPREAD) ** 2
    costs = np.where(corrected[:, None], costs, (((_STATES - kept[:, None]) / _KEPT_SPREAD) ** 2).sum(-1))
    change = _STATES[_cheapest(costs, on_chest, TURN_SPREAD * view.step * FPS)] - read
    change *= corrected[:, None] & (np.abs(change) > _SAME_DEPTH)
    found.points[:, chain[1:]] += np.cumsum(change * sizes, 1)[..., None] * sight


def put_at_depth(view: Viewpoint, span: Range, frames: slice) -> None:
    """Joints on the wrong side of their shoulder or hip go to the other, which leaves the picture as it is."""
    points, (root, middle, *ends) = view.estimate.points[frames], CHAINS[span.part]
    toward = unit(view.path[frames]) * (-1 if span.fix == "front" else 1)
    for moved, least in (([middle], 0), (ends, _LEAST_DEPTH_M)):
        depth = dot(points[:, moved[0]] - points[:, root], toward)
        points[:, moved] += ((np.maximum(np.abs(depth), least) - depth)[:, None] * toward)[:, None]
    view.estimate.bone_doubt[frames, bones_to([middle, ends[0]]), 1] = _TOLD_DOUBT_M
