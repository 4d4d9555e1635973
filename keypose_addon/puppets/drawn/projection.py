"""Flattening an actor's movement: the direction of each bone, the draw order and the path of the root."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...geometry import dot, length
from ..flat import FlatPose
from .actor import Actor
from .plan import FRONTAL, PCA, SAGITTAL, Plan
from .skeleton import Skeleton

LAYER_GAP = 0.001  # metres between one bone's depth and the next: enough for a depth buffer, too little to see
_LEVEL = 1e-9  # depths nearer than this to the root's are rounding error


@dataclass(frozen=True)
class Projection:
    planes: dict[str, str]  # each group's
    directions: dict[str, Array]  # a bone's T complex directions, shorter than 1 where the limb is foreshortened
    depths: Array  # T x depth groups, toward the viewer
    travel: Array  # T complex, from the first frame


def project(actor: Actor, plan: Plan) -> Projection:
    body = dict(zip(actor.names, actor.facing_x().swapaxes(0, 1), strict=True))
    planes = {
        name: _flattest(np.concatenate([body[joint] for joint in group.joints]))
        if group.method == PCA
        else group.method
        for name, group in plan.plane_groups.items()
    }
    frontal = {joint: planes[name] == FRONTAL for name, group in plan.plane_groups.items() for joint in group.joints}
    directions = {}
    for bone, (near, far) in plan.mapping.items():
        line = body[far] - body[near]
        if line.any():
            across = -line[:, 2] if frontal[far] else line[:, 0]
            directions[bone] = (across + 1j * line[:, 1]) / np.maximum(length(line), _LEVEL)
    depths = np.stack(
        [
            np.mean([body[joint][:, 0 if frontal[joint] else 2] for joint in group.drivers], 0)
            for group in plan.depth_groups
        ],
        1,
    )
    depths[abs(depths) < _LEVEL] = 0
    # The frontal axis is AnimatedDrawings' own, on which its scenes' cameras rely. It is the actor's left only while
    # they face as they did at first, or the opposite way.
    axis = actor.forward if planes[plan.travel_group] == SAGITTAL else -actor.forward[:, ::-1]
    steps = np.diff(actor.positions[:, 0], axis=0, prepend=actor.positions[:1, 0])
    travel = plan.travel_scale * np.cumsum(dot(steps, axis) + 1j * steps[:, 1])
    return Projection(planes, directions, depths, travel)


def draw_order(skeleton: Skeleton, plan: Plan, depths: Array) -> Array:
    """T x B: each bone's place from the back. One that no group lists goes with its parent."""
    sizes = np.array([len(group.bones) for group in plan.depth_groups])
    order = depths.argsort(1, kind="stable")
    firsts = np.empty_like(order)
    np.put_along_axis(firsts, order, sizes[order].cumsum(1) - sizes[order], 1)
    listed = {
        bone: firsts[:, index] + np.where(depths[:, index] > 0, place, len(group.bones) - 1 - place)
        for index, group in enumerate(plan.depth_groups)
        for place, bone in enumerate(group.bones)
    }
    places = np.empty((len(depths), len(skeleton.names)))
    for bone, (name, parent) in enumerate(zip(skeleton.names, skeleton.parents, strict=True)):
        places[:, bone] = listed.get(name, places[:, parent] if parent >= 0 else firsts[:, 0])
    return places


def flat_pose(skeleton: Skeleton, plan: Plan, projection: Projection, start: complex) -> FlatPose:
    places = draw_order(skeleton, plan, projection.depths)
    angles = {bone: np.angle(direction) for bone, direction in projection.directions.items()}
    return skeleton.pose(start + projection.travel, angles, LAYER_GAP * (places - places[:, :1]))


def _flattest(points: Array) -> str:
    """The plane whose normal is nearer to the direction in which the points spread least."""
    centred = points - points.mean(0)
    normal = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    return FRONTAL if abs(normal[0]) > abs(normal[2]) else SAGITTAL
