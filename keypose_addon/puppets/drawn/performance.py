"""Posing a drawing from a Motion, with no motion or retarget file."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...arrays import Array
from ...geometry import dot, rotate, unit
from ...solve.motion import Motion
from ...solve.skeleton import ANKLE_HEIGHT, INDEX, JOINTS, PARENTS, SIDES
from ...solve.smoothing import ramp
from ..flat import FlatPose, as_points
from .actor import UP, Actor, forward_of, upright
from .limbs import Role, find_roles
from .plan import FRONTAL, PCA, SAGITTAL, DepthGroup, Plan, PlaneGroup
from .projection import Projection, flat_pose, project
from .skeleton import Skeleton

_CROWN = np.array([0, 0, 0.2])  # metres from the head joint to the top of the head
_FRONT = np.array([0.0, -1, 0])
_STANDING_BEND = 0.06  # metres by which a knee is ahead of its hip and ankle in an easy stance
_SQUATTING = np.cos(np.radians((60, 100)))  # of a knee's bend: a landing or a step stays under the first
_LIMBS = {"arm": ("upper_arm", "forearm", "hand"), "leg": ("thigh", "shin", "foot")}
_LINES = {"trunk": ("hips", "neck"), "head": ("neck", "crown")}
_FORESHORTENED = 0.4  # a limb seen at less than this share of its length has no steady direction
_STEADYING_S = 0.15  # so it borrows one from this long before and after
_ARMS_FORWARD = 0.1  # metres by which hands count as nearer, so that one that hangs beside the hips stays in view


def perform(skeleton: Skeleton, motion: Motion, plane: str = "auto", in_place: bool = False) -> FlatPose:
    """One pose for each of the motion's evenly spaced frames. A single frame will do, for live capture."""
    roles = {bone: role for bone, role in find_roles(skeleton).items() if role.part in motion.confidence}
    actor, still = _actor(motion), len(motion.times) == 1
    plan = _plan(skeleton, actor, roles, plane if plane != "auto" else FRONTAL if still else PCA)
    projection = project(actor, plan)
    if projection.planes["leg"] == FRONTAL:
        projection = replace(projection, directions=project(_knees_out(actor), _settled(plan, projection)).directions)
    depths = projection.depths.copy()
    if projection.planes["arm"] == FRONTAL:
        depths[:, [group.drivers[0].startswith("hand") for group in plan.depth_groups]] += _ARMS_FORWARD

    root = actor.positions[:, 0]
    if in_place:
        sideways = np.zeros(len(root))
    elif still:
        sideways = plan.travel_scale * root[:, 0]
    elif projection.planes["leg"] == SAGITTAL:
        sideways = projection.travel.real
    else:  # one axis for the whole clip, so that a performer who turns about comes back to the same spot
        sideways = plan.travel_scale * dot(root - root[0], unit(np.cross(UP, actor.forward.mean(0))))
    directions = {
        bone: _steadied(line, actor.frame_time) if bone not in roles or roles[bone].side else _kept_upright(line)
        for bone, line in projection.directions.items()
    }
    projection = replace(projection, directions=directions, depths=depths, travel=sideways)
    pose = flat_pose(skeleton, plan, projection, skeleton.heads[0])
    return _grounded(pose, skeleton, roles, plan.travel_scale * _lift(motion))


def _chain(limb: str, side: str) -> tuple[str, ...]:
    return tuple(f"{joint}.{side}" for joint in _LIMBS[limb])


def _actor(motion: Motion) -> Actor:
    positions, head = motion.positions(), INDEX["head"]
    crown = positions[:, head] + rotate(motion.rotations[:, head], _CROWN)
    positions = upright(np.concatenate([positions, crown[:, None]], 1), "+z")
    pairs = [(INDEX[f"{joint}.L"], INDEX[f"{joint}.R"]) for joint in ("upper_arm", "thigh")]
    frame_time = float(np.diff(motion.times).mean()) if len(motion.times) > 1 else 1.0
    # The line of the hips alone would turn a cartwheeling performer about. It decides where the body faces the floor.
    front = upright(rotate(motion.rotations[:, INDEX["spine"]], _FRONT), "+z")
    forward = unit(front * (1, 0, 1) + (abs(front[:, 1:2]) + 1e-6) * forward_of(positions, pairs))
    return Actor((*JOINTS, "crown"), (*PARENTS, head), positions, forward, frame_time)


def _knees_out(actor: Actor) -> Actor:
    """A drawn leg cannot bend toward the viewer, so in a squat it bends outward by as much."""
    positions = actor.positions.copy()
    for side, outward in zip(SIDES, (1, -1), strict=True):
        hip, knee, ankle = (positions[:, INDEX[joint]] for joint in _chain("leg", side))
        bend = (dot(knee - (hip + ankle) / 2, actor.forward) - _STANDING_BEND).clip(0)
        bend *= ramp(dot(unit(knee - hip), unit(ankle - knee)), *_SQUATTING)
        knee += outward * bend[:, None] * np.cross(UP, actor.forward)
    return replace(actor, positions=positions)


def _settled(plan: Plan, projection: Projection) -> Plan:
    groups = {name: replace(group, method=projection.planes[name]) for name, group in plan.plane_groups.items()}
    return replace(plan, plane_groups=groups)


def _plan(skeleton: Skeleton, actor: Actor, roles: dict[str, Role], method: str) -> Plan:
    planes = {limb: PlaneGroup(_chain(limb, "L") + _chain(limb, "R"), method) for limb in _LIMBS}
    planes["trunk"] = PlaneGroup(("hips", "neck", "crown", "thigh.L"), FRONTAL)
    mapping = {
        bone: _chain(role.limb, role.side)[role.segment : role.segment + 2] if role.side else _LINES[role.limb]
        for bone, role in roles.items()
    }
    if any(role.limb == "trunk" for role in roles.values()) and not skeleton.has_length[0]:
        mapping[skeleton.names[0]] = ("thigh.R", "thigh.L")  # the pelvis tilts, and turns over in a cartwheel
    limbs: dict[str, list[str]] = {}  # each limb's first bone, to all of its bones
    body = []
    for name, parent in zip(skeleton.names, skeleton.parents, strict=True):
        if joined := next((bones for bones in limbs.values() if parent >= 0 and skeleton.names[parent] in bones), None):
            joined.append(name)
        elif name in roles and roles[name].side:
            limbs[name] = [name]
        else:
            body.append(name)
    # The body's group lies level with the root, so it is drawn in reverse: the head goes first to end up on top.
    groups = [
        DepthGroup(tuple(sorted(body, key=lambda name: name not in roles or roles[name].limb != "head")), ("hips",))
    ]
    groups += [DepthGroup(tuple(bones), _chain(roles[top].limb, roles[top].side)[-1:]) for top, bones in limbs.items()]
    lengths = dict(zip(skeleton.names, abs(skeleton.tails - skeleton.heads), strict=True))
    legs = [
        sum(lengths[bone] for bone in bones if bone in roles)
        for top, bones in limbs.items()
        if roles[top].limb == "leg"
    ]
    leg_length = np.mean(legs) if legs else np.ptp(skeleton.tails.imag) / 2
    return Plan(planes, tuple(groups), mapping, "leg", float(leg_length) / actor.chain_length(_chain("leg", "L")))


def _steadied(direction: Array, frame_time: float) -> Array:
    """A limb that points at the viewer would spin on the spot, so there the frames around it decide."""
    doubt = (1 - abs(direction) / _FORESHORTENED).clip(0)
    return direction + doubt * gaussian_filter1d(direction, _STEADYING_S / frame_time, mode="nearest")


def _kept_upright(direction: Array) -> Array:
    """A bow toward the viewer must not fold the drawing over; a cartwheel, seen at full length, still turns it."""
    return direction + 1j * (1 - abs(direction) ** 2)


def _lift(motion: Motion) -> Array:
    """Metres by which the performer is off the floor."""
    if not any(f"leg.{side}" in motion.confidence for side in SIDES):
        return np.zeros(len(motion.times))
    heights = motion.positions()[..., 2]
    ankles = heights[:, [INDEX[f"foot.{side}"] for side in SIDES]].min(1) - ANKLE_HEIGHT
    return np.minimum(ankles, heights.min(1)).clip(0)


def _grounded(pose: FlatPose, skeleton: Skeleton, roles: dict[str, Role], lift: Array) -> FlatPose:
    """Drawn legs cannot foreshorten, so the height comes from the feet: the lowest joint stays on the floor."""
    tails = skeleton.posed_tails(pose)
    limbs = np.array([roles[name].limb if name in roles else "" for name in skeleton.names])
    standing = (limbs == "leg") | (np.arange(len(limbs)) == 0)
    lowest = tails[:, standing].imag.min(1)
    # Long drawn arms may hang past the feet, so the other joints bear weight only as the figure turns over.
    turned_over = -np.cos(pose.turns[:, (limbs == "trunk").argmax()])
    lowest += (2 * turned_over + 1).clip(0, 1) * (tails.imag.min(1) - lowest)
    rise = lift + skeleton.tails[standing].imag.min() - lowest
    return replace(pose, heads=pose.heads + as_points(1j * rise)[:, None])
